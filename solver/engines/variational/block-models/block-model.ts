import { entropy, logFactorial, project, sum } from "../../../support/numeric.js";
import type { CellTable } from "./cells.js";
import type { Family, TypedFactor } from "./family.js";
import type { TypedBlock } from "./typing.js";

/** Fewer expected violations of hard formulas come first, and then a higher score. */
export interface Value {
  violations: number;
  score: number;
}

/** Whether `a` beats `b` by more than rounding. */
export function better(a: Value, b: Value): boolean {
  if (Math.abs(a.violations - b.violations) > 1e-9 * Math.max(a.violations, b.violations)) {
    return a.violations < b.violations;
  }
  return a.score > b.score + 1e-13 * Math.max(1, Math.abs(b.score));
}

/** Of two that only rounding tells apart, the earlier stays ahead. */
export function bestFirst<T extends { readonly value: Value }>(found: readonly T[]): T[] {
  return found.toSorted(
    (a, b) => Number(better(b.value, a.value)) - Number(better(a.value, b.value)),
  );
}

/** Ordered choices of distinct individuals with these types. */
export function tuples(types: readonly number[], counts: ArrayLike<number>): number {
  let ways = 1;
  for (let i = 0; i < types.length && ways > 0; i++) {
    let left = counts[types[i]];
    for (let j = 0; j < i; j++) if (types[j] === types[i]) left--;
    ways *= left;
  }
  return ways;
}

/** How many ground cells have this table. */
export function cellCount({ types, swapped }: CellTable, counts: ArrayLike<number>): number {
  return tuples(types, counts) / (swapped ? 2 : 1);
}

/** ln of one multinomial for each label: the entropy of the arrangement of types in one block. */
export function arrangementEntropy(
  { types, labels }: TypedBlock,
  counts: ArrayLike<number>,
): number {
  const run = types.length / labels;
  let total = 0;
  for (let first = 0; run > 1 && first < types.length; first += run) {
    let members = 0;
    for (let i = first; i < first + run; i++) {
      members += counts[types[i]];
      total -= logFactorial(counts[types[i]]);
    }
    total += logFactorial(members);
  }
  return total;
}

/** One member of a family, which the search changes in place. */
export class BlockModel {
  readonly counts: number[];
  readonly tables: Float64Array[];
  /** Elementary steps spent so far. */
  work = 0;
  readonly #marginals: Float64Array[];
  readonly #bits: readonly number[];

  /** `scores` has one table per factor, with −∞ for a violation. Tables start uniform. */
  constructor(
    readonly family: Family,
    readonly scores: readonly (readonly number[])[],
  ) {
    this.counts = family.blocks.flatMap(({ size, types }) =>
      types.map((_, i) => (i === 0 ? size : 0)),
    );
    this.tables = family.tables.map(({ configs }) => new Float64Array(configs).fill(1 / configs));
    this.#bits = family.views.map(({ positions }) => positions.length);
    this.#marginals = this.#bits.map((bits) => new Float64Array(2 ** bits).fill(2 ** -bits));
  }

  setTable(index: number, probabilities: Float64Array): void {
    this.tables[index] = probabilities;
    for (const view of this.family.tables[index].views) {
      const marginal = this.#marginals[view].fill(0);
      const { positions } = this.family.views[view];
      for (let config = 0; config < probabilities.length; config++) {
        marginal[project(config, positions)] += probabilities[config];
      }
      this.work += probabilities.length;
    }
  }

  /**
   * Visits the configurations of a term's factor that can occur. The view at place `open` counts as
   * certain, and the visitor is told its configuration.
   */
  forEachConfig(
    { views, fixed, spread }: TypedFactor,
    open: number,
    visit: (config: number, chance: number, own: number) => void,
  ): void {
    this.work += spread.length * (1 + views.length);
    for (let joint = 0; joint < spread.length; joint++) {
      let chance = 1;
      let own = 0;
      for (
        let place = 0, rest = joint;
        place < views.length && chance > 0;
        rest >>= this.#bits[views[place++]]
      ) {
        const marginal = this.#marginals[views[place]];
        if (place === open) own = rest & (marginal.length - 1);
        else chance *= marginal[rest & (marginal.length - 1)];
      }
      if (chance > 0) visit(fixed + spread[joint], chance, own);
    }
  }

  /** Adds what `ways` choices of individuals expect from a term. */
  addTerm(total: Value, term: TypedFactor, ways: number): void {
    if (ways === 0) return;
    const scores = this.scores[term.factor];
    this.forEachConfig(term, -1, (config, chance) => {
      if (scores[config] === -Infinity) total.violations += ways * chance;
      else total.score += ways * term.share * chance * scores[config];
    });
  }

  /** E[score] + H, which is at most log Z if there are no violations. */
  value(): Value {
    const { blocks, tables, terms } = this.family;
    const total = {
      violations: 0,
      score: sum(blocks.map((block) => arrangementEntropy(block, this.counts))),
    };
    tables.forEach(
      (table, i) => (total.score += cellCount(table, this.counts) * entropy(this.tables[i])),
    );
    for (const term of terms) this.addTerm(total, term, tuples(term.types, this.counts));
    return total;
  }
}
