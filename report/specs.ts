// Charts as Vega-Lite specs with their data.
import type { Config, TopLevelSpec } from "vega-lite";
import type { Layers } from "./axes.js";
import type { Chart, Panel } from "./charts.js";
import { curveLayers } from "./curve-layers.js";
import { heatMap } from "./heat-map.js";
import { type ChartLayout, layoutOf, wrapped } from "./layout.js";
import { type Legend, legendFor } from "./legend.js";
import type { Drawing } from "./marks.js";
import { readingsOf } from "./readings.js";

const SCHEMA = "https://vega.github.io/schema/vega-lite/v6.json";

export interface Manner {
  /** Without the title and notes. */
  readonly bare?: boolean;
  /** Marks the methods that the paper lacks. */
  readonly daggers?: boolean;
}

export type PanelSpec = TopLevelSpec & { layer: Layers };

/** A whole chart for a file: its panels in a grid, under one title and with one legend. */
export function chartSpec(
  chart: Chart,
  layout: ChartLayout,
  { bare = false, daggers = false }: Manner = {},
): TopLevelSpec {
  const { panels, figure } = chart;
  const legend = legendFor(
    panels.flatMap(({ points }) => points),
    daggers && !bare,
  );
  const common = {
    $schema: SCHEMA,
    description: chart.title,
    ...(bare ? {} : { title: titleOf(chart.title, chart.note, layout) }),
    config: configOf(layout),
    padding: Math.round(layout.font / 4),
  };
  if (!figure.panels) return { ...common, ...viewOf(panels[0], legend, layout) };

  const concat = panels.map((panel, i) => {
    // A panel does not repeat the label of the axis to its left.
    const isRepeated =
      i % layout.columns > 0 && panel.figure.yLabel === panels[i - 1].figure.yLabel;
    const own = isRepeated ? { ...panel, figure: { ...panel.figure, yLabel: "" } } : panel;
    const text = wrapped(layout, headingOf(panel), layout.plot.width + layout.font);
    const title = { text, anchor: "middle", frame: "group", fontWeight: "normal" } as const;
    return { ...(text ? { title } : {}), ...viewOf(own, legend, layout) };
  });
  const quantities = new Set(panels.map(({ figure }) => figure.colorLabel));
  const scale = {
    ...SHARED_SCALES,
    color: quantities.size > 1 ? "independent" : "shared",
  } as const;
  return {
    ...common,
    columns: layout.columns,
    spacing: 0.8 * layout.font,
    concat,
    resolve: { scale },
  };
}

const SHARED_SCALES = {
  strokeDash: "shared",
  fill: "shared",
  opacity: "shared",
  shape: "shared",
} as const;

/** A chart for a web page, where each panel stands alone, so that a narrow screen can stack them. */
export function screenSpecs(chart: Chart, daggers: boolean): PanelSpec[] {
  const legend = legendFor(
    chart.panels.flatMap(({ points }) => points),
    daggers,
  );
  return chart.panels.map((panel) => {
    const layout = layoutOf({ ...chart, figure: {}, panels: [panel] });
    const title = [chart.title, headingOf(panel)].filter(Boolean).join(": ");
    return {
      $schema: SCHEMA,
      description: title,
      usermeta: { readings: readingsOf(panel) },
      title: titleOf(title, chart.note, layout),
      config: configOf(layout),
      ...viewOf(panel, legend, layout),
    };
  });
}

/** Its spaces that do not break keep "n = 100" on one line. */
function headingOf({ title, size }: Panel): string {
  return [title, /^\d/.test(size) ? `n\u00a0=\u00a0${size}` : size].filter(Boolean).join(", ");
}

function viewOf(panel: Panel, legend: Legend, layout: ChartLayout): Drawing & ChartLayout["plot"] {
  const drawing = panel.figure.color ? heatMap(panel, layout) : curveLayers(panel, legend, layout);
  return {
    width: Math.round(layout.plot.width),
    height: Math.round(layout.plot.height),
    ...drawing,
  };
}

function titleOf(
  title: string,
  note: string,
  layout: ChartLayout,
): { text: string | string[]; subtitle?: string | string[] } {
  const width = layout.room - layout.font;
  return {
    text: wrapped(layout, title, width, true),
    ...(note ? { subtitle: wrapped(layout, note, width) } : {}),
  };
}

/** All text has one size, and every distance is in proportion to it. */
function configOf({ font, legend, room, longestWord }: ChartLayout): Config {
  // Several legends above or below the plots stand one under another. Vega-Lite's types lack this setting of Vega's.
  const column = { direction: "vertical", margin: 0.2 * font };
  const stacked: object = { layout: { bottom: column, top: column } };
  return {
    font: "DejaVu Sans, Verdana, sans-serif",
    aria: false,
    background: "white",
    view: { stroke: "#cccccc" },
    axis: {
      labelFontSize: font,
      titleFontSize: font,
      titleFontWeight: "normal",
      titlePadding: 0.4 * font,
      tickSize: 0.35 * font,
      labelFlush: false,
      labelSeparation: 0.3 * font,
      gridColor: "#ececec",
    },
    axisDiscrete: { labelLimit: longestWord },
    legend: {
      ...(legend === "none" ? {} : { orient: legend }),
      labelFontSize: font,
      titleFontSize: font,
      labelLimit: Math.min(30 * font, room - 9 * font),
      titleLimit: room,
      labelOffset: 0.3 * font,
      titlePadding: 0.3 * font,
      columnPadding: 0.8 * font,
      rowPadding: 0.15 * font,
      offset: (legend === "right" ? 1.2 : 0.6) * font,
      symbolLimit: 0,
      ...stacked,
    },
    title: {
      fontSize: font,
      subtitleFontSize: font,
      subtitleColor: "#555555",
      lineHeight: 1.2 * font,
      subtitleLineHeight: 1.2 * font,
      offset: 0.5 * font,
      anchor: "start",
      frame: "bounds",
    },
  };
}
