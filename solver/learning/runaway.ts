import type { Evaluation } from "../optimize/bfgs.js";

/** How far a probe goes, and how little it may lose, for a direction to count as endless. */
const PROBE = 5;
const FLAT = 1e-3;
/** A weight below this size is not probed on its own. */
const LARGE = 8;

/**
 * The coordinates along which a concave function rises, or stays level, without end. The optimiser
 * stops on such a slope once it is too slight to feel, so this walks on in the direction of the last
 * long move, and along each large weight.
 */
export function runawayCoordinates(
  path: readonly Evaluation[],
  valueAt: (point: readonly number[]) => number,
): number[] {
  const { point, value } = path[path.length - 1];
  const size = (vector: readonly number[]): number =>
    vector.reduce((top, x) => Math.max(top, Math.abs(x)), 0);
  const moves = path.map((earlier) => point.map((x, i) => x - earlier.point[i]));
  const trends = [1, 4].flatMap((length) => moves.filter((move) => size(move) >= length).slice(-1));
  const singles = point.flatMap((x, i) =>
    Math.abs(x) >= LARGE ? [point.map((_, j) => (i === j ? x : 0))] : [],
  );

  const found = new Set<number>();
  for (const direction of [...singles, ...trends]) {
    const unit = direction.map((x) => x / size(direction));
    if (valueAt(point.map((x, i) => x + PROBE * unit[i])) < value - FLAT) continue;
    unit.forEach((x, i) => Math.abs(x) > 0.1 && found.add(i));
  }
  return [...found].sort((a, b) => a - b);
}
