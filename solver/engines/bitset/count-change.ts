import { type CountFactor, valueOf } from "./count-factors.js";
import type { Influence } from "./dyads.js";
import { newAssignment, NOBODY } from "./matcher.js";
import type { State } from "./state.js";

const STEPS = { influence: 10, touched: 30, rule: 15 };

/**
 * Works out how a change of one dyad changes a count factor. The outer individuals are those that the formula's free
 * variables stand for. Only those whose totals the dyad affects are visited.
 */
export class CountChange {
  /** The touched choices of outer individuals, each as x × size + y, with their numbers. */
  readonly #touched = new Map<number, number>();
  /** By touched choice, configuration and total: first what the dyad adds to the total, and after `measure` the whole total. */
  #totals: Float64Array = new Float64Array(0);
  readonly #own: Float64Array;
  readonly #outer = newAssignment();
  readonly #visitors: readonly ((matches: number) => void)[];
  readonly #size: number;
  #at = this.#outer;

  constructor(
    private readonly factor: CountFactor,
    private readonly influences: readonly Influence[],
    private readonly configs: number,
    sizes: readonly number[],
  ) {
    this.#own = new Float64Array(factor.width);
    this.#size = factor.types.length === 2 ? sizes[factor.types[1]] : 1;
    this.#visitors = influences.map(({ gains, outer: [first = NOBODY, second = NOBODY] }) => {
      const listed = [...gains];
      return (matches) => {
        const start = this.#startOf(this.#at[first] * this.#size + this.#at[second]);
        for (const [total, own] of listed) {
          for (let i = 0; i < configs; i++) {
            this.#totals[start + i * factor.width + total] += matches * own[i];
          }
        }
      };
    });
  }

  /** Finds the touched totals under each configuration of the dyad at `state.at`, which now has the configuration `from`. */
  measure({ bits, at, running }: State, from: number): void {
    const { factor, influences, configs } = this;
    const { width, kept, offset } = factor;
    const [own, outer] = [this.#own, this.#outer];
    this.#touched.clear();
    this.#at = at;
    for (let m = 0; m < influences.length; m++) {
      influences[m].matcher.forEach(bits, at, this.#visitors[m]);
    }
    const totals = this.#totals;
    for (const [key, index] of this.#touched) {
      if (kept === 0) {
        [outer[0], outer[1]] = [Math.floor(key / this.#size), key % this.#size];
        factor.countTotals(bits, outer, own);
      }
      for (let total = 0, start = index * configs * width; total < width; total++, start++) {
        const now = kept === 0 ? own[total] : running[offset + key * width + total];
        const others = now - totals[start + from * width];
        for (let i = 0; i < configs; i++) totals[start + i * width] += others;
      }
    }
    bits.work +=
      STEPS.influence * (2 + influences.length) +
      this.#touched.size * (STEPS.touched + STEPS.rule * configs * factor.rules.length);
  }

  /** After `measure`: adds the score of each configuration. */
  addScores(weights: Float64Array, scores: Float64Array): void {
    for (let index = 0; index < this.#touched.size; index++) {
      for (let i = 0; i < this.configs; i++) {
        const totals = this.#totalsAt(index, i);
        for (const rule of this.factor.rules) {
          scores[i] += weights[rule.feature] * valueOf(rule, totals);
        }
      }
    }
  }

  /** After `measure`: brings a state's counts and running totals from one configuration to another. */
  commit({ counts, running }: State, from: number, to: number): void {
    const { rules, kept, offset, width } = this.factor;
    for (const [key, index] of this.#touched) {
      const before = this.#totalsAt(index, from);
      for (const rule of rules) counts[rule.feature] -= valueOf(rule, before);
      const after = this.#totalsAt(index, to);
      for (const rule of rules) counts[rule.feature] += valueOf(rule, after);
      if (kept > 0) running.set(after, offset + key * width);
    }
  }

  #totalsAt(index: number, config: number): Float64Array {
    const own = this.#own;
    const start = (index * this.configs + config) * own.length;
    for (let total = 0; total < own.length; total++) own[total] = this.#totals[start + total];
    return own;
  }

  /** Where the numbers of a choice of individuals begin. They are 0 when it is first touched. */
  #startOf(key: number): number {
    const length = this.configs * this.factor.width;
    const known = this.#touched.get(key);
    if (known !== undefined) return known * length;
    const start = this.#touched.size * length;
    this.#touched.set(key, this.#touched.size);
    if (start + length > this.#totals.length) {
      const larger = new Float64Array(2 * (start + length));
      larger.set(this.#totals);
      this.#totals = larger;
    }
    for (let i = start; i < start + length; i++) this.#totals[i] = 0;
    return start;
  }
}
