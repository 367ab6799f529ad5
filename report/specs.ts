import type { Config, TopLevelSpec } from "vega-lite";
import { axis, type Layers, type Position } from "./axes.js";
import type { Panel, Point, Span } from "./panels.js";
import type { Figure } from "./presentation.js";
import { legendOf, styleOf } from "./styles.js";

const CONFIG: Config = {
  font: "DejaVu Sans, Verdana, sans-serif",
  aria: false,
  background: "white",
  view: { stroke: "#cccccc" },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: "normal", gridColor: "#ececec" },
  legend: {
    labelFontSize: 11,
    titleFontSize: 11,
    labelLimit: 260,
    titleLimit: 320,
    orient: "right",
    gradientLength: 380,
  },
  title: {
    fontSize: 13,
    anchor: "start",
    frame: "group",
    subtitleFontSize: 10,
    subtitleColor: "#555555",
  },
};

const CROSS = "M-1,-0.8L-0.8,-1L0,-0.2L0.8,-1L1,-0.8L0.2,0L1,0.8L0.8,1L0,0.2L-0.8,1L-1,0.8L-0.2,0Z";
const SHAPES = [
  "circle",
  "triangle-up",
  "square",
  "diamond",
  "triangle-down",
  "cross",
  "triangle-right",
  "triangle-left",
];
const UNCONVERGED = "not converged";

/** A panel as a Vega-Lite spec with its data. With `tooltips`, each point tells its values. */
export function toSpec(
  { title, note, figure, points, band }: Panel,
  tooltips = false,
): TopLevelSpec & { layer: Layers } {
  const values = points.map((point) => ({
    x: point.x,
    y: Number(point.y.toPrecision(10)),
    ...(figure.color
      ? { value: Number(point.drawn.toPrecision(10)) }
      : { method: styleOf(point.method).label }),
    ...(point.variant ? { variant: point.variant } : {}),
    ...(point.converged ? {} : { status: UNCONVERGED }),
    ...(tooltips ? { tip: tipOf(figure, point) } : {}),
  }));
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    title: { text: title, ...(note ? { subtitle: subtitleOf(note) } : {}) },
    width: 380,
    height: figure.color ? 320 : 250,
    config: CONFIG,
    data: { values },
    layer: figure.color
      ? heatMap(figure, points, tooltips)
      : curves(figure, points, band, tooltips),
  };
}

/** A long note would widen the picture. */
function subtitleOf(note: string): string | string[] {
  return note.length > 80 ? note.split(/(?<=\.) /) : note;
}

function tipOf(figure: Figure, { x, y, value, method, variant, converged }: Point): string {
  const line = (name: string, number: number): string =>
    `${name}: ${Number(number.toPrecision(9))}`;
  return [
    [styleOf(method).label, variant, converged ? "" : UNCONVERGED].filter(Boolean).join(", "),
    line(figure.xLabel ?? figure.x, x),
    line(figure.yLabel ?? figure.y, figure.color ? y : value),
    ...(figure.color ? [line(figure.colorLabel ?? figure.color, value)] : []),
  ].join("\n");
}

function curves(
  figure: Figure,
  points: readonly Point[],
  band: readonly Span[],
  tooltips: boolean,
): Layers {
  const styles = legendOf(points.map(({ method }) => method));
  const domain = styles.map(({ label }) => label);
  const variants = [...new Set(points.map(({ variant }) => variant))].filter(Boolean);
  const markers = variants.map((name, i) => [name, SHAPES[i % SHAPES.length]]);
  if (points.some(({ converged }) => !converged)) markers.push([UNCONVERGED, CROSS]);

  const x = axis(
    "x",
    figure.xLabel ?? figure.x,
    figure.xScale,
    points.map((point) => point.x),
  );
  const y = axis("y", figure.yLabel ?? figure.y, figure.yScale, [
    ...points.map((point) => point.y),
    ...band.flatMap(({ low, high }) => [low, high]),
  ]);
  const legend = {
    title: null,
    symbolType: "stroke",
    symbolSize: 900,
    symbolStrokeWidth: 2.5,
    clipHeight: 14,
  } as const;
  const byMethod = <T>(
    range: T[],
  ): { field: "method"; type: "nominal"; scale: { domain: string[]; range: T[] } } => ({
    field: "method",
    type: "nominal",
    scale: { domain, range },
  });
  const color = byMethod(styles.map((style) => style.color));
  // A second scale for the same field would pull these into the legend of the lines.
  const is = (label: string): { field: string; equal: string } => ({
    field: "method",
    equal: label,
  });
  const fill = {
    condition: styles.map(({ label, color }) => ({ test: is(label), value: color })),
    value: "black",
  };
  const shape = {
    type: "nominal",
    scale: { domain: markers.map(([name]) => name), range: markers.map(([, symbol]) => symbol) },
    legend: {
      title: null,
      symbolFillColor: "#333333",
      symbolStrokeWidth: 0,
      symbolOpacity: 1,
    },
  } as const;
  const few = new Set(points.map((point) => point.x)).size <= 12;

  const layers: Layers = [
    ...(band.length > 0 ? [shaded(band, x, y)] : []),
    {
      mark: "line",
      encoding: {
        x,
        y,
        detail: { field: "variant", type: "nominal" },
        color: { ...color, legend },
        strokeDash: { ...byMethod(styles.map(({ dash }) => [...dash])), legend },
        strokeWidth: {
          condition: styles.map(({ label, width }) => ({ test: is(label), value: width })),
          value: 2,
        },
      },
    },
  ];
  if (few || variants.length > 0) {
    const encoding = {
      x,
      y,
      fill,
      ...(variants.length > 0 ? { shape: { ...shape, field: "variant" } } : {}),
    };
    layers.push({
      mark: { type: "point", filled: true, opacity: 1, size: few ? 70 : 22 },
      encoding,
    });
  }
  if (markers.length > variants.length) {
    layers.push(unconverged(few ? 150 : 40, { x, y, shape: { ...shape, field: "status" } }));
  }
  if (tooltips) {
    layers.push({
      mark: { type: "circle", size: 160, opacity: 0 },
      encoding: { x, y, tooltip: { field: "tip" } },
    });
  }
  return layers;
}

function shaded(band: readonly Span[], x: Position, y: Position): Layers[number] {
  const round = (value: number): number => Number(value.toPrecision(10));
  return {
    data: {
      values: band.map(({ x, low, high, group }) => ({
        x,
        y: round(low),
        high: round(high),
        group,
      })),
    },
    mark: { type: "area", color: "#000000", opacity: 0.13 },
    encoding: {
      x,
      y: { ...y, stack: null },
      y2: { field: "high" },
      detail: { field: "group", type: "nominal" },
    },
  };
}

function unconverged(
  size: number,
  encoding: Extract<Layers[number], { mark: unknown }>["encoding"],
): Layers[number] {
  return {
    transform: [{ filter: { field: "status", equal: UNCONVERGED } }],
    mark: { type: "point", filled: true, color: "#222222", opacity: 1, size },
    encoding,
  };
}

function heatMap(figure: Figure, points: readonly Point[], tooltips: boolean): Layers {
  const band = (field: "x" | "y", title: string): Position => {
    const all = [...new Set(points.map((point) => point[field]))].sort((a, b) => a - b);
    const values = all.filter((_, i) => i % Math.ceil(all.length / 6) === 0);
    const sort = field === "y" ? "descending" : "ascending";
    return { field, type: "ordinal", title, sort, axis: { values, labelAngle: 0, format: "~g" } };
  };
  const [x, y] = [band("x", figure.xLabel ?? figure.x), band("y", figure.yLabel ?? figure.y)];
  const legend = {
    title: figure.colorLabel ?? figure.color,
    orient: "bottom",
    titleFontWeight: "normal",
    tickCount: 5,
  } as const;
  const color = {
    field: "value",
    type: "quantitative",
    scale: { scheme: "viridis", zero: false },
    legend,
  } as const;
  const shape = {
    field: "status",
    type: "nominal",
    scale: { range: [CROSS] as string[] },
    legend: { title: null },
  } as const;
  return [
    { mark: "rect", encoding: { x, y, color, ...(tooltips ? { tooltip: { field: "tip" } } : {}) } },
    ...(points.some(({ converged }) => !converged) ? [unconverged(40, { x, y, shape })] : []),
  ];
}
