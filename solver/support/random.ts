import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";

/** A source of numbers between 0 and 1. */
export type Random = () => number;

/**
 * The random numbers of one seed and one stream, from xoroshiro128+ (Blackman and Vigna, 2021). The seed and the stream
 * are hashed into its 128 bits of state, so different pairs start at unrelated places of a cycle of 2^128 − 1 numbers.
 */
export function seededRandom(seed: number, stream = 0): Random {
  const state = [seed | 0, Math.floor(seed / 2 ** 32), stream | 0, GOLDEN];
  // Each step can be undone, so no two pairs get the same state.
  for (let i = 0; i < 12; i++) state[(i + 1) % 4] ^= scrambled(state[i % 4] + GOLDEN);
  return generatorAt(state);
}

/** A stream of its own, as for one chain. What it gives does not depend on how much other streams are used later. */
export function branchOf(random: Random): Random {
  return generatorAt([0, 1, 2, 3].map(() => scrambled(Math.floor(random() * 2 ** 32))));
}

/** It never gives 0, at which even the least likely event would happen. */
function generatorAt(state: number[]): Random {
  const generator = xoroshiro128plusFromState(state);
  return () => ((generator.next() >>> 0) + 0.5) / 2 ** 32;
}

/**
 * Well-spread numbers that are the same in every release: a Weyl sequence through a 32-bit hash. They break ties in
 * searches, and make the random evidence that a stored config names by its seed. No estimate may rest on them.
 */
export function fixedSequence(seed = 1): Random {
  let state = (seed | 0) ^ Math.imul(Math.floor(seed / 2 ** 32), 0x85ebca6b);
  return () => (scrambled((state = (state + GOLDEN) | 0)) >>> 0) / 2 ** 32;
}

/** 2^32 over the golden ratio. */
const GOLDEN = 0x9e3779b9 | 0;

/** A one-to-one hash of 32 bits. */
function scrambled(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return bits ^ (bits >>> 15);
}

/** One of 0 … n − 1. */
export function below(n: number, random: Random): number {
  return Math.floor(random() * n);
}

export function pick<T>(items: ArrayLike<T>, random: Random): T {
  return items[below(items.length, random)];
}

export function shuffled<T>(items: readonly T[], random: Random): T[] {
  return items
    .map((item) => ({ item, key: random() }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}

/** 0 … n − 1 in a random order. */
export function permutation(n: number, random: Random): Int32Array {
  const order = new Int32Array(n);
  for (let i = 0; i < n; i++) {
    const j = Math.floor(random() * (i + 1));
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}

/** One of the first `count` places, by their shares of the total. Never one of probability 0. */
export function draw(
  probabilities: Float64Array,
  count: number,
  random: Random,
  total = 1,
): number {
  let left = total * random();
  let drawn = 0;
  for (let i = 0; i < count && left >= 0; i++) {
    if (probabilities[i] > 0) drawn = i;
    left -= probabilities[i];
  }
  return drawn;
}
