import { logFactorial } from "../../../support/numeric.js";
import type { Effort } from "../effort.js";

/** Subdomains (`units`) with a log weight for each 1-type, and `links` with a score for each pair of 1-types. */
export interface TypedBlocks {
  readonly units: readonly { readonly size: number; readonly logWeights: Float64Array }[];
  /** `scores[s · (types of the first end) + t]` is for the types t at the first end and s at the second. */
  readonly links: readonly {
    readonly ends: readonly [number, number];
    readonly scores: Float64Array;
  }[];
}

/** The pair scores of one unit against another, or against itself. */
export interface Interaction {
  readonly partner: number;
  readonly score: (own: number, other: number) => number;
}

/**
 * All the ways to count one unit. A tally m says how many individuals each type of `basis` stands
 * for: against any partner, the unit scores as if it had m[i] individuals of the type basis[i].
 */
export interface CountSpace {
  readonly basis: readonly number[];
  readonly tallies: number;
  /** Steps before the first tally, and steps for the moments of one. */
  readonly setUpCost: number;
  readonly momentCost: number;
  /** Each type's class, or −1 if it is impossible, and its probability within that class. */
  readonly classOf: readonly number[];
  readonly within: readonly number[];
  readonly classes: number;
  readonly open: (effort: Effort) => CountVectors;
}

export interface CountVectors {
  /** Visits each tally with the log of the total weight of the assignments that have it. */
  forEach(visit: (tally: Float64Array, logWeight: number) => void): void;
  /** Given a tally: E[K_c], and the expected number of ordered pairs of classes c and d. */
  moments(tally: Float64Array, first: Float64Array, second: Float64Array): void;
}

/** The log of the number of ways to share a size among some classes. */
export function logCompositions(size: number, classes: number): number {
  return logFactorial(size + classes - 1) - logFactorial(size) - logFactorial(classes - 1);
}

/** Counts how many individuals fall in each class: every composition of the size. */
export function compositions(size: number, logWeights: readonly number[]): CountVectors {
  const classes = logWeights.length;
  return {
    forEach(visit) {
      const tally = new Float64Array(classes);
      const fill = (c: number, left: number, logWeight: number): void => {
        for (let count = c === classes - 1 ? left : 0; count <= left; count++) {
          tally[c] = count;
          const total = logWeight + count * logWeights[c] - logFactorial(count);
          if (c === classes - 1) visit(tally, total);
          else fill(c + 1, left - count, total);
        }
      };
      if (classes > 0) fill(0, size, logFactorial(size));
    },
    moments(tally, first, second) {
      first.set(tally);
      for (let c = 0; c < classes; c++) {
        for (let d = 0; d < classes; d++) {
          second[d * classes + c] = tally[c] * (tally[d] - Number(c === d));
        }
      }
    },
  };
}

/** Equal, but for the rounding of sums of this size. */
export function alike(a: number, b: number, scale: number): boolean {
  return a === b || Math.abs(a - b) <= 16 * Number.EPSILON * scale;
}
