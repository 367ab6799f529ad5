import { listsOf } from "../collections.js";
import { sum } from "../numeric.js";
import { type Plan, planBuckets } from "./plan.js";

/**
 * Where each message lies in one array. To save memory, the buckets may be cut into segments that take
 * turns in the same space. Only messages between segments then last, and the backward pass computes
 * the others again.
 */
export interface Layout {
  readonly plan: Plan;
  readonly offset: Float64Array;
  readonly length: number;
  /** The first bucket of each segment, and then the number of buckets. */
  readonly cuts: readonly number[];
}

/** Up to so many entries, all messages are kept. */
const ROOMY = 2 ** 22;

export function keepingAll(plan: Plan): Layout {
  const offset = new Float64Array(plan.variable.length);
  let length = 0;
  plan.messageSize.forEach((size, bucket) => (length = (offset[bucket] = length) + size));
  return { plan, offset, length, cuts: [0, offset.length] };
}

/** For an exact plan: the same sums in little memory. */
export function inSegments(given: Plan): Layout {
  const total = sum(given.messageSize);
  let best = keepingAll(given);
  if (total <= ROOMY) return best;
  const plan = planBuckets(given.structure, depthFirst(given));
  const parent = parentsOf(plan);
  for (let room = total / 2; room >= Math.max(ROOMY / 4, total / 200); room /= 1.5) {
    const layout = cut(plan, parent, room);
    if (layout.length < 0.9 * best.length) best = layout;
  }
  return best;
}

function cut(plan: Plan, parent: Int32Array, room: number): Layout {
  const { messageSize } = plan;
  const cuts = [0];
  let used = 0;
  messageSize.forEach((size, bucket) => {
    if (used > 0 && (used += size) > room) cuts.push(bucket);
    if (cuts.at(-1) === bucket) used = size;
  });
  cuts.push(messageSize.length);

  const offset = new Float64Array(messageSize.length);
  const lasting: number[] = [];
  let length = 0;
  for (let segment = 0; segment + 1 < cuts.length; segment++) {
    for (let bucket = cuts[segment], end = 0; bucket < cuts[segment + 1]; bucket++) {
      if (parent[bucket] >= cuts[segment + 1]) lasting.push(bucket);
      else length = Math.max(length, (end = (offset[bucket] = end) + messageSize[bucket]));
    }
  }
  for (const bucket of lasting) length = (offset[bucket] = length) + messageSize[bucket];
  return { plan, offset, length, cuts };
}

/** The bucket that takes each message, or −1. */
function parentsOf({ inputStart, inputs, variable }: Plan): Int32Array {
  const parent = new Int32Array(variable.length).fill(-1);
  for (let bucket = 0; bucket < parent.length; bucket++) {
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      if (inputs[k] < 0) parent[~inputs[k]] = bucket;
    }
  }
  return parent;
}

/** An order with the same buckets, in which each subtree is finished before the next begins. */
function depthFirst(plan: Plan): Int32Array {
  const parent = parentsOf(plan);
  const { start, items } = listsOf(parent.length + 1, (visit) =>
    parent.forEach((above, bucket) => visit(above + 1, bucket)),
  );
  const order = new Int32Array(parent.length);
  let left = order.length;
  const stack = [-1];
  for (let bucket = stack.pop(); bucket !== undefined; bucket = stack.pop()) {
    if (bucket >= 0) order[--left] = plan.variable[bucket];
    for (let k = start[bucket + 1]; k < start[bucket + 2]; k++) stack.push(items[k]);
  }
  return order;
}
