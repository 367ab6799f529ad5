import { Growing } from "../../../support/collections.js";
import { factorCount, type Structure } from "../graph/network.js";

/**
 * The buckets of an elimination, in the order in which they are summed. A bucket sums its variable out of
 * its inputs, and sends the result on as a message. A variable has several buckets, one after another,
 * where its inputs together would pass the cap on a table's size: those are its mini-buckets.
 */
export interface BucketPlan {
  /** It has no long clauses. */
  readonly structure: Structure;
  readonly variable: Int32Array;
  /** The scope of each bucket's message, in the order of elimination. The last varies fastest. */
  readonly scopeStart: Int32Array;
  readonly scopes: Int32Array;
  /** An input is the factor f ≥ 0, or the message of the bucket ~f. */
  readonly inputStart: Int32Array;
  readonly inputs: Int32Array;
  /** The entries of each bucket's message. */
  readonly messageSize: Float64Array;
  /** Whether no variable has mini-buckets. */
  readonly isExact: boolean;
}

/** The number of values of a bucket's variable. */
export function valuesOf({ structure, variable }: BucketPlan, bucket: number): number {
  return structure.sizes[variable[bucket]];
}

/** Whether a bucket is one of several mini-buckets. */
export function isSplit({ variable }: BucketPlan, bucket: number): boolean {
  return variable[bucket - 1] === variable[bucket] || variable[bucket + 1] === variable[bucket];
}

/** One past the last bucket of the variable that this bucket eliminates. */
export function endOfVariable({ variable }: BucketPlan, bucket: number): number {
  let end = bucket + 1;
  while (variable[end] === variable[bucket]) end++;
  return end;
}

/** An input looks for its place among so many of the latest mini-buckets that it meets, or that have room. */
const CANDIDATES = 24;

export function planBuckets(structure: Structure, order: Int32Array, cap = Infinity): BucketPlan {
  const { sizes } = structure;
  const factors = factorCount(structure);
  const position = new Int32Array(sizes.length);
  order.forEach((v, i) => (position[v] = i));
  const [variable, scopeStart, scopes, inputStart, inputs] = [0, 0, 0, 0, 0].map(
    () => new Growing(Int32Array),
  );
  const messageSize = new Growing(Float64Array);
  scopeStart.push(0);
  inputStart.push(0);

  // Each variable's inputs wait in a linked list, in which messages are numbered after the factors.
  const head = new Int32Array(sizes.length).fill(-1);
  const next = new Growing(Int32Array);
  const wait = (v: number): void => void (head[v] = next.push(head[v]));
  for (let f = 0; f < factors; f++) {
    let first = structure.scopes[structure.scopeStart[f]];
    for (let k = structure.scopeStart[f] + 1; k < structure.scopeStart[f + 1]; k++) {
      if (position[structure.scopes[k]] < position[first]) first = structure.scopes[k];
    }
    wait(first);
  }

  /** Adds the variables of an input that are not in `scope` yet, but for the one being eliminated. */
  const seen = new Int32Array(sizes.length).fill(-1);
  let stamp = 0;
  function gather(item: number, v: number, scope: number[]): void {
    const isFactor = item < factors;
    const start = isFactor ? structure.scopeStart : scopeStart.values;
    const all = isFactor ? structure.scopes : scopes.values;
    const i = isFactor ? item : item - factors;
    for (let k = start[i]; k < start[i + 1]; k++) {
      if (all[k] !== v && seen[all[k]] !== stamp) scope.push(all[k]);
      seen[all[k]] = stamp;
    }
  }

  function unionOf(items: readonly number[], v: number): number[] {
    const scope: number[] = [];
    stamp++;
    for (const item of items) gather(item, v, scope);
    return scope;
  }

  function addBucket(v: number, items: readonly number[], scope: number[]): void {
    scope.sort((a, b) => position[a] - position[b]);
    variable.push(v);
    for (const other of scope) scopes.push(other);
    scopeStart.push(scopes.length);
    for (const item of items) inputs.push(item < factors ? item : ~(item - factors));
    inputStart.push(inputs.length);
    messageSize.push(sizeOf(scope, sizes));
    if (scope.length > 0) wait(scope[0]);
    else next.push(-1);
  }

  for (const v of order) {
    const items: number[] = [];
    for (let item = head[v]; item >= 0; item = next.values[item]) items.push(item);
    const union = unionOf(items, v);
    if (sizes[v] * sizeOf(union, sizes) <= cap || items.length === 1) addBucket(v, items, union);
    else {
      const own = items.map((item) => unionOf([item], v));
      for (const bin of pack(own, sizes, position, cap / sizes[v])) {
        const members = bin.map((i) => items[i]);
        addBucket(v, members, unionOf(members, v));
      }
    }
  }
  return {
    structure,
    variable: variable.done(),
    scopeStart: scopeStart.done(),
    scopes: scopes.done(),
    inputStart: inputStart.done(),
    inputs: inputs.done(),
    messageSize: messageSize.done(),
    isExact: variable.length === sizes.length,
  };
}

function sizeOf(scope: readonly number[], sizes: Int32Array): number {
  let size = 1;
  for (const v of scope) size *= sizes[v];
  return size;
}

/**
 * Packs scopes into bins within a size, largest first, each where it adds least. Among equals, those
 * that are eliminated last go first: then the bins of neighbouring variables line up, and their
 * messages can share a bucket later.
 */
function pack(
  scopes: readonly number[][],
  sizes: Int32Array,
  position: Int32Array,
  cap: number,
): number[][] {
  const size = scopes.map((scope) => sizeOf(scope, sizes));
  const last = scopes.map((scope) =>
    scope.reduce((latest, v) => Math.max(latest, position[v]), -1),
  );
  const bins: { members: number[]; size: number; shared: number }[] = [];
  const binsWith = new Map<number, typeof bins>();
  let roomy: typeof bins = [];

  for (const i of [...scopes.keys()].sort((a, b) => size[b] - size[a] || last[b] - last[a])) {
    const candidates = roomy.slice(-CANDIDATES);
    for (const v of scopes[i]) {
      const holders = binsWith.get(v) ?? [];
      for (let k = Math.max(0, holders.length - CANDIDATES); k < holders.length; k++) {
        if ((holders[k].shared *= sizes[v]) === sizes[v]) candidates.push(holders[k]);
      }
    }
    let best = scopes[i].length === 0 ? bins.at(0) : undefined;
    for (const bin of candidates) {
      const fits = bin.size * size[i] <= Math.max(cap, bin.size) * bin.shared;
      if (fits && (!best || bin.shared > best.shared)) best = bin;
    }
    for (const bin of candidates) bin.shared = 1;
    if (!best) {
      bins.push((best = { members: [], size: 1, shared: 1 }));
      roomy.push(best);
    }
    best.members.push(i);
    for (const v of scopes[i]) {
      const holders = binsWith.get(v) ?? [];
      if (holders.lastIndexOf(best) >= 0) continue;
      holders.push(best);
      binsWith.set(v, holders);
      best.size *= sizes[v];
    }
    if (2 * best.size > cap) roomy = roomy.slice(-2 * CANDIDATES).filter((bin) => bin !== best);
  }
  return bins.map(({ members }) => members);
}

/** The steps for an entry of a bucket in scaled arithmetic, and where it takes an exp and a ln. */
const [PLAIN_COST, LOG_COST] = [1.2, 7];

/** The steps of one forward pass through a bucket. */
export function bucketCost(
  { structure, variable, messageSize, inputStart }: BucketPlan,
  bucket: number,
  inLogs = false,
): number {
  const inputs = inputStart[bucket + 1] - inputStart[bucket];
  const entries = messageSize[bucket] * structure.sizes[variable[bucket]];
  return (
    90 +
    (inLogs ? LOG_COST : PLAIN_COST) * entries +
    inputs * (40 + Math.min(entries, 64 + entries / 16))
  );
}

export function planCost(plan: BucketPlan, inLogs = false): number {
  let cost = 0;
  for (let bucket = 0; bucket < plan.variable.length; bucket++) {
    cost += bucketCost(plan, bucket, inLogs);
  }
  return cost;
}
