import type { Evaluation } from "../optimize/bfgs.js";

/** How far a probe goes, and how little it may lose, for a direction to count as endless. */
const PROBE = 5;
const FLAT = 1e-3;
/** A weight below this size is not probed on its own. */
const LARGE = 8;
const MOST_PROBED = 100;
/** The slope is compared at this distance on either side of a weight, and at ten times as much. */
const NEAR = 1e-4;

/**
 * The coordinates along which a concave function rises, or stays level, without end. The optimiser
 * stops on such a slope once it is too slight to feel, so this walks on in the direction of the last
 * long move, and along each large weight.
 */
export function runawayCoordinates(
  path: readonly Evaluation[],
  valueAt: (point: Float64Array) => number,
): number[] {
  const { point, value } = path[path.length - 1];
  const size = (vector: Float64Array): number =>
    vector.reduce((top, x) => Math.max(top, Math.abs(x)), 0);
  const moves = path.map((earlier) => point.map((x, i) => x - earlier.point[i]));
  const trends = [1, 4].flatMap((length) => moves.filter((move) => size(move) >= length).slice(-1));
  const singles = [...point.keys()]
    .filter((i) => Math.abs(point[i]) >= LARGE)
    .slice(0, MOST_PROBED)
    .map((i) => point.map((x, j) => (i === j ? x : 0)));

  const found = new Set<number>();
  for (const direction of [...singles, ...trends]) {
    const unit = direction.map((x) => x / size(direction));
    if (valueAt(point.map((x, i) => x + PROBE * unit[i])) < value - FLAT) continue;
    unit.forEach((x, i) => Math.abs(x) > 0.1 && found.add(i));
  }
  return [...found].sort((a, b) => a - b);
}

/** Those of the smallest coordinates at which the slope jumps. A smooth one changes ten times as much over ten times the distance. */
export function kinkedCoordinates(
  point: Float64Array,
  evaluate: (point: Float64Array) => Evaluation,
  most: number,
): number[] {
  const fall = (i: number, distance: number): number => {
    const [before, after] = [-distance, distance].map(
      (step) => evaluate(point.with(i, point[i] + step)).gradient[i],
    );
    return before - after;
  };
  return [...point.keys()]
    .sort((a, b) => Math.abs(point[a]) - Math.abs(point[b]))
    .slice(0, most)
    .filter((i) => {
      const near = fall(i, NEAR);
      return near > 0.01 && fall(i, 10 * NEAR) < 2 * near;
    });
}
