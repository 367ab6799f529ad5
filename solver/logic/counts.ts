import type { Threshold } from "../formats/syntax.js";
import { sum } from "../support/numeric.js";

/** The whole numbers from `least` to `most`. Either may be infinite. */
export interface Window {
  readonly least: number;
  readonly most: number;
}

/** For `!=`, the window that the count must miss. */
export function windowOf({ operator, bound }: Threshold): Window {
  return {
    least: operator.startsWith("<") ? -Infinity : bound + Number(operator === ">"),
    most: operator.startsWith(">") ? Infinity : bound - Number(operator === "<"),
  };
}

export function isWithin(count: number, { least, most }: Window): boolean {
  return count >= least && count <= most;
}

/** A test on a count that starts at 0 and only rises. All counts from `cap` on are alike. */
export interface Rising<Term> extends Window {
  readonly terms: readonly Term[];
  readonly cap: number;
}

/**
 * The test that Σ amount × true copies of each term is within a window, with positive amounts only:
 * −a × (the true copies) is a × (the false ones), less a constant. It counts whichever gives the lower cap.
 */
export function rising<Term extends { readonly amount: number }>(
  given: readonly Term[],
  window: Window,
  copies: (term: Term) => number,
  negate: (term: Term) => Term,
): Rising<Term> {
  const terms = given.filter(({ amount }) => amount !== 0);
  const total = sum(terms.map((term) => Math.abs(term.amount) * copies(term)));
  const [upwards, downwards] = [1, -1].map((sign): Rising<Term> => {
    const isFlipped = (term: Term): boolean => sign * term.amount < 0;
    const shift = sum(terms.filter(isFlipped).map((term) => Math.abs(term.amount) * copies(term)));
    const ends = [window.least, window.most].map((end) => sign * end + shift);
    const [least, most] = sign > 0 ? ends : ends.reverse();
    const isEmpty = least > total || most < 0;
    return {
      terms: terms.map((term) => ({
        ...(isFlipped(term) ? negate(term) : term),
        amount: Math.abs(term.amount),
      })),
      least,
      most: most < total ? most : Infinity,
      cap: isEmpty ? 0 : Math.max(0, most < total ? most + 1 : least),
    };
  });
  return downwards.cap < upwards.cap ? downwards : upwards;
}

/** By how much a count must change to enter the window or, if it is within it, to leave it. */
export function stepsAcross(count: number, { least, most }: Window): number {
  if (count < least || count > most) return Math.max(least - count, count - most);
  return 1 + Math.min(count - least, most - count);
}
