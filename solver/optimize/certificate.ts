import { memoize } from "../support/collections.js";
import { roundingAllowance, sum } from "../support/numeric.js";
import { compress, type Compressed } from "./compressed.js";
import type { Cut, Objective, Polytope, Solution } from "./program.js";

/** Returns f(p) without its constant, which could drown the digits that steer a step, and writes ∇f. */
export function linearize(
  { linear, entropy }: Objective,
  p: Float64Array,
  gradient: Float64Array,
): number {
  let value = 0;
  for (let r = 0; r < linear.length; r++) {
    const slope =
      entropy[r] === 0 ? linear[r] : linear[r] - entropy[r] * Math.log(Math.max(p[r], 1e-300));
    value += slope * p[r];
    gradient[r] = slope - entropy[r];
  }
  return value;
}

/** Puts the constant back into a solution that was found without it. */
export function withConstant(
  solution: Solution,
  { constant, constantMagnitude }: Objective,
): Solution {
  const allowance = roundingAllowance(constantMagnitude + Math.abs(solution.bound));
  return {
    ...solution,
    bound: solution.bound + constant + allowance,
    gap: solution.gap + allowance,
  };
}

export interface Certificate {
  /** On f without its constant. */
  readonly bound: number;
  /** The part of the bound that covers rounding. No iteration can remove it. */
  readonly allowance: number;
}

/** Turns a point, its gradient, and any duals at all (entries first, then cuts) into a bound. */
export type Certifier = (
  p: Float64Array,
  gradient: Float64Array,
  duals: Float64Array,
  cuts: readonly Cut[],
) => Certificate;

/**
 * Weak duality, which both optimisers report through. As f is concave, every feasible q = A x + b has
 *
 *     f(q) ≤ f(p) + g·(q − p) = constant + Σ entropy·p + g·q.
 *
 * For any y, g·q ≤ y·q + Σ (g − y)⁺ because 0 ≤ q ≤ 1. Adding z·cuts(q) ≥ 0 with z ≥ 0 leaves an affine
 * function of x, whose maximum over the unit box is read off its signs. Poor duals loosen this bound,
 * but cannot break it.
 */
export function certifier(polytope: Polytope, { entropy }: Objective): Certifier {
  const { variables, entries } = polytope;
  const y = new Float64Array(entries.length);
  const residual = new Float64Array(variables);
  const { start, index, value, constants, reach } = compressedRows(polytope);
  return (p, gradient, duals, cuts) => {
    let bound = 0;
    let magnitude = 0;
    for (let r = 0; r < y.length; r++) {
      y[r] = duals[r];
      bound += entropy[r] * p[r] + (gradient[r] > y[r] ? gradient[r] - y[r] : 0);
      magnitude += Math.abs(entropy[r]) + Math.abs(gradient[r]) * p[r];
    }
    for (let c = 0; c < cuts.length; c++) {
      const { indices, values, constant } = cuts[c];
      const z = Math.max(0, duals[y.length + c]);
      for (let i = 0; i < indices.length; i++) y[indices[i]] += z * values[i];
      bound += z * constant;
      magnitude += z;
    }
    residual.fill(0);
    for (let r = 0; r < y.length; r++) {
      for (let k = start[r]; k < start[r + 1]; k++) residual[index[k]] += y[r] * value[k];
      bound += y[r] * constants[r];
      magnitude += Math.abs(y[r]) * reach[r];
    }
    for (let j = 0; j < variables; j++) bound += Math.max(0, residual[j]);
    const allowance = roundingAllowance(magnitude + Math.abs(bound));
    return { bound: Number.isNaN(bound) ? Infinity : bound + allowance, allowance };
  };
}

interface Rows extends Compressed {
  readonly constants: Float64Array;
  /** A long row repeats its dual in many sums. Eight terms are within the allowance for one. */
  readonly reach: Float64Array;
}

const compressedRows = memoize(({ entries }: Polytope): Rows => {
  const rows = compress(entries.map(({ indices }) => indices));
  entries.forEach(({ values }, r) => rows.value.set(values, rows.start[r]));
  return {
    ...rows,
    constants: new Float64Array(entries.map(({ constant }) => constant)),
    reach: new Float64Array(
      entries.map(({ values }) => Math.max(1, sum(values.map(Math.abs)) / 8)),
    ),
  };
});
