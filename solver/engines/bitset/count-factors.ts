// Formulas that count, such as EXIST=2 y E(x, y). The free variables, here x, are called outer, and there are at most two. For
// each choice of individuals for them, the formula is a function of a few totals, here the number of y with E(x, y).
import { isWithin, stepsAcross, type Window } from "../../logic/counts.js";
import type { Theory } from "../../logic/theory/theory.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import type { Bits, Relation } from "./bits.js";
import type { CountPattern, CountTest } from "./count-patterns.js";
import { Matcher, newAssignment } from "./matcher.js";
import { type CountTerm, Polynomial, type RelationAtom } from "./monomials.js";
import type { SliceAtom } from "./slices.js";

/** One formula's part in a factor: its value at each outcome of its tests. */
interface CountRule {
  readonly feature: number;
  readonly isHard: boolean;
  readonly tests: readonly (Window & { readonly total: number })[];
  readonly truth: readonly number[];
}

/** The formulas that have the same outer variables and guards. Tests on one inner formula share its total. */
export class CountFactor {
  readonly types: readonly number[];
  readonly rules: readonly CountRule[];
  /** How many totals each choice of individuals has. */
  readonly width: number;
  /** The monomials of the totals. Their coefficients are by total. */
  readonly terms: readonly CountTerm[];
  /** For two outer variables: atoms that must be true for any rule to depend on its totals. Pairs that lack one are skipped. */
  readonly guards: readonly RelationAtom[];
  /**
   * How many running totals it keeps in a state, from `offset` on. With two outer variables it keeps none, since that would
   * take memory for every pair. Those totals are counted afresh when they are needed.
   */
  readonly kept: number;
  readonly #parts: readonly { matcher: Matcher; coefficients: [total: number, number][] }[];

  constructor(
    patterns: readonly FeaturePattern[],
    relations: readonly Relation[],
    private readonly sizes: readonly number[],
    readonly offset: number,
  ) {
    const { types } = patterns[0].pattern;
    const literalOf = ({ slice, args }: SliceAtom): RelationAtom => {
      return { relation: relations[slice.index], args };
    };
    const [polynomial, totals] = [new Polynomial(sizes, types.length), new Map<string, number>()];
    const totalOf = ({ cases }: CountTest): number =>
      getOrCreate(totals, JSON.stringify(cases), () => {
        for (const { amount, pattern } of cases) {
          const monomial = { types: pattern.types, literals: pattern.atoms.map(literalOf) };
          const table = pattern.truth.map((value) => amount * value);
          polynomial.add(totals.size, monomial, [], table);
        }
        return totals.size;
      });
    this.rules = patterns.map(({ feature, isHard, pattern: { atoms, truth } }) => {
      const tests = atoms.map((test) => ({
        least: test.least,
        most: test.most,
        total: totalOf(test),
      }));
      return { feature, isHard, tests, truth };
    });
    [this.types, this.width, this.terms] = [types, totals.size, polynomial.terms];
    this.guards = guardsOf(patterns[0]).map(literalOf);
    this.kept = types.length === 2 ? 0 : this.width * this.#choices;
    this.#parts = this.terms.map((term) => ({
      matcher: new Matcher(term, types.length, sizes),
      coefficients: [...term.coefficients],
    }));
  }

  /** Writes the totals of the individuals at[0] and at[1], counted afresh. */
  countTotals(bits: Bits, at: Int32Array, totals: Float64Array): void {
    for (let total = 0; total < this.width; total++) totals[total] = 0;
    for (const { matcher, coefficients } of this.#parts) {
      const matches = matcher.count(bits, at);
      for (const [total, coefficient] of coefficients) totals[total] += coefficient * matches;
      bits.work += matcher.fixedCost;
    }
  }

  /** Adds each rule's count in a whole world, and writes the running totals. */
  addAllCounts(bits: Bits, counts: Float64Array, running: Float64Array): void {
    const { types, guards, rules, width } = this;
    const [at, totals] = [newAssignment(), new Float64Array(width)];
    let unguarded = this.#choices;
    new Matcher({ types, literals: guards }, 0, this.sizes, types.length).forEach(bits, at, () => {
      this.countTotals(bits, at, totals);
      if (this.kept > 0) running.set(totals, this.offset + width * types.length * at[0]);
      for (const rule of rules) counts[rule.feature] += valueOf(rule, totals);
      unguarded--;
    });
    // Where a guard is false, each rule has the value that it has if all its tests fail.
    for (const { feature, isHard, truth } of rules) {
      if (!isHard) counts[feature] += unguarded * truth[0];
    }
  }

  /** The ways to give the outer variables distinct individuals. */
  get #choices(): number {
    const [first = 1, second = 1] = this.types.map((type) => this.sizes[type]);
    return first * (second - Number(this.types.length === 2 && this.types[0] === this.types[1]));
  }
}

interface FeaturePattern {
  readonly feature: number;
  readonly isHard: boolean;
  readonly pattern: CountPattern;
}

export function countFactorsOf(
  { features }: Theory,
  counts: ReadonlyMap<number, readonly CountPattern[]>,
  relations: readonly Relation[],
  sizes: readonly number[],
): CountFactor[] {
  const all = [...counts].flatMap(([feature, patterns]) =>
    patterns.map((pattern) => ({ feature, isHard: features[feature].hard, pattern })),
  );
  const groups = groupBy(all, (own) => JSON.stringify([own.pattern.types, guardsOf(own)]));
  let offset = 0;
  return [...groups.values()].map((patterns) => {
    const factor = new CountFactor(patterns, relations, sizes, offset);
    offset += factor.kept;
    return factor;
  });
}

/** The atoms of a formula about pairs such that, where one is false, the formula has a fixed value and is not broken. */
function guardsOf({ isHard, pattern: { types, atoms, truth } }: FeaturePattern): SliceAtom[] {
  if (types.length < 2 || (isHard && truth[0] === 0)) return [];
  return atoms.flatMap(({ atom }, bit) =>
    atom && truth.every((value, config) => (config >> bit) & 1 || value === truth[0]) ? atom : [],
  );
}

/**
 * For a soft formula, 1 if it holds and 0 if not. For a hard one, 0 if it holds, and otherwise the least change of the totals
 * that would make it hold. A penalty that grows with this distance leads a chain towards the allowed totals.
 */
export function valueOf({ isHard, tests, truth }: CountRule, totals: Float64Array): number {
  let config = 0;
  for (let i = 0; i < tests.length; i++) {
    if (isWithin(totals[tests[i].total], tests[i])) config |= 1 << i;
  }
  if (!isHard || truth[config] === 1) return isHard ? 0 : truth[config];
  let least = Infinity;
  for (let other = 0; other < truth.length; other++) {
    if (truth[other] === 0) continue;
    let steps = 0;
    for (let i = 0; i < tests.length; i++) {
      if (((config ^ other) >> i) & 1) steps += stepsAcross(totals[tests[i].total], tests[i]);
    }
    least = Math.min(least, steps);
  }
  return least < Infinity ? least : 1;
}
