import { axis, type AxisEncoding, type Layers } from "./axes.js";
import type { Panel } from "./charts.js";
import { type ChartLayout, legendColumns, USUAL_FONT } from "./layout.js";
import type { Legend } from "./legend.js";
import { markerWidths } from "./markers.js";
import { CONVERGED, type Drawing, type Encoding, fieldsOf, rounded, UNCONVERGED } from "./marks.js";
import type { Span } from "./plot.js";
import type { MethodStyle } from "./styles.js";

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

const RING = "M-1,0A1,1 0 0 1 1,0A1,1 0 0 1 -1,0ZM-0.7,0A0.7,0.7 0 0 0 0.7,0A0.7,0.7 0 0 0 -0.7,0Z";

/** In a legend, in font sizes: the length of a line, which shows all of its dashes, and the width of a marker. */
const [LINE_SAMPLE, MARKER_SAMPLE] = [2.7, 0.75];

/** The band, the lines, the bars and the markers of one panel, from the bottom up. */
export function curveLayers(panel: Panel, legend: Legend, layout: ChartLayout): Drawing {
  const { figure, band } = panel;
  const zoom = layout.font / USUAL_FONT;
  // Later curves lie on top, and the exact one is the thinnest.
  const points = panel.points.toSorted(
    (a, b) => Number(a.method === "exact") - Number(b.method === "exact"),
  );
  const widths = markerWidths(points, panel, legend.variants.length > 0);
  const values = points.map((point) => ({
    ...fieldsOf(point),
    method: legend.labelOf(point),
    ...(point.variant ? { variant: point.variant } : {}),
    ...(point.spread ? { low: rounded(point.spread[0]), high: rounded(point.spread[1]) } : {}),
    ...(widths.has(point) ? { size: rounded((zoom * Number(widths.get(point))) ** 2) } : {}),
  }));

  const { x, y } = axesOf(panel, layout);
  const isByWord = typeof points[0].x === "string";
  // Along words, the methods stand side by side.
  const sideBySide = {
    xOffset: { field: "method", sort: legend.styles.map(({ label }) => label) },
  };
  const place: Encoding = { x, y, ...(isByWord && figure.x !== "method" ? sideBySide : {}) };

  const lines: Layers[number] = {
    mark: { type: "line", ...(figure.kind === "profile" ? { interpolate: "step-after" } : {}) },
    encoding: { x, y, detail: { field: "variant", type: "nominal" }, ...lineLooks(legend, layout) },
  };
  const bars: Layers[number] = {
    transform: [{ filter: { field: "low", valid: true } }],
    mark: { type: "rule", strokeWidth: 1.2 * zoom, opacity: 0.7 },
    encoding: { ...place, y: { ...y, field: "low" }, y2: { field: "high" }, stroke: inkOf(legend) },
  };
  const markers: Layers[number] = {
    transform: [{ filter: { field: "size", valid: true } }],
    mark: { type: "point", filled: true, opacity: 1, strokeWidth: zoom },
    encoding: {
      ...place,
      size: { field: "size", type: "quantitative", scale: null },
      ...markerLooks(legend, layout, isByWord),
    },
  };
  const layer = [
    ...(band.length > 0 ? [shaded(band, { x, y }, isByWord)] : []),
    ...(isByWord ? [] : [lines]),
    ...(points.some(({ spread }) => spread) ? [bars] : []),
    ...(widths.size > 0 ? [markers] : []),
  ];
  return { data: { values }, layer };
}

function axesOf(
  { figure, points, band }: Panel,
  { plot, font }: ChartLayout,
): Record<"x" | "y", AxisEncoding> {
  const heights = [
    ...(figure.kind === "profile" ? [0] : []),
    ...points.flatMap(({ y, spread = [] }) => [y, ...spread]),
    ...band.flatMap(({ low, high }) => [low, high]),
  ];
  return {
    x: axis(
      "x",
      figure.xLabel,
      figure.xScale,
      points.map(({ x }) => x),
      plot.width / font,
    ),
    y: axis("y", figure.yLabel, figure.yScale, heights, plot.height / font),
  };
}

/** Vega-Lite makes one legend of the scales that have the same field and the same list of values. */
function byMethod<T>(
  { styles }: Legend,
  lookOf: (style: MethodStyle, index: number) => T,
  legend: object | null,
): {
  field: "method";
  type: "nominal";
  scale: { domain: string[]; range: T[] };
  legend: object | null;
} {
  const scale = { domain: styles.map(({ label }) => label), range: styles.map(lookOf) };
  return { field: "method", type: "nominal", scale, legend };
}

/**
 * A look of each method without a scale, which would pull its marks into the legend of the lines. The symbols of other
 * legends take the `neutral` one.
 */
function eachMethod<T>(
  { styles }: Legend,
  lookOf: (style: MethodStyle) => T,
  neutral: T,
): { condition: { test: { field: string; equal: string }; value: T }[]; value: T } {
  const condition = styles.map((style) => ({
    test: { field: "method", equal: style.label },
    value: lookOf(style),
  }));
  return { condition, value: neutral };
}

const inkOf = (legend: Legend): ReturnType<typeof eachMethod<string>> =>
  eachMethod(legend, ({ color }) => color, "#333333");

/** A legend of some labels, with the size of its symbols, and its columns if it lies above or below the plots. */
function guideOf(
  layout: ChartLayout,
  labels: readonly string[],
  symbolWidth: number,
  more: object,
): object | null {
  if (layout.legend === "none") return null;
  const width = symbolWidth * layout.font;
  const columns = layout.legend === "right" ? 1 : legendColumns(layout, labels, width);
  return { title: null, symbolSize: width ** 2, clipHeight: 1.2 * layout.font, columns, ...more };
}

function lineLooks(legend: Legend, layout: ChartLayout): Encoding {
  const zoom = layout.font / USUAL_FONT;
  const labels = legend.styles.map(({ label }) => label);
  const widths = legend.styles.map(({ width }) => zoom * width);
  const guide = guideOf(layout, labels, LINE_SAMPLE, {
    ...legend.title,
    symbolType: "stroke",
    // Vega also evaluates this to lay the entries out, before they have an index.
    symbolStrokeWidth: { expr: `(${JSON.stringify(widths)}[datum.index] || 1)` },
  });
  return {
    color: byMethod(legend, ({ color }) => color, guide),
    strokeDash: byMethod(legend, ({ dash }) => dash.map((length) => zoom * length), guide),
    strokeWidth: eachMethod(legend, ({ width }) => zoom * width, zoom),
  };
}

/** A marker has the shape of its variant, and is hollow where its method has not converged. */
function markerLooks(legend: Legend, layout: ChartLayout, isByWord: boolean): Encoding {
  const { styles, variants, isUnfinished } = legend;
  const shapeAt = (index: number): string => SHAPES[index % SHAPES.length];
  const guide = (labels: readonly string[], more: object): object | null =>
    guideOf(layout, labels, MARKER_SAMPLE, more);
  const ofVariant: Encoding["shape"] = {
    field: "variant",
    type: "nominal",
    scale: { domain: [...variants], range: variants.map((_, i) => shapeAt(i)) },
    legend: guide(variants, { symbolStrokeWidth: 0 }),
  };
  const hollow: Encoding = {
    fillOpacity: {
      condition: { test: { field: "status", equal: UNCONVERGED }, value: 0 },
      value: 1,
    },
    // Vega-Lite has no legend for the opacity of a fill, so this scale, which changes nothing, carries the entry.
    opacity: {
      field: "status",
      type: "ordinal",
      scale: { domain: [CONVERGED, UNCONVERGED], range: [1, 1] },
      legend: guide([UNCONVERGED], {
        values: [UNCONVERGED],
        symbolType: RING,
        symbolStrokeWidth: 0,
      }),
    },
  };
  // Without lines, the markers make the legend of the methods, and their shapes stand in for the dashes.
  const ofMethods = guide(
    styles.map(({ label }) => label),
    legend.title,
  );
  return {
    fill: isByWord ? byMethod(legend, ({ color }) => color, ofMethods) : inkOf(legend),
    stroke: inkOf(legend),
    ...(isByWord ? { shape: byMethod(legend, (_, i) => shapeAt(i), ofMethods) } : {}),
    ...(variants.length > 0 ? { shape: ofVariant } : {}),
    ...(isUnfinished ? hollow : {}),
  };
}

function shaded(band: readonly Span[], { x, y }: Encoding, isByWord: boolean): Layers[number] {
  return {
    data: {
      values: band.map(({ x, low, high, group }) => ({
        x,
        y: rounded(low),
        high: rounded(high),
        group,
      })),
    },
    mark: { type: isByWord ? "bar" : "area", color: "#000000", opacity: 0.13 },
    encoding: {
      x,
      y: { ...y, stack: null },
      y2: { field: "high" },
      detail: { field: "group", type: "nominal" },
    },
  };
}
