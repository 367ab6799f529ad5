import type { Budget } from "../../../support/budget.js";
import { Scratch } from "../../../support/collections.js";
import type { World } from "../graph/network.js";
import { BucketTable, type BucketTables } from "./bucket-table.js";
import type { MessageLayout } from "./layout.js";
import { Input } from "./tiles.js";

/** Room for the work on one bucket. Small plans that never run at the same time may share it. */
export class BucketScratch {
  readonly table = new BucketTable();
  /** The sum of all tiles, and one number for each column of a tile. */
  readonly tiles = new Scratch();
  readonly ratios = new Scratch();
  /** Each has one number for each value of the bucket's variable. */
  readonly values = new Scratch();
  readonly totals = new Scratch();
  readonly input = new Input();
  readonly line: StridedEntries = { at: 0, step: 0 };
}

/** What the passes over one plan share, whatever their arithmetic. */
export interface Workspace {
  readonly layout: MessageLayout;
  readonly messages: Float64Array;
  readonly budget: Budget;
  /** Where the values of each variable begin among the marginals. */
  readonly valueStart: Int32Array;
  readonly scratch: BucketScratch;
}

/** Where a backward pass adds its beliefs: in factors' entries, in messages' entries, and in variables' values. */
export interface BucketBeliefs extends BucketTables {
  readonly marginals: Float64Array;
}

/** The work on one bucket, with tables either as scaled numbers or as logarithms. */
export interface Arithmetic {
  /** Computes the message. Returns the logarithm of the factor taken out of it, or NaN if it cannot be held. */
  send(bucket: number): number;
  /** Turns the beliefs in the bucket's message into beliefs in its inputs and its variable. */
  distribute(bucket: number, beliefs: BucketBeliefs): void;
  /** Writes the bucket's table at each value of its variable, given the rest of the world. */
  scoresGiven(bucket: number, world: World, out: Float64Array): void;
  /** Turns those into P(variable | the rest of the bucket), or all zeros where the rest is impossible. */
  normalize(bucket: number, scores: Float64Array): void;
}

const CERTAIN = Float64Array.of(1);

/** The beliefs in a bucket's message, and where they begin. A message without variables is certain. */
export function beliefsAbove(
  { plan, beliefs }: MessageLayout,
  bucket: number,
  { messages }: BucketTables,
): { above: Float64Array; from: number } {
  return plan.messageSize[bucket] === 1
    ? { above: CERTAIN, from: 0 }
    : { above: messages, from: beliefs.offset[bucket] | 0 };
}

/** Where the values of a bucket's variable begin among the marginals. */
export function firstValue({ layout, valueStart }: Workspace, bucket: number): number {
  return valueStart[layout.plan.variable[bucket]];
}

/** The entries of one input along a bucket's variable: the value x is at `at + x · step`. */
export interface StridedEntries {
  at: number;
  step: number;
}

/** Writes to `line` where an input meets a world, with the variable `own` left open. */
export function findLine(
  layout: MessageLayout,
  input: number,
  own: number,
  world: World,
  line: StridedEntries,
): void {
  const { plan, offset } = layout;
  const { sizes, tableStart } = plan.structure;
  const { scopeStart, scopes } = input >= 0 ? plan.structure : plan;
  const index = input >= 0 ? input : ~input;
  let at = (input >= 0 ? tableStart[input] : offset[index]) | 0;
  for (let k = scopeStart[index + 1] - 1, stride = 1; k >= scopeStart[index]; k--) {
    if (scopes[k] === own) line.step = stride;
    else at += stride * world[scopes[k]];
    stride *= sizes[scopes[k]];
  }
  line.at = at;
}

/** Scales the first `count` numbers to sum to 1, unless all are 0. */
export function normalizeInPlace(values: Float64Array, count: number): void {
  let total = 0;
  for (let x = 0; x < count; x++) total += values[x];
  for (let x = 0; total > 0 && x < count; x++) values[x] /= total;
}
