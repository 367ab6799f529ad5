import { range, sum } from "../../../support/numeric.js";
import type { Effort } from "../effort.js";
import {
  alike,
  type CountSpace,
  type Interaction,
  type CountVectors,
  type TypedBlocks,
} from "./count-space.js";

/** Cells of the grid of counts that may be held in memory. */
const MOST_CELLS = 2e7;

/**
 * Counts how many individuals satisfy each predicate: (n + 1)^d tallies, where counting types needs
 * n^(2^d − 1). It applies if every pair score is a sum over the true atoms of a type.
 */
export function countsByPredicate(
  { units }: TypedBlocks,
  unit: number,
  interactions: readonly Interaction[],
): CountSpace | undefined {
  const { size, logWeights } = units[unit];
  const types = range(logWeights.length);
  const bits = range(Math.log2(types.length)).map((i) => 1 << i);
  if (bits.length < 2 || size < 2 || (size + 3) ** bits.length > MOST_CELLS) return undefined;
  /** f(t), as f's values at the all-false type and at the types with one true atom predict it. */
  const predicted = (t: number, f: (type: number) => number): number =>
    f(0) + sum(bits.map((bit) => (t & bit ? f(bit) - f(0) : 0)));

  for (const { partner, score } of interactions) {
    for (const s of range(units[partner].logWeights.length)) {
      const scale = sum(types.map((t) => Math.abs(score(t, s))));
      if (!Number.isFinite(scale)) return undefined;
      if (
        !types.every((t) =>
          alike(
            score(t, s),
            predicted(t, (type) => score(type, s)),
            scale,
          ),
        )
      ) {
        return undefined;
      }
    }
  }

  // No individual pairs with itself. `pairScore` subtracts self-scores by basis type, so the weights make up the rest.
  const self = interactions.find(({ partner }) => partner === unit)?.score ?? (() => 0);
  const corrected = types.map(
    (t) => logWeights[t] + (predicted(t, (type) => self(type, type)) - self(t, t)) / 2,
  );
  const tallies = (size + 1) ** bits.length;
  return {
    basis: [0, ...bits],
    tallies,
    setUpCost: (3 * tallies * size * types.length) / (bits.length + 1),
    momentCost: 3 * types.length ** 2,
    classOf: types,
    within: types.map(() => 1),
    classes: types.length,
    open: (effort) => predicateTallies(size, bits.length, corrected, effort),
  };
}

function predicateTallies(
  size: number,
  dimensions: number,
  logWeights: readonly number[],
  effort: Effort,
): CountVectors {
  // Two empty cells before the count 0 let every look back go unchecked.
  const strides = range(dimensions).map((i) => (size + 3) ** i);
  const grid = { strides, origin: 2 * sum(strides), cells: (size + 3) ** dimensions };
  const offsets = logWeights.map((_, t) =>
    sum(strides.map((stride, i) => ((t >> i) & 1) * stride)),
  );
  const [twoLess, oneLess, all] = lastPowers(grid, offsets, logWeights, size, effort);
  const types = logWeights.length;
  return {
    forEach(visit) {
      const tally = new Float64Array(dimensions + 1);
      const fill = (i: number, cell: number, left: number): void => {
        for (let count = 0; count <= size; count++, cell += strides[i]) {
          tally[i + 1] = count;
          tally[0] = left - count;
          if (i > 0) fill(i - 1, cell, left - count);
          else if (all[cell] > -Infinity) visit(tally, all[cell]);
        }
      };
      fill(dimensions - 1, grid.origin, size);
    },
    moments(tally, first, second) {
      let cell = grid.origin;
      for (let i = 0; i < dimensions; i++) cell += tally[i + 1] * strides[i];
      for (let t = 0; t < types; t++) {
        const rest = logWeights[t] - all[cell];
        first[t] = size * Math.exp(rest + oneLess[cell - offsets[t]]);
        for (let s = 0; s <= t; s++) {
          const chance = Math.exp(rest + logWeights[s] + twoLess[cell - offsets[t] - offsets[s]]);
          second[t * types + s] = second[s * types + t] = size * (size - 1) * chance;
        }
      }
    },
  };
}

const HALVINGS = Float64Array.from({ length: 64 }, (_, k) => 2 ** -k);

/**
 * The logs of the coefficients of (Σ_t w_t z^t)^k for k = n − 2, n − 1 and n. Coefficients are kept
 * as mantissa × 2^exponent: the range of logarithms, without an exp for every addition.
 */
function lastPowers(
  { strides, origin, cells }: { strides: readonly number[]; origin: number; cells: number },
  offsets: readonly number[],
  logWeights: readonly number[],
  n: number,
  effort: Effort,
): Float64Array[] {
  const possible = range(offsets.length).filter((t) => logWeights[t] > -Infinity);
  const back = Int32Array.from(possible, (t) => offsets[t]);
  const weightExponent = Float64Array.from(possible, (t) => Math.floor(logWeights[t] / Math.LN2));
  const weightMantissa = Float64Array.from(possible, (t, i) =>
    Math.exp(logWeights[t] - weightExponent[i] * Math.LN2),
  );
  const mantissa = new Float64Array(cells);
  const exponent = new Float64Array(cells).fill(-Infinity);
  [mantissa[origin], exponent[origin]] = [1, 0];

  /** Multiplies by one more factor, in place, from the highest counts down. */
  function multiply(dimension: number, first: number, highest: number): void {
    for (
      let cell = first + highest * strides[dimension];
      cell >= first;
      cell -= strides[dimension]
    ) {
      if (dimension > 0) {
        multiply(dimension - 1, cell, highest);
        continue;
      }
      let top = -Infinity;
      for (let t = 0; t < back.length; t++) {
        const candidate = exponent[cell - back[t]] + weightExponent[t];
        if (candidate > top) top = candidate;
      }
      let total = 0;
      for (let t = 0; t < back.length; t++) {
        const below = top - exponent[cell - back[t]] - weightExponent[t];
        if (below < HALVINGS.length) {
          total += mantissa[cell - back[t]] * weightMantissa[t] * HALVINGS[below | 0];
        }
      }
      for (; total >= 16; total /= 16) top += 4;
      mantissa[cell] = total;
      exponent[cell] = top;
    }
  }

  const powers: Float64Array[] = [];
  for (let k = 0; k <= n; k++) {
    effort.poll(3 * back.length * (k + 1) ** strides.length);
    if (k > 0) multiply(strides.length - 1, origin, k);
    if (k >= n - 2) {
      powers.push(mantissa.map((value, cell) => Math.log(value) + exponent[cell] * Math.LN2));
    }
  }
  return powers;
}
