import { worstOf } from "../mcmc/diagnostics.js";
import type { Kind, Outcome } from "../methods/method.js";
import type { MethodName } from "../methods/table.js";
import { maximum, roundingAllowance, sum, Total } from "../support/numeric.js";

/** One end of a certified interval: around log Z, or around the best score. */
export interface End {
  readonly value: number;
  readonly method: MethodName | null;
  /** How far the method's optimiser may have stopped from its own best value. */
  readonly gap: number;
  readonly isExact: boolean;
}

export interface Ends {
  readonly lower: End;
  readonly upper: End;
}

export const NO_ENDS: Ends = {
  lower: { value: -Infinity, method: null, gap: 0, isExact: false },
  upper: { value: Infinity, method: null, gap: 0, isExact: false },
};

export function widthOf({ lower, upper }: Ends): number {
  return upper.value - lower.value;
}

/** The higher lower end and the lower upper end. Ties go to `a`. */
export function tighter(a: Ends, b: Partial<Ends>): Ends {
  return {
    lower: b.lower && b.lower.value > a.lower.value ? b.lower : a.lower,
    upper: b.upper && b.upper.value < a.upper.value ? b.upper : a.upper,
  };
}

/** Something found for each of several independent pieces, with the copies that the piece stands for. */
export type Terms<T> = readonly (readonly [found: T, copies: number])[];

/** The sum of the terms, rounded outwards so that a sum of bounds is still a bound. */
function total(kind: Kind, terms: Terms<number>): number {
  if (terms.length === 1 && terms[0][1] === 1) return terms[0][0];
  const all = new Total();
  for (const [value, copies] of terms) all.add(copies * value);
  const outward = kind === "upper" ? 1 : kind === "lower" ? -1 : 0;
  return (
    all.value + (Number.isFinite(all.value) ? outward * roundingAllowance(all.magnitude / 4) : 0)
  );
}

/** Adds up the pieces' intervals. Each end is credited to the method of the inexact piece that adds most width. */
export function sumOfEnds(terms: Terms<Ends>): Ends {
  function end(kind: "lower" | "upper"): End {
    const value = total(
      kind,
      terms.map(([ends, copies]) => [ends[kind].value, copies]),
    );
    if (!Number.isFinite(value)) return NO_ENDS[kind];
    const open = ([ends, copies]: Terms<Ends>[number]): number =>
      ends[kind].isExact ? -1 : copies * widthOf(ends);
    const [widest] = terms.reduce((a, b) => (open(b) > open(a) ? b : a));
    const gap = sum(terms.map(([ends, copies]) => copies * ends[kind].gap));
    return { ...widest[kind], value, gap };
  }
  return { lower: end("lower"), upper: end("upper") };
}

export function sumOfOutcomes(kind: Kind, terms: Terms<Outcome>): Outcome {
  const variances = terms.flatMap(([{ logZError }, copies]) =>
    logZError === undefined ? [] : (copies * logZError) ** 2,
  );
  const mixings = terms.flatMap(([{ mixing }]) => mixing ?? []);
  return {
    logZ: total(
      kind,
      terms.map(([{ logZ }, copies]) => [logZ, copies]),
    ),
    gap: sum(terms.map(([{ gap }, copies]) => copies * gap)),
    converged: terms.every(([{ converged }]) => converged),
    iterations: maximum(terms.map(([{ iterations }]) => iterations)),
    ...(variances.length > 0 ? { logZError: Math.sqrt(sum(variances)) } : {}),
    ...(mixings.length > 0 ? { mixing: worstOf(mixings) } : {}),
  };
}

/** A rounding error up to this share of max(1, |log Z|) goes unmentioned. */
const ACCURACY = 1e-8;

export function isNegligible(error: number, logZ: number): boolean {
  return error <= ACCURACY * Math.max(1, Math.abs(logZ));
}
