// What a chart on a web page tells of the place that its reader points at.
import type { Panel } from "./charts.js";
import { rounded, UNCONVERGED } from "./marks.js";
import type { AxisPlace, Point } from "./plot.js";
import { groupBy } from "./results.js";
import { curveLabel } from "./styles.js";

/** The text for one x of some curves, or for one cell of a heat map. */
export interface Reading {
  readonly x: AxisPlace;
  readonly y?: AxisPlace;
  readonly text: string;
}

export function readingsOf({ figure, points, band }: Panel): Reading[] {
  const line = (name: string, place: AxisPlace): string => `${name}: ${rounded(place)}`;
  if (figure.color) {
    return points.map((point) => ({
      x: point.x,
      y: rounded(point.y),
      text: [
        nameOf(point),
        line(figure.xLabel, point.x),
        line(figure.yLabel, point.y),
        line(figure.colorLabel ?? "", point.value),
      ].join("\n"),
    }));
  }
  const curves = [...groupBy(points, nameOf).values()];
  const bands = groupBy(band, ({ x }) => String(x));
  return [...groupBy(points, ({ x }) => String(x))].map(([place, here]) => {
    const { x } = here[0];
    // A profile is made of steps, so every method has a value between its own points too.
    const listed =
      figure.kind === "profile"
        ? curves.flatMap((curve) => curve.findLast((point) => point.x <= x) ?? [])
        : here;
    const lines = [
      line(figure.xLabel, x),
      figure.yLabel,
      ...listed.map((point) => line(nameOf(point), point.value)),
      ...(bands.get(place) ?? []).map(
        ({ low, high }) => `Grey band: ${rounded(low)} to ${rounded(high)}`,
      ),
    ];
    return { x, text: lines.join("\n") };
  });
}

function nameOf({ method, setting, variant, converged }: Point): string {
  return [curveLabel(method, setting), variant, converged ? "" : UNCONVERGED]
    .filter(Boolean)
    .join(", ");
}
