import { listsOf } from "../../../support/collections.js";
import { sum } from "../../../support/numeric.js";
import { type BucketPlan, planBuckets } from "./plan.js";

/** Where each bucket's message lies in one array. */
export interface MessagePlaces {
  readonly offset: Float64Array;
  readonly length: number;
}

/**
 * To save memory, the buckets may be cut into segments that take turns in the same space. Only messages
 * between segments then last, and the backward pass computes the others again.
 */
export interface MessageLayout extends MessagePlaces {
  readonly plan: BucketPlan;
  /** The first bucket of each segment, and then the number of buckets. Empty if there is no backward pass. */
  readonly cuts: readonly number[];
  /** The places of the beliefs in the messages. */
  readonly beliefs: MessagePlaces;
}

/** Up to so many entries, all messages are kept. */
export const ROOMY = 2 ** 22;

export function keepingAll(plan: BucketPlan): MessageLayout {
  const offset = new Float64Array(plan.variable.length);
  let length = 0;
  plan.messageSize.forEach((size, bucket) => (length = (offset[bucket] = length) + size));
  return { plan, offset, length, cuts: [0, offset.length], beliefs: { offset, length } };
}

/** For an exact plan: the same sums in little memory. */
export function inSegments(given: BucketPlan): MessageLayout {
  const total = sum(given.messageSize);
  let best = keepingAll(given);
  if (total <= ROOMY) return best;
  const plan = planBuckets(given.structure, depthFirst(given));
  const parent = parentsOf(plan);
  const beliefs = whileUnread(plan);
  best = { ...keepingAll(plan), beliefs };
  for (let room = total / 2; room >= Math.max(ROOMY / 4, total / 200); room /= 1.5) {
    const layout = cut(plan, parent, room);
    if (layout.length < 0.9 * best.length) best = { ...layout, beliefs };
  }
  return best;
}

/** For log Z alone, a message can go once it has been read, as the belief in it can. */
export function forwardOnly(layout: MessageLayout): MessageLayout {
  return { ...layout, ...layout.beliefs, cuts: [] };
}

/** Each message takes the first gap that fits it, from its own bucket to the one that reads it. */
function whileUnread({ messageSize, inputStart, inputs }: BucketPlan): MessagePlaces {
  const offset = new Float64Array(messageSize.length);
  const gaps = [{ from: 0, to: Infinity }];
  let length = 0;
  messageSize.forEach((size, bucket) => {
    const place = gaps.findIndex(({ from, to }) => to - from >= size);
    offset[bucket] = gaps[place].from;
    length = Math.max(length, (gaps[place].from += size));
    if (gaps[place].from === gaps[place].to) gaps.splice(place, 1);
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      if (inputs[k] >= 0) continue;
      const freed = { from: offset[~inputs[k]], to: offset[~inputs[k]] + messageSize[~inputs[k]] };
      const next = gaps.findIndex(({ from }) => from >= freed.to);
      if (gaps[next].from === freed.to) freed.to = gaps.splice(next, 1)[0].to;
      if (gaps[next - 1]?.to === freed.from) gaps[next - 1].to = freed.to;
      else gaps.splice(next, 0, freed);
    }
  });
  return { offset, length };
}

function cut(plan: BucketPlan, parent: Int32Array, room: number): Omit<MessageLayout, "beliefs"> {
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
function parentsOf({ inputStart, inputs, variable }: BucketPlan): Int32Array {
  const parent = new Int32Array(variable.length).fill(-1);
  for (let bucket = 0; bucket < parent.length; bucket++) {
    for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
      if (inputs[k] < 0) parent[~inputs[k]] = bucket;
    }
  }
  return parent;
}

/** An order with the same buckets, in which each subtree is finished before the next begins. */
function depthFirst(plan: BucketPlan): Int32Array {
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
