import type { GibbsBlock } from "../../engines/network/gibbs-blocks/block.js";
import {
  entryCount,
  factorCount,
  isClause,
  type Structure,
  valueCount,
  valueStarts,
  type World,
} from "../../engines/network/graph/network.js";
import type { Budget } from "../../support/budget.js";
import { Total } from "../../support/numeric.js";
import type { Random } from "../../support/random.js";

/** A belief is a product along a chain of buckets, and may be off by this share. */
const BELIEF_ROUNDING = 2e-13;

/**
 * A distribution q under which disjoint blocks are independent, each with any distribution that its
 * elimination can sum. Updating a block to its best response never lowers E_q[score] + H(q) ≤ log Z,
 * and never gives mass to an impossible entry, so a start that satisfies the hard formulas is enough.
 */
export class Product {
  /** The marginals of each block's variables, in the block's own numbering. */
  readonly #marginals: Float64Array[];
  /** The probability of each entry of each block's tables, block after block. */
  readonly #beliefs: Float64Array;
  readonly #offsets: number[] = [];
  readonly #entropies: Float64Array;
  /** Beside `scopes`: where the beliefs about the factor's variables in that variable's block begin, and its stride there. */
  readonly #base: Int32Array;
  readonly #stride: Int32Array;
  readonly #blockOf: Int32Array;
  /** For each clause and each of its blocks, the probability that all its literals there fail. */
  readonly #failures = new Map<number, Map<number, number>>();

  /** An odometer over the variables of one factor. */
  readonly #odometer = [0, 0, 0, 0, 0].map(() => new Int32Array(64));

  constructor(
    private readonly network: Structure,
    private readonly tables: Float64Array,
    private readonly blocks: readonly GibbsBlock[],
    private readonly budget: Budget,
  ) {
    const { sizes, scopeStart, scopes } = network;
    this.#blockOf = new Int32Array(sizes.length);
    blocks.forEach(({ variables }, b) => variables.forEach((v) => (this.#blockOf[v] = b)));
    [this.#base, this.#stride] = [new Int32Array(scopes.length), new Int32Array(scopes.length)];
    let length = 0;
    blocks.forEach(({ factors, targets, tables: own }, b) => {
      factors.forEach((f, i) => {
        for (let k = scopeStart[f + 1] - 1, stride = 1; k >= scopeStart[f]; k--) {
          if (this.#blockOf[scopes[k]] !== b) continue;
          this.#base[k] = length + targets[i];
          this.#stride[k] = stride;
          stride *= sizes[scopes[k]];
        }
        if (isClause(network, f) && !this.#failures.has(f)) this.#failures.set(f, new Map());
      });
      this.#offsets.push(length);
      length += own.length;
    });
    this.#beliefs = new Float64Array(length);
    this.#entropies = new Float64Array(blocks.length);
    this.#marginals = blocks.map(
      ({ passes }) => new Float64Array(valueCount(passes.plan.structure.sizes)),
    );
  }

  /** All mass on one world, or without one the uniform distribution. Every block must be updated before `value`. */
  start(world?: World): void {
    const { sizes, scopeStart, scopes } = this.network;
    this.#beliefs.fill(0);
    this.blocks.forEach(({ factors, targets }, b) => {
      factors.forEach((f, i) => {
        let [index, entries] = [0, 1];
        for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
          if (this.#blockOf[scopes[k]] !== b) continue;
          index += this.#stride[k] * (world?.[scopes[k]] ?? 0);
          entries *= sizes[scopes[k]];
        }
        const first = this.#offsets[b] + targets[i];
        if (world) this.#beliefs[first + index] = 1;
        else this.#beliefs.fill(1 / entries, first, first + entries);
      });
      this.#noteFailures(b);
    });
  }

  /** Makes a block the best response to the others. */
  update(b: number): void {
    const { network, tables } = this;
    const block = this.blocks[b];
    const { factors, targets, passes } = block;
    const own = block.tables.fill(0);
    for (let i = 0; i < factors.length; i++) {
      const f = factors[i];
      if (!isClause(network, f)) this.#expect(f, this.#offsets[b] + targets[i], own, targets[i]);
      else {
        const others = this.#failure(f, b);
        const score = others > 0 ? others * tables[network.tableStart[f]] : 0;
        block.forEachFailure(
          i,
          (v) => this.#blockOf[v] === b,
          (entry) => (own[entry] += score),
        );
      }
    }
    let entropy = passes.sum(own) ?? NaN;
    const beliefs = this.#beliefs.subarray(this.#offsets[b], this.#offsets[b] + own.length).fill(0);
    passes.backward(this.#marginals[b].fill(0), beliefs);
    let size = Math.abs(entropy);
    for (let e = 0; e < own.length; e++) {
      if (beliefs[e] === 0) continue;
      entropy -= beliefs[e] * own[e];
      size += Math.abs(beliefs[e] * own[e]);
    }
    this.#entropies[b] = entropy - BELIEF_ROUNDING * (size + block.variables.length);
    this.#noteFailures(b);
    this.budget.spend(70 * factors.length);
  }

  /** E_q[score] + H(q), rounded down, without the scores' constant. */
  value(): number {
    const { network, tables } = this;
    const total = new Total();
    const energy = new Float64Array(1);
    for (const entropy of this.#entropies) total.add(entropy);
    for (let f = 0; f < factorCount(network); f++) {
      energy[0] = 0;
      if (!isClause(network, f)) this.#expect(f, -1, energy, 0);
      else if (this.#failure(f, -1) > 0) {
        energy[0] = this.#failure(f, -1) * tables[network.tableStart[f]];
      }
      total.add(energy[0]);
    }
    this.budget.spend(35 * factorCount(network) + 5 * entryCount(network));
    return total.value - BELIEF_ROUNDING * total.magnitude;
  }

  marginals(): Float64Array {
    const { sizes } = this.network;
    const [all, start] = [new Float64Array(valueCount(sizes)), valueStarts(sizes)];
    this.blocks.forEach(({ variables }, b) => {
      let at = 0;
      for (const v of variables) {
        for (let x = 0; x < sizes[v]; x++) {
          all[start[v] + x] = this.#marginals[b][at++];
        }
      }
    });
    return all;
  }

  /** Draws a world from q, as the last updates left it. */
  draw(random: Random): World {
    const world = new Int32Array(this.network.sizes.length);
    for (const block of this.blocks) block.sample(world, random);
    return world;
  }

  /** Adds a table's expected score to `out`, for each configuration of the block whose beliefs begin at `open`. */
  #expect(f: number, open: number, out: Float64Array, to: number): void {
    const { sizes, scopeStart, scopes, tableStart } = this.network;
    const { tables } = this;
    const beliefs = this.#beliefs;
    const arity = scopeStart[f + 1] - scopeStart[f];
    const [digits, radices, strides, owners, indices] = this.#odometer;
    // indices[0] follows the open block in `out`, and the others follow their blocks' beliefs.
    let portions = 1;
    indices[0] = to;
    for (let j = 0, k = scopeStart[f]; j < arity; j++, k++) {
      const base = this.#base[k];
      let owner = base === open ? 0 : 1;
      while (owner > 0 && owner < portions && indices[owner] !== base) owner++;
      if (owner === portions) indices[portions++] = base;
      owners[j] = owner;
      digits[j] = 0;
      radices[j] = sizes[scopes[k]];
      strides[j] = this.#stride[k];
    }
    for (let e = tableStart[f]; e < tableStart[f + 1]; e++) {
      if (tables[e] !== 0) {
        let chance = 1;
        for (let p = 1; p < portions; p++) chance *= beliefs[indices[p]];
        if (chance > 0) out[indices[0]] += chance * tables[e];
      }
      for (let j = arity - 1; j >= 0; j--) {
        indices[owners[j]] += strides[j];
        if (++digits[j] < radices[j]) break;
        indices[owners[j]] -= strides[j] * radices[j];
        digits[j] = 0;
      }
    }
  }

  /** The probability that a clause's literals all fail, but for those in one block. */
  #failure(f: number, except: number): number {
    let chance = 1;
    for (const [b, own] of this.#failures.get(f) ?? []) if (b !== except) chance *= own;
    return chance;
  }

  #noteFailures(b: number): void {
    const block = this.blocks[b];
    for (let i = 0; this.#failures.size > 0 && i < block.factors.length; i++) {
      if (!isClause(this.network, block.factors[i])) continue;
      let chance = 0;
      block.forEachFailure(
        i,
        (v) => this.#blockOf[v] === b,
        (entry) => (chance += this.#beliefs[this.#offsets[b] + entry]),
      );
      this.#failures.get(block.factors[i])?.set(b, chance);
    }
  }
}
