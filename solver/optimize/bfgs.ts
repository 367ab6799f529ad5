import { dot } from "../numeric.js";

export interface Evaluation {
  readonly point: readonly number[];
  readonly value: number;
  readonly gradient: readonly number[];
}

export interface Ascent {
  /** Every accepted point, from the start to the best. */
  readonly path: readonly Evaluation[];
  readonly converged: boolean;
}

const MAX_ITERATIONS = 1000;
/** Values come from an optimiser, and are only this accurate relative to max(1, |f|). */
const NOISE = 2e-9;
/** A round ends after about this many steps without a gain above the noise. */
const PATIENCE = 15;
/** No coordinate moves further in one step, so a flat direction cannot overflow. */
const LONGEST_STEP = 10;

/**
 * Maximises a concave function by BFGS, which also copes with the near-kinks of a large model's
 * bound. `curvature` guesses the diagonal of the Hessian.
 */
export function bfgs(
  evaluate: (point: readonly number[]) => Evaluation,
  start: readonly number[],
  curvature: readonly number[],
): Ascent {
  const path = [evaluate(start)];
  const last = (): Evaluation => path[path.length - 1];

  // A kink flattens the estimate of the inverse Hessian for good, so each round starts a new one.
  for (let before = -Infinity; last().value > before + 10 * noiseAt(last());) {
    before = last().value;
    const inverse = curvature.map((c, i) => curvature.map((_, j) => (i === j ? 1 / c : 0)));
    for (let idle = 0; idle < PATIENCE + Math.min(start.length, PATIENCE);) {
      if (path.length > MAX_ITERATIONS) return { path, converged: false };
      const here = last();
      const direction = inverse.map((row) => dot(row, here.gradient));
      if (dot(direction, here.gradient) <= 1e-7 * noiseAt(here)) break;
      // Even a step that gains nothing shows where a kink lies.
      const { there, gains } = wolfeStep(evaluate, here, direction);
      updateInverse(inverse, here, there);
      if (gains) path.push(there);
      idle = gains && there.value > here.value + noiseAt(here) ? 0 : idle + 1;
    }
  }
  return { path, converged: true };
}

function noiseAt({ value }: Evaluation): number {
  return NOISE * Math.max(1, Math.abs(value));
}

/** A step that gains, and after which the slope has fallen; or else a short one that does not gain. */
function wolfeStep(
  evaluate: (point: readonly number[]) => Evaluation,
  here: Evaluation,
  direction: readonly number[],
): { there: Evaluation; gains: boolean } {
  const slope = dot(direction, here.gradient);
  const noise = noiseAt(here);
  const longest = LONGEST_STEP / direction.reduce((top, d) => Math.max(top, Math.abs(d)), 0);
  let [low, high] = [0, Infinity];
  let gained: Evaluation | undefined;
  for (let trials = 0, step = Math.min(1, longest); ; trials++) {
    const there = evaluate(here.point.map((x, i) => x + step * direction[i]));
    const slopeThere = dot(direction, there.gradient);
    // Near the top the gain is below the noise, and only the slope tells.
    const gains =
      there.value >= here.value + 1e-4 * step * slope ||
      (there.value >= here.value - noise && slopeThere >= -0.5 * slope);
    if (gains && (slopeThere <= 0.9 * slope || step === longest)) return { there, gains };
    if (gains) [low, gained] = [step, there];
    else high = step;
    if (trials === 40 || (!gains && there.value >= here.value - noise)) {
      return { there: gained ?? there, gains: gained !== undefined };
    }
    step =
      high === Infinity ? Math.min(4 * step, longest) : low === 0 ? high / 4 : (low + high) / 2;
  }
}

function updateInverse(inverse: number[][], from: Evaluation, to: Evaluation): void {
  const s = to.point.map((x, i) => x - from.point[i]);
  const y = from.gradient.map((g, i) => g - to.gradient[i]);
  const sy = dot(s, y);
  if (!(sy > 0)) return;
  const Hy = inverse.map((row) => dot(row, y));
  const scale = (1 + dot(y, Hy) / sy) / sy;
  inverse.forEach((row, i) => {
    for (let j = 0; j < row.length; j++) {
      row[j] += scale * s[i] * s[j] - (Hy[i] * s[j] + s[i] * Hy[j]) / sy;
    }
  });
}
