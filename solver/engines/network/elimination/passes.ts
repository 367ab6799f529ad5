import type { Budget } from "../../../support/budget.js";
import { Total } from "../../../support/numeric.js";
import { valueStarts } from "../graph/network.js";
import { type Arithmetic, BucketScratch, type Workspace } from "./arithmetic.js";
import type { MessageLayout } from "./layout.js";
import { Logarithms } from "./logarithms.js";
import { bucketCost, type BucketPlan } from "./plan.js";
import { Scaled } from "./scaled.js";

const NONE: Float64Array = new Float64Array(0);

/**
 * The two passes of bucket elimination. Forward, each bucket sums its variable out and sends the rest on.
 * Backward, each turns the beliefs in its message into beliefs in its inputs. A pass that is `stoppable`
 * gives up when the time is up.
 */
export class Passes implements Workspace {
  readonly plan: BucketPlan;
  readonly messages: Float64Array;
  readonly valueStart: Int32Array;
  /** Beside `messages`: the probability of each entry, from the last backward pass. */
  beliefs = NONE;
  /** The size of the terms that the last forward pass summed, which bounds its rounding error. */
  magnitude = 0;
  /** That of the last forward pass. It reads the messages. */
  arithmetic!: Arithmetic;
  #scaled: Scaled | undefined;

  constructor(
    readonly layout: MessageLayout,
    readonly budget: Budget,
    readonly scratch = new BucketScratch(),
  ) {
    this.plan = layout.plan;
    this.valueStart = valueStarts(layout.plan.structure.sizes);
    this.messages = new Float64Array(layout.length);
  }

  /** ln Σ exp(score) over all worlds: in scaled numbers, or in logarithms where the scores span too much. */
  sum(scores: Float64Array, stoppable = false): number | undefined {
    const removed = new Total();
    const scaled = (this.#scaled ??= new Scaled(this)).load(scores, removed);
    const logZ = this.forward(scaled, stoppable, undefined, removed);
    return Number.isNaN(logZ) ? this.forward(new Logarithms(this, scores), stoppable) : logZ;
  }

  /** Sends every message, and returns the sum of the logarithms taken out of them. */
  forward(
    arithmetic: Arithmetic,
    stoppable: boolean,
    beforeBucket?: (bucket: number) => void,
    removed = new Total(),
  ): number | undefined {
    const buckets = this.plan.variable.length;
    this.arithmetic = arithmetic;
    for (let bucket = 0; bucket < buckets; bucket++) {
      if (stoppable && this.budget.isUp) return undefined;
      beforeBucket?.(bucket);
      const logarithm = arithmetic.send(bucket);
      if (!(logarithm > -Infinity)) return logarithm;
      removed.add(logarithm);
    }
    this.magnitude = removed.magnitude + buckets;
    return removed.value;
  }

  /**
   * Adds each variable's marginal to `marginals`, and the probability of each factor's entries to `entries`.
   * Returns whether it has finished.
   */
  backward(marginals: Float64Array, entries = NONE, stoppable = false): boolean {
    const { plan, layout } = this;
    if (this.beliefs === NONE) this.beliefs = new Float64Array(layout.beliefs.length);
    const beliefs = { factors: entries, messages: this.beliefs, marginals };
    return this.inReverse((bucket) => {
      for (let k = plan.inputStart[bucket]; k < plan.inputStart[bucket + 1]; k++) {
        const child = ~plan.inputs[k];
        if (child < 0) continue;
        const from = layout.beliefs.offset[child];
        this.beliefs.fill(0, from, from + plan.messageSize[child]);
      }
      this.arithmetic.distribute(bucket, beliefs);
      this.budget.spend(bucketCost(plan, bucket) / 2);
    }, stoppable);
  }

  /** Visits the buckets from the last to the first, each while the messages that it reads are in memory. */
  inReverse(visit: (bucket: number) => void, stoppable = false): boolean {
    const { cuts } = this.layout;
    const last = cuts.length - 2;
    for (let segment = last; segment >= 0; segment--) {
      const [first, end] = [cuts[segment], cuts[segment + 1]];
      // Later segments have overwritten this one's messages.
      if (segment < last) {
        for (let bucket = first; bucket < end; bucket++) this.arithmetic.send(bucket);
      }
      for (let bucket = end - 1; bucket >= first; bucket--) {
        if (stoppable && this.budget.isUp) return false;
        visit(bucket);
      }
    }
    return true;
  }
}
