import { getOrCreate } from "../support/collections.js";
import { UnsupportedError } from "../support/errors.js";
import { range } from "../support/numeric.js";
import { solveEqualities } from "./equalities.js";
import { newton } from "./newton.js";
import { evaluate, type LinearForm, type Objective, type Polytope } from "./program.js";

/** An entry that cannot pass this value is zero. Rows have small whole coefficients. */
const ZERO = 1e-8;

export interface Interior extends Pick<Polytope, "variables" | "entries" | "inner"> {
  /** For each given form, its place among `entries`, or −1 if it is zero on the whole polytope. */
  readonly placeOf: readonly number[];
}

/**
 * Removes from { forms ≥ 0, some forms = 0 } the directions without room, including the zeros that
 * follow from other zeros, and finds an inner point. Returns undefined if the set is empty.
 */
export function findInterior(
  guess: readonly number[],
  forms: readonly LinearForm[],
  zeros: readonly number[],
): Interior | undefined {
  let point = guess;
  let entries = forms;
  let placeOf = range(forms.length);
  for (let equations = zeros; ;) {
    if (equations.length > 0) {
      const reduction = solveEqualities(
        point.length,
        equations.map((r) => entries[r]),
      );
      if (!reduction) return undefined;
      const { distinct, places } = mergeEqual(entries.map(reduction.reduce));
      point = reduction.kept.map((j) => point[j]);
      entries = distinct;
      placeOf = placeOf.map((place) => (place < 0 ? place : places[place]));
    }
    const inner = mostCentral(point, entries);
    if (!inner) return undefined;
    equations = range(inner.length).filter((r) => inner[r] <= ZERO);
    if (equations.length === 0) return { variables: point.length, entries, inner, placeOf };
  }
}

/**
 * Drops the forms that are zero, and keeps one of those that are equal. Large entropy weights of
 * opposite sign then cancel once, exactly, and not in every step of the optimiser.
 */
function mergeEqual(forms: readonly LinearForm[]): { distinct: LinearForm[]; places: number[] } {
  const distinct: LinearForm[] = [];
  const known = new Map<string, number>();
  const places = forms.map((form) => {
    if (form.indices.length === 0 && Math.abs(form.constant) <= ZERO) return -1;
    const terms = form.indices.map((j, i) => `${form.values[i]} ${j}`).sort();
    return getOrCreate(known, [form.constant, ...terms].join(), () => distinct.push(form) - 1);
  });
  return { distinct, places };
}

/**
 * The entries at `point` if all are positive, else where the least of them, t, is largest. An
 * interior-point method ends in the middle of the optimal face, so at t = 0 it leaves at zero just the
 * entries that have no choice. Undefined only where the certified bound on t proves that it is negative.
 */
function mostCentral(
  point: readonly number[],
  entries: readonly LinearForm[],
): Float64Array | undefined {
  const values = Float64Array.from(entries.map((form) => evaluate(form, point)));
  const least = values.reduce((a, b) => Math.min(a, b), 1);
  if (least > ZERO) return values;

  // One more variable u in [0, 1] stands for t = low + (1 − low) u.
  const low = least - 2;
  const start = 1 / (1 - low);
  const u = point.length;
  const rows = entries.map(({ indices, values, constant }) => ({
    indices: [...indices, u],
    values: [...values, low - 1],
    constant: constant - low,
  }));
  rows.push({ indices: [u], values: [1], constant: 0 });
  const inner = Float64Array.from(rows.map((row) => evaluate(row, [...point, start])));
  const linear = inner.map((_, r) => (r === entries.length ? 1000 * (1 - low) : 0));
  const solution = newton(
    { variables: u + 1, entries: rows, separators: [], inner, feasible: inner },
    { constant: 1000 * low, constantMagnitude: 0, linear, entropy: new Float64Array(rows.length) },
  );
  const t = low + (1 - low) * solution.entries[entries.length];
  if (solution.bound < -1000 * ZERO) return undefined;
  if (t < -ZERO || (t <= ZERO && solution.gap > 10 * ZERO)) {
    throw new UnsupportedError(
      "the hard formulas leave too little room to solve; give some of them large weights instead",
    );
  }
  return values.map((_, r) => solution.entries[r] + t);
}

/**
 * Positive entries that satisfy the cuts too, or undefined if there are none: Σ −p ln p is never
 * negative, so a negative bound on it proves the polytope empty.
 */
export function satisfyCuts(polytope: Polytope): Float64Array | undefined {
  const { inner, separators } = polytope;
  if (separators.every((separator) => separator(inner, 1e-14).length === 0)) return inner;
  const objective: Objective = {
    constant: 0,
    constantMagnitude: 0,
    linear: inner.map(() => 0),
    entropy: inner.map(() => 1),
  };
  const { bound, entries } = newton(polytope, objective, undefined, (bound) => bound < -1);
  return bound < -ZERO ? undefined : entries;
}
