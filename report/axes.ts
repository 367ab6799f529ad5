import type { TopLevelSpec } from "vega-lite";
import type { Figure } from "./presentation.js";

export type Layers = Extract<TopLevelSpec, { layer: unknown }>["layer"];
export type Position = NonNullable<
  NonNullable<Extract<Layers[number], { mark: unknown }>["encoding"]>["x"]
>;

export function axis(
  field: "x" | "y",
  title: string,
  type: Figure["xScale"],
  values: readonly number[],
): Position {
  const base = { field, type: "quantitative", title } as const;
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ];
  if (type === "linear") {
    return { ...base, scale: { zero: false, nice: field === "y" }, axis: { tickCount: 6 } };
  }
  const decade = (value: number): number =>
    Math.log10(Math.max(Math.abs(value), type === "log" ? 0 : 1));
  const labelExpr =
    "datum.value == 0 ? '0' : format(datum.value, abs(datum.value) >= 1e5 || abs(datum.value) < 1e-3 ? '.0e' : ',')";
  if (type === "log") {
    const wide = decade(high) - decade(low) > 2;
    const own = [...new Set(values)];
    const decades = wide
      ? { values: powers(Math.floor(decade(low)), Math.ceil(decade(high))) }
      : {};
    const ticks = field === "x" && own.length <= 8 ? { values: own } : decades;
    return {
      ...base,
      scale: { type, nice: field === "y" },
      axis: { ...ticks, labelExpr, labelOverlap: "greedy" },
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
    axis: { values: ticks, labelExpr },
  };
}

/** Powers of ten that reach at least as far as asked, thinned to at most about a dozen. */
function powers(from: number, to: number): number[] {
  const step = Math.ceil((to - from + 1) / 12);
  return Array.from({ length: Math.ceil((to - from) / step) + 1 }, (_, i) =>
    Number(`1e${from + i * step}`),
  );
}
