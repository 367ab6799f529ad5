// Which points of a panel get a marker, and how large it is.
import type { Panel } from "./charts.js";
import type { Point } from "./plot.js";
import { groupBy } from "./results.js";

/** Up to so many places along x, every point has a marker. */
const FEW_PLACES = 12;
/** How many markers a denser curve has, if nothing else tells it from the other variants of its method. */
const STAGGERED = 4;
/** Markers' widths in pixels, and what each one that covers a marker adds to it. */
const WIDTH = { few: 7, staggered: 7, unconverged: 4.5, nested: 3, most: 19 };
/** Two markers cover each other if they are closer than this share of the axis. */
const COVERING = 0.015;

/**
 * The width of each marker. A dense curve has only those that the legend explains: where it has not converged, and
 * with `hasVariants` a few that take turns with those of other curves. `points` are in the order of drawing.
 */
export function markerWidths(
  points: readonly Point[],
  { figure }: Panel,
  hasVariants: boolean,
): Map<Point, number> {
  const curves = [
    ...groupBy(points, ({ method, setting, variant }) =>
      JSON.stringify([method, setting, variant]),
    ).values(),
  ];
  // A curve with one place has no line, so it needs its marker.
  const measured = curves.map((curve) =>
    curve.filter(({ isImplied }) => !isImplied || curve.length === 1),
  );
  const withWidth = (width: number, marked: Point[]): [Point, number][] =>
    marked.map((point) => [point, width]);
  if (typeof points[0].x === "string") return new Map(withWidth(WIDTH.few, measured.flat()));
  if (new Set(points.map(({ x }) => x)).size <= FEW_PLACES) {
    const marked = new Set(measured.flat());
    return nested(
      points.filter((point) => marked.has(point)),
      figure.yScale,
    );
  }
  return new Map([
    ...withWidth(
      WIDTH.unconverged,
      points.filter(({ converged }) => !converged),
    ),
    ...withWidth(WIDTH.few, curves.filter((curve) => curve.length === 1).flat()),
    ...withWidth(
      WIDTH.staggered,
      hasVariants
        ? measured.flatMap((curve, turn) => staggered(curve, (turn + 0.5) / curves.length))
        : [],
    ),
  ]);
}

/** Evenly spaced points of a curve, shifted by a share of their distance. */
function staggered(curve: readonly Point[], shift: number): Point[] {
  const along = curve.toSorted((a, b) => Number(a.x) - Number(b.x));
  return Array.from(
    { length: STAGGERED },
    (_, i) => along[Math.floor((along.length * (i + shift)) / STAGGERED)],
  ).filter(Boolean);
}

/** Where points coincide, each marker is larger than those that are drawn over it. */
function nested(points: readonly Point[], scale: Panel["figure"]["yScale"]): Map<Point, number> {
  const heightOf = ({ drawn }: Point): number =>
    scale === "linear"
      ? drawn
      : scale === "log"
        ? Math.log(drawn)
        : Math.sign(drawn) * Math.log1p(Math.abs(drawn));
  const heights = points.map(heightOf).sort((a, b) => a - b);
  const reach = COVERING * (heights[heights.length - 1] - heights[0]);
  const widths = new Map<Point, number>();
  for (const stack of groupBy(points, ({ x }) => String(x)).values()) {
    stack.forEach((point, i) => {
      const over = stack
        .slice(i + 1)
        .filter((other) => Math.abs(heightOf(other) - heightOf(point)) <= reach);
      widths.set(point, Math.min(WIDTH.most, WIDTH.few + WIDTH.nested * over.length));
    });
  }
  return widths;
}
