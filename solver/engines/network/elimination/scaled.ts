import type { Total } from "../../../support/numeric.js";
import { entryCount, factorCount, type World } from "../graph/network.js";
import {
  type Arithmetic,
  type BucketBeliefs,
  beliefsAbove,
  findLine,
  firstValue,
  normalizeInPlace,
  type Workspace,
} from "./arithmetic.js";
import { BucketTable, type BucketTables } from "./bucket-table.js";
import { PRODUCT } from "./combinations.js";
import { bucketCost, valuesOf } from "./plan.js";
import { spreadBeliefs } from "./spread.js";

/** A product of scaled tables is safe from underflow and overflow within so many nats of 1. */
const RANGE = 690;
/** A message of up to so many entries is always rescaled. */
const SMALL_MESSAGE = 256;

/**
 * Exact sums without exp or ln: each table is kept as exp(score), divided by about its largest entry. Its
 * span is how many nats its entries may lie from 1, and the spans of a bucket's inputs add up.
 */
export class Scaled implements Arithmetic {
  readonly #tables: BucketTables;
  readonly #factorSpan: Float64Array;
  readonly #messageSpan: Float64Array;
  /** What each message has been multiplied by. */
  readonly #scale: Float64Array;

  constructor(private readonly workspace: Workspace) {
    const { structure, variable } = workspace.layout.plan;
    const factors = new Float64Array(entryCount(structure));
    this.#tables = { factors, messages: workspace.messages };
    this.#factorSpan = new Float64Array(factorCount(structure));
    this.#messageSpan = new Float64Array(variable.length);
    this.#scale = new Float64Array(variable.length);
  }

  /** Sets each factor to exp(score − the best of its table), and adds those best scores to `removed`. */
  load(scores: Float64Array, removed: Total): this {
    const { tableStart } = this.workspace.layout.plan.structure;
    const { factors } = this.#tables;
    for (let f = 0; f < this.#factorSpan.length; f++) {
      let high = -Infinity;
      let low = Infinity;
      for (let e = tableStart[f]; e < tableStart[f + 1]; e++) {
        if (scores[e] > high) high = scores[e];
        if (scores[e] < low && scores[e] > -Infinity) low = scores[e];
      }
      for (let e = tableStart[f]; e < tableStart[f + 1]; e++) {
        factors[e] =
          scores[e] === -Infinity ? 0 : scores[e] === high ? 1 : Math.exp(scores[e] - high);
      }
      this.#factorSpan[f] = high > -Infinity ? high - low : 0;
      if (high > -Infinity) removed.add(high);
    }
    this.workspace.budget.spend(6 * factors.length);
    return this;
  }

  send(bucket: number): number {
    const { layout, messages } = this.workspace;
    const { inputStart, inputs, messageSize } = layout.plan;
    let span = 0;
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      span += inputs[k] >= 0 ? this.#factorSpan[inputs[k]] : this.#messageSpan[~inputs[k]];
    }
    if (span > RANGE) return NaN;

    const from = layout.offset[bucket] | 0;
    const table = this.#open(bucket);
    for (; !table.isDone; table.next()) table.sumInto(messages, from + table.position);

    // A sum of v terms is at most ln v < v / 2 nats larger. A large message is rescaled only when its
    // span has grown, as that takes two more passes over it.
    this.#scale[bucket] = 1;
    this.#messageSpan[bucket] = span + table.values / 2;
    const canWait = messageSize[bucket] > SMALL_MESSAGE && this.#messageSpan[bucket] < RANGE / 4;
    return canWait ? 0 : this.#rescale(bucket, from, (from + messageSize[bucket]) | 0);
  }

  /** The belief in an entry of the table is its share of the sum that it went into, times the belief in that sum. */
  distribute(bucket: number, beliefs: BucketBeliefs): void {
    const { layout, messages } = this.workspace;
    const table = this.#open(bucket);
    const { values, width } = table;
    const { above, from } = beliefsAbove(layout, bucket, beliefs);
    const sent = layout.offset[bucket] | 0;
    const first = firstValue(this.workspace, bucket);
    const scale = this.#scale[bucket];
    const ratios = this.workspace.scratch.ratios.take(width);
    spreadBeliefs(table, this.workspace, bucket, beliefs, (sums) => {
      divide(ratios, above, from + table.position, messages, sent + table.position, width, scale);
      table.weigh(ratios, sums);
      for (let x = 0; x < values; x++) beliefs.marginals[first + x] += sums[x];
    });
  }

  scoresGiven(bucket: number, world: World, out: Float64Array): void {
    const { layout, messages } = this.workspace;
    const { variable, inputStart, inputs } = layout.plan;
    const values = valuesOf(layout.plan, bucket);
    const { line } = this.workspace.scratch;
    for (let x = 0; x < values; x++) out[x] = 1;
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      findLine(layout, inputs[k], variable[bucket], world, line);
      const table = inputs[k] >= 0 ? this.#tables.factors : messages;
      for (let x = 0; x < values; x++) out[x] *= table[line.at + x * line.step];
    }
  }

  normalize(bucket: number, scores: Float64Array): void {
    normalizeInPlace(scores, valuesOf(this.workspace.layout.plan, bucket));
  }

  #open(bucket: number): BucketTable {
    const { layout, budget } = this.workspace;
    budget.spend(bucketCost(layout.plan, bucket));
    return this.workspace.scratch.table.open(layout, bucket, this.#tables, PRODUCT);
  }

  /** Divides a message by its largest entry, and returns the logarithm of that. */
  #rescale(bucket: number, from: number, end: number): number {
    const { messages } = this.workspace;
    let high = 0;
    let low = Infinity;
    for (let i = from; i < end; i++) {
      if (messages[i] > high) high = messages[i];
      if (messages[i] < low && messages[i] > 0) low = messages[i];
    }
    const scale = (this.#scale[bucket] = 1 / high);
    for (let i = from; i < end; i++) messages[i] *= scale;
    this.#messageSpan[bucket] = end - from > 1 ? Math.log(high) - Math.log(low) : 0;
    return Math.log(high);
  }
}

/** The belief in each entry of a message, per unit of the sum that it came from. */
function divide(
  out: Float64Array,
  beliefs: Float64Array,
  at: number,
  messages: Float64Array,
  from: number,
  width: number,
  scale: number,
): void {
  for (let t = 0; t < width; t++) {
    const message = messages[from + t];
    out[t] = message > 0 ? (beliefs[at + t] / message) * scale : 0;
  }
}
