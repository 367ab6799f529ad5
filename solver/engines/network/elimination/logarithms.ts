import { shiftToZero } from "../../../support/numeric.js";
import type { World } from "../graph/network.js";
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
import { SUM } from "./combinations.js";
import { bucketCost, isSplit, valuesOf } from "./plan.js";
import { spreadBeliefs } from "./spread.js";
import { plainMaximum, powerBeliefs, powerSum } from "./sums.js";

/** What sets mini-buckets apart from buckets, whose weights are all 1 and whose shifts are 0. */
export interface Weighting {
  /** By bucket. Those of one variable sum to 1 for a bound on log Z, and are all 0 for one on the best score. */
  readonly weights: Float64Array;
  /** By bucket and value. Those of one variable and value sum to 0. */
  readonly shifts: Float64Array;
  readonly shiftStart: Int32Array;
  /** Written by the backward pass, by bucket: H(variable | the message's scope). */
  readonly entropies: Float64Array;
}

/** Tables as scores. A bucket of weight w sends w ln Σ_x exp(table / w), which at w = 0 is the maximum. */
export class Logarithms implements Arithmetic {
  readonly #tables: BucketTables;

  constructor(
    private readonly workspace: Workspace,
    scores: Float64Array,
    private readonly weighting?: Weighting,
  ) {
    this.#tables = { factors: scores, messages: workspace.messages };
  }

  send(bucket: number): number {
    const { layout, messages } = this.workspace;
    const w = this.#weightOf(bucket);
    const from = layout.offset[bucket] | 0;
    for (const table = this.open(bucket); !table.isDone; table.next()) {
      if (w > 0) powerSum(table.load(), w, messages, from + table.position);
      else plainMaximum(table.load(), messages, from + table.position);
    }
    return shiftToZero(messages, from, (from + layout.plan.messageSize[bucket]) | 0);
  }

  /** A variable's marginal is the mixture of those in its mini-buckets, by their weights. */
  distribute(bucket: number, beliefs: BucketBeliefs): void {
    const { layout } = this.workspace;
    const table = this.open(bucket);
    const w = this.#weightOf(bucket);
    const { above, from } = beliefsAbove(layout, bucket, beliefs);
    const first = firstValue(this.workspace, bucket);
    const needsEntropy = isSplit(layout.plan, bucket);
    let entropy = 0;
    spreadBeliefs(table, this.workspace, bucket, beliefs, (sums) => {
      entropy += powerBeliefs(table.load(), w, above, from + table.position, sums, needsEntropy);
      for (let x = 0; x < table.values; x++) beliefs.marginals[first + x] += w * sums[x];
    });
    if (this.weighting) this.weighting.entropies[bucket] = entropy;
  }

  scoresGiven(bucket: number, world: World, out: Float64Array): void {
    const { line } = this.workspace.scratch;
    const { weighting } = this;
    const { layout, messages } = this.workspace;
    const { variable, inputStart, inputs } = layout.plan;
    const values = valuesOf(layout.plan, bucket);
    for (let x = 0; x < values; x++) {
      out[x] = weighting ? weighting.shifts[weighting.shiftStart[bucket] + x] : 0;
    }
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      findLine(layout, inputs[k], variable[bucket], world, line);
      const table = inputs[k] >= 0 ? this.#tables.factors : messages;
      for (let x = 0; x < values; x++) out[x] += table[line.at + x * line.step];
    }
  }

  normalize(bucket: number, scores: Float64Array): void {
    const values = valuesOf(this.workspace.layout.plan, bucket);
    const w = this.#weightOf(bucket);
    let top = -Infinity;
    for (let x = 0; x < values; x++) if (scores[x] > top) top = scores[x];
    for (let x = 0; x < values; x++) {
      const score = scores[x];
      scores[x] = score === -Infinity ? 0 : score === top ? 1 : Math.exp((score - top) / w);
    }
    normalizeInPlace(scores, values);
  }

  /** The sum of a bucket's inputs and its shifts. */
  open(bucket: number): BucketTable {
    const { layout, budget } = this.workspace;
    const { weighting } = this;
    budget.spend(bucketCost(layout.plan, bucket, this.#weightOf(bucket) > 0));
    const from = weighting?.shiftStart[bucket];
    return this.workspace.scratch.table.open(
      layout,
      bucket,
      this.#tables,
      SUM,
      weighting?.shifts,
      from,
    );
  }

  #weightOf(bucket: number): number {
    return this.weighting ? this.weighting.weights[bucket] : 1;
  }
}
