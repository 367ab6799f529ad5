/** constant + Σ values[i] · v[indices[i]], over variables or over table entries. */
export interface LinearForm {
  readonly indices: readonly number[];
  readonly values: readonly number[];
  readonly constant: number;
}

/** An inequality "form ≥ 0" over entries. Equal cuts have equal keys. */
export interface Cut extends LinearForm {
  readonly key: string;
}

export function named(key: string, { indices, values, constant }: LinearForm): Cut {
  return { indices, values, constant, key };
}

/** A family of cuts, too large to list. */
export interface Separator {
  /** Some of the cuts that these entries violate by more than the tolerance, if there are any. */
  (entries: Float64Array, tolerance: number): Cut[];
  /** Whether the family is infinite, so that an optimiser may have to stop asking. */
  readonly endless?: boolean;
}

/** The set { p = A x + b ≥ 0, cuts(p) ≥ 0 }, on which all variables x and entries p lie in [0, 1]. */
export interface Polytope {
  readonly variables: number;
  /** The rows of A and b. */
  readonly entries: readonly LinearForm[];
  readonly separators: readonly Separator[];
  /** The entries at a point where all are positive. It may violate cuts. */
  readonly inner: Float64Array;
  /** The entries at a point where all are positive and the cuts hold. */
  readonly feasible: Float64Array;
  /** Endless families are left alone once so many iterations have lowered the bound by less than this share of it. */
  readonly patience?: { readonly iterations: number; readonly share: number };
  /** Whether most of its entries depend on most of its variables, which makes an iteration dearer. */
  readonly hasDenseRows?: boolean;
}

/**
 * f(p) = constant + Σ linear · p − Σ entropy · p ln p. Some entropy weights are negative, but f must
 * be concave on the polytope.
 */
export interface Objective {
  readonly constant: number;
  readonly linear: Float64Array;
  readonly entropy: Float64Array;
  /** The total size of the terms that were summed into the constant, for its rounding error. */
  readonly constantMagnitude: number;
}

export interface Solution {
  /** At least the maximum of f, wherever the optimiser stopped. */
  readonly bound: number;
  /** The bound less the objective at a feasible point. */
  readonly gap: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly entries: Float64Array;
}

export type Optimizer = (
  polytope: Polytope,
  objective: Objective,
  maxIterations?: number,
  watch?: Watch,
) => Solution;

/** Hears the bound after each iteration, and returns true to stop there. */
export type Watch = (bound: number) => boolean;

export function evaluate({ indices, values, constant }: LinearForm, at: ArrayLike<number>): number {
  let total = constant;
  for (let i = 0; i < indices.length; i++) total += values[i] * at[indices[i]];
  return total;
}

/** The terms of a multiple of a form, as `collect` takes them. */
export function termsOf({ indices, values }: LinearForm, factor = 1): [number, number][] {
  return indices.map((index, i) => [index, factor * values[i]]);
}

/** Collects terms into a form, and drops those that cancel. */
export function collect(terms: Iterable<readonly [number, number]>, constant = 0): LinearForm {
  const indices: number[] = [];
  const values: number[] = [];
  // Most forms have a few terms, and a search is then quicker than a map.
  let places: Map<number, number> | undefined;
  for (const [index, value] of terms) {
    if (indices.length === 32) places ??= new Map(indices.map((known, place) => [known, place]));
    const place = places ? (places.get(index) ?? -1) : indices.indexOf(index);
    if (place >= 0) values[place] = cancel(values[place], value);
    else if (value !== 0) {
      places?.set(index, indices.length);
      indices.push(index);
      values.push(value);
    }
  }
  if (!values.includes(0)) return { indices, values, constant };
  return {
    indices: indices.filter((_, i) => values[i] !== 0),
    values: values.filter((value) => value !== 0),
    constant,
  };
}

/** a + b, or exactly 0 where all that is left is rounding. */
export function cancel(a: number, b: number, noise = 1e-12): number {
  const total = a + b;
  return Math.abs(total) < noise * Math.abs(a) ? 0 : total;
}

/** The form with each index replaced by a form of its own, where `inner` gives one. */
export function substitute(
  outer: LinearForm,
  inner: (index: number) => LinearForm | undefined,
): LinearForm {
  const terms: [number, number][] = [];
  let { constant } = outer;
  outer.indices.forEach((index, i) => {
    const form = inner(index) ?? { indices: [index], values: [1], constant: 0 };
    constant = cancel(constant, outer.values[i] * form.constant);
    form.indices.forEach((j, k) => terms.push([j, outer.values[i] * form.values[k]]));
  });
  return collect(terms, constant);
}

/**
 * The cuts that the separators find and `known` lacks, which then has them. Endless families are left
 * alone once `enough` cuts are known.
 */
export function separate(
  { separators }: Polytope,
  entries: Float64Array,
  tolerance: number,
  known: Set<string>,
  enough: number,
): Cut[] {
  const found: Cut[] = [];
  for (const separator of separators) {
    if (separator.endless && known.size >= enough) continue;
    for (const cut of separator(entries, tolerance)) {
      if (!known.has(cut.key)) found.push(cut);
      known.add(cut.key);
    }
  }
  return found;
}
