import type { TopLevelSpec } from "vega-lite";
import type { Axes } from "./charts.js";
import type { AxisPlace } from "./plot.js";

export type Layers = Extract<TopLevelSpec, { layer: unknown }>["layer"];
export type AxisEncoding = NonNullable<
  NonNullable<Extract<Layers[number], { mark: unknown }>["encoding"]>["x"]
>;

/** The width of a digit, and the least distance between the labels of an upright axis, in font sizes. */
const [DIGIT, LINE] = [0.64, 1.5];

/** Words slant along a crowded axis, and numbers all have one style. `length` is in font sizes. */
export function axis(
  field: "x" | "y",
  title: string,
  type: Axes["xScale"],
  places: readonly AxisPlace[],
  length: number,
): AxisEncoding {
  if (places.some((place) => typeof place === "string")) {
    const words = [...new Set(places)].map(String);
    const labelAngle =
      field === "x" && words.some((word) => DIGIT * word.length * words.length > length) ? -40 : 0;
    return {
      field,
      type: "nominal",
      title,
      scale: { domain: words },
      axis: { labelAngle },
    };
  }
  const values = places.map(Number);
  const base = { field, type: "quantitative", title } as const;
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ];
  if (type === "linear") {
    const size = Math.max(-low, high);
    const steps = values.every(Number.isInteger) && high > low ? { tickMinStep: 1 } : {};
    const format = size === 0 || isPlain([size]) ? {} : { format: "~e" };
    const tickCount = Math.max(3, Math.min(6, Math.round(length / (field === "x" ? 4 : 2))));
    return {
      ...base,
      scale: { zero: false, nice: field === "y" && tickCount },
      axis: { tickCount, ...steps, ...format },
    };
  }
  const decade = (value: number): number =>
    Math.log10(Math.max(Math.abs(value), type === "log" ? 0 : 1));
  if (type === "log") {
    const own = [...new Set(values)];
    const isFew =
      field === "x" &&
      own.length <= 8 &&
      own.every((value) => Number(value.toPrecision(4)) === value);
    const ticks = isFew ? own : roundTicks(low, high);
    const marks =
      ticks.length > 1 || isFew
        ? labelled(ticks, field, length)
        : { labelExpr: "format(datum.value, ',.12~r')" };
    return {
      ...base,
      scale: { type, nice: field === "y" && high > 20 * low },
      axis: { ...marks, labelOverlap: "greedy" },
    };
  }
  // With both signs and several decades, ticks at ±1 would crowd out the one at 0.
  const first = low < 0 && high > 0 && decade(low) + decade(high) > 3 ? 1 : 0;
  const side = (end: number): number[] =>
    end > 0 ? powers(first, Math.max(first, Math.ceil(decade(end)))) : [];
  const ticks = [
    ...side(-low)
      .map((tick) => -tick)
      .reverse(),
    0,
    ...side(high),
  ];
  return {
    ...base,
    scale: { type, domain: [ticks[0], ticks[ticks.length - 1]] },
    axis: labelled(ticks, field, length),
  };
}

function isPlain(ticks: readonly number[]): boolean {
  return ticks.every((tick) => tick === 0 || (Math.abs(tick) >= 1e-4 && Math.abs(tick) < 1e7));
}

/** Ticks that are all written out, or all written as powers of ten. Powers are thinned until they fit the axis. */
function labelled(
  all: readonly number[],
  field: "x" | "y",
  length: number,
): { values: number[]; labelExpr: string } {
  const fit = (labels: readonly string[]): boolean =>
    (labels.length - 1) *
      (field === "y" ? LINE : DIGIT * (1 + Math.max(...labels.map((label) => label.length)))) <=
    length;
  const arePowers = all.every((tick) => /^-?[01]e/.test(tick.toExponential()));
  const isWrittenOut = isPlain(all) && (field === "y" || !arePowers || fit(all.map(writtenOut)));
  const label = isWrittenOut ? writtenOut : asPower;
  const anchor = all.includes(0) ? all.indexOf(0) : all.length - 1;
  let ticks = [...all];
  for (let step = 2; arePowers && ticks.length > 3 && !fit(ticks.map(label)); step++) {
    ticks = all.filter((_, i) => (i - anchor) % step === 0);
  }
  return {
    values: ticks,
    labelExpr: `${JSON.stringify(ticks.map(label))}[indexof(${JSON.stringify(ticks)}, datum.value)]`,
  };
}

function writtenOut(tick: number): string {
  return tick.toLocaleString("en-US", { maximumSignificantDigits: 12 }).replace("-", "−");
}

function asPower(tick: number): string {
  if (tick === 0) return "0";
  const [factor, exponent] = Math.abs(tick).toExponential().split("e");
  const raised = [...String(Number(exponent))]
    .map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)] ?? "⁻")
    .join("");
  return `${tick < 0 ? "−" : ""}${factor === "1" ? "" : `${factor}×`}10${raised}`;
}

/** Powers of ten, with their doubles and halves on a short axis. */
function roundTicks(low: number, high: number): number[] {
  const decades = powers(Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)));
  if (high > 100 * low) return decades;
  const ticks = decades.flatMap((tick) =>
    [1, 2, 5].map((factor) => Number((factor * tick).toPrecision(1))),
  );
  return high > 20 * low ? ticks : ticks.filter((tick) => tick >= low && tick <= high);
}

/** Powers of ten that reach at least as far as asked, thinned to at most about a dozen. */
function powers(from: number, to: number): number[] {
  const step = Math.ceil((to - from + 1) / 12);
  return Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, i) =>
    Number(`1e${from + i * step}`),
  );
}
