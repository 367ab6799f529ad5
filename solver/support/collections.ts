/** The value under `key`, made and stored on first use. */
export function getOrCreate<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = create()));
  return value;
}

/** The value under a key that the caller knows to be there. */
export function lookUp<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) {
    throw new Error(`internal error: nothing is stored under ${String(key)}`);
  }
  return value;
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) getOrCreate(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** Every way to take one item from each list; the last list varies fastest. */
export function cartesian<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>(
    (tuples, list) => tuples.flatMap((tuple) => list.map((item) => [...tuple, item])),
    [[]],
  );
}

/** The ordered choices of so many of the items. */
export function permutations<T>(items: readonly T[], length = items.length): T[][] {
  if (length === 0) return [[]];
  return items.flatMap((item, i) =>
    permutations(items.toSpliced(i, 1), length - 1).map((rest) => [item, ...rest]),
  );
}

/** Union–find over 0 … size − 1. The root of a set is its least member. */
export interface DisjointSets {
  find(member: number): number;
  union(a: number, b: number): number;
}

export function disjointSets(size: number): DisjointSets {
  const parent = new Int32Array(size);
  for (let i = 0; i < size; i++) parent[i] = i;
  const find = (member: number): number => {
    while (parent[member] !== member) member = parent[member] = parent[parent[member]];
    return member;
  };
  const union = (a: number, b: number): number => {
    const rootA = find(a);
    const rootB = find(b);
    return (parent[rootA] = parent[rootB] = Math.min(rootA, rootB));
  };
  return { find, union };
}

/** Computes a value on first use. */
export function once<T>(compute: () => T): () => T {
  let result: { value: T } | undefined;
  return () => (result ??= { value: compute() }).value;
}

/** Computes a value once for each argument, for as long as that argument lives. */
export function memoize<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const known = new WeakMap<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key) as V;
  };
}

/** A typed array that grows at its end. Pages that it has not reached take no memory. */
export class Growing<T extends Int32Array | Float64Array> {
  values: T;
  length = 0;

  constructor(private readonly kind: new (length: number) => T) {
    this.values = new kind(8);
  }

  /** Returns the place of the value. */
  push(value: number): number {
    if (this.length === this.values.length) this.#reserve(this.length + 1);
    this.values[this.length] = value;
    return this.length++;
  }

  /** Adds zeros, and returns the place of the first. */
  extend(count: number): number {
    if (this.length + count > this.values.length) this.#reserve(this.length + count);
    return (this.length += count) - count;
  }

  done(): T {
    return this.values.subarray(0, this.length) as T;
  }

  #reserve(length: number): void {
    const larger = new this.kind(Math.max(length, 4 * this.values.length));
    larger.set(this.values);
    this.values = larger;
  }
}

/** Lists of numbers in one array: list i has the places start[i] … start[i + 1] − 1. */
export interface Lists {
  readonly start: Int32Array;
  readonly items: Int32Array;
}

/** Sorts pairs into lists, keeping their order. `forEachPair` is called twice. */
export function listsOf(
  count: number,
  forEachPair: (visit: (list: number, item: number) => void) => void,
): Lists {
  const start = new Int32Array(count + 2);
  forEachPair((list) => start[list + 2]++);
  for (let i = 2; i < start.length; i++) start[i] += start[i - 1];
  const items = new Int32Array(start[count + 1]);
  forEachPair((list, item) => (items[start[list + 1]++] = item));
  return { start: start.subarray(0, count + 1), items };
}

/** 32 well-mixed bits from a run of whole numbers. */
export function hash(values: ArrayLike<number>, from: number, to: number): number {
  let bits = 0;
  for (let i = from; i < to; i++) {
    bits = Math.imul(bits ^ (values[i] + 1), 0x9e3779b1);
    bits ^= bits >>> 15;
  }
  return bits;
}

/** Room for intermediate numbers, which its owner uses again and again so that a hot loop allocates nothing. */
export class Scratch {
  #values: Float64Array | undefined;

  /** At least so many numbers. They hold whatever the last use left in them. */
  take(length: number): Float64Array {
    if (!this.#values || this.#values.length < length) this.#values = new Float64Array(length);
    return this.#values;
  }
}
