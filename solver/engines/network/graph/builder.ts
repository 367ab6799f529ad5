import type { Budget } from "../../../support/budget.js";
import { Growing, hash } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { GROUNDING } from "../../../support/thresholds.js";
import type { Network } from "./network.js";

/** Collects a network. Tables on one scope merge, and so do equal clauses. */
export class NetworkBuilder {
  readonly sizes = new Growing(Int32Array);
  readonly #scopeStart = new Growing(Int32Array);
  readonly #scopes = new Growing(Int32Array);
  readonly #tableStart = new Growing(Int32Array);
  readonly #fails = new Growing(Int32Array);
  readonly #entry = new Growing(Int32Array);
  readonly #feature = new Growing(Int32Array);
  readonly #count = new Growing(Float64Array);
  /** For each entry, 1 + its latest term. Features come one after another, so that one is enough. */
  readonly #latest = new Growing(Int32Array);
  readonly #constant = new Map<number, number>();
  /** A hash table of 1 + factor, by scope. */
  #slots = new Int32Array(16);
  #values = 0;

  /** The `budget` can interrupt a long build. */
  constructor(private readonly budget?: Budget) {
    this.#scopeStart.push(0);
    this.#tableStart.push(0);
  }

  variable(size: number): number {
    checkSize((this.#values += size), "value");
    return this.sizes.push(size);
  }

  /** The first entry of the table on an ascending scope. */
  table(scope: ArrayLike<number>): number {
    return this.#factor(scope, undefined);
  }

  /** The entry of the clause on an ascending scope whose literals fail at these codes. */
  clause(scope: ArrayLike<number>, fails: ArrayLike<number>): number {
    return this.#factor(scope, fails);
  }

  add(entry: number, feature: number, count: number): void {
    const latest = this.#latest.values[entry] - 1;
    if (latest >= 0 && this.#feature.values[latest] === feature) {
      this.#count.values[latest] += count;
      return;
    }
    this.#latest.values[entry] = 1 + this.#entry.push(entry);
    this.#feature.push(feature);
    checkSize(this.#count.push(count), "term");
  }

  addConstant(feature: number, count: number): void {
    if (count !== 0) this.#constant.set(feature, (this.#constant.get(feature) ?? 0) + count);
  }

  finish(free = 0): Network {
    return {
      sizes: this.sizes.done(),
      scopeStart: this.#scopeStart.done(),
      scopes: this.#scopes.done(),
      tableStart: this.#tableStart.done(),
      fails: this.#fails.done(),
      terms: {
        entry: this.#entry.done(),
        feature: this.#feature.done(),
        count: this.#count.done(),
      },
      constant: this.#constant,
      free,
    };
  }

  #factor(scope: ArrayLike<number>, fails: ArrayLike<number> | undefined): number {
    const mask = this.#slots.length - 1;
    let slot = hash(scope, 0, scope.length) & mask;
    for (; this.#slots[slot] !== 0; slot = (slot + 1) & mask) {
      const known = this.#slots[slot] - 1;
      if (this.#equals(known, scope, fails)) return this.#tableStart.values[known];
    }
    let entries = 1;
    for (let i = 0; i < scope.length && !fails; i++) entries *= this.sizes.values[scope[i]];
    checkSize(this.#latest.length + entries, "table value");
    this.budget?.poll(GROUNDING.stepsEach * (1 + entries / GROUNDING.entriesPerFormula));

    if (fails) this.#fails.extend(this.#scopes.length - this.#fails.length);
    for (let i = 0; i < scope.length; i++) {
      this.#scopes.push(scope[i]);
      if (fails) this.#fails.push(fails[i]);
    }
    const first = this.#latest.extend(entries);
    this.#tableStart.push(first + entries);
    const factors = (this.#slots[slot] = this.#scopeStart.push(this.#scopes.length));
    if (1.5 * factors > mask) this.#rehash(factors);
    return first;
  }

  #equals(factor: number, scope: ArrayLike<number>, fails: ArrayLike<number> | undefined): boolean {
    const from = this.#scopeStart.values[factor];
    if (this.#scopeStart.values[factor + 1] - from !== scope.length) return false;
    for (let i = 0; i < scope.length; i++) {
      if (this.#scopes.values[from + i] !== scope[i]) return false;
    }
    const isClause = this.#tableStart.values[factor + 1] - this.#tableStart.values[factor] === 1;
    if (!isClause || !fails) return !isClause && !fails;
    for (let i = 0; i < scope.length; i++) {
      if (this.#fails.values[from + i] !== fails[i]) return false;
    }
    return true;
  }

  #rehash(factors: number): void {
    const slots = (this.#slots = new Int32Array(2 * this.#slots.length));
    const mask = slots.length - 1;
    const start = this.#scopeStart.values;
    for (let f = 0; f < factors; f++) {
      let slot = hash(this.#scopes.values, start[f], start[f + 1]) & mask;
      while (slots[slot] !== 0) slot = (slot + 1) & mask;
      slots[slot] = f + 1;
    }
  }
}

function checkSize(count: number, noun: string): void {
  if (count <= LIMITS.networkEntries) return;
  throw new UnsupportedError(
    `the ground network needs ${counted(count, noun)} or more, past the limit of ${counted(LIMITS.networkEntries, noun)}`,
  );
}
