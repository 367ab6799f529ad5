import { getOrCreate, groupBy } from "../support/collections.js";
import { range } from "../support/numeric.js";

export const FALSE = 0;
export const TRUE = 1;
export const UNKNOWN = 2;
export type Truth = typeof FALSE | typeof TRUE | typeof UNKNOWN;

export type Key = number | string;

/** Names a tuple of members. The ith of them is values[slots[i]]. */
export type Keyer = (values: ArrayLike<number>, slots: readonly number[]) => Key;

/** Keys for the members at some positions of a tuple: a number where that is exact, and else a text. */
function keyer(sizes: readonly number[], positions: readonly number[]): Keyer {
  if (positions.reduce((product, i) => product * sizes[i], 1) > Number.MAX_SAFE_INTEGER) {
    return (values, slots) => positions.map((i) => values[slots[i]]).join();
  }
  return (values, slots) => {
    let key = 0;
    for (const i of positions) key = key * sizes[i] + values[slots[i]];
    return key;
  };
}

/** The members that stand at one position of a predicate's facts, given those at some others. */
export interface FactIndex {
  readonly find: (values: ArrayLike<number>, slots: readonly number[]) => readonly number[];
  /** The mean length of the lists that are not empty. */
  readonly usual: number;
}

const NOBODY: readonly number[] = [];

/** What the evidence says of one predicate. */
export class Facts {
  /** The size of each argument's type. */
  readonly sizes: readonly number[];
  /** 0, 1, …: the slots of a plain tuple. */
  readonly positions: readonly number[];
  /** For `!`: a group is the atoms that differ in the marked arguments alone, and each is one of its values. */
  readonly isGrouped: boolean;
  readonly groupOf: Keyer;
  readonly valueOf: Keyer;
  readonly groupSize: number;
  /** The true value of each group that has one. */
  readonly observed = new Map<Key, Key>();
  readonly keyOf: Keyer;
  readonly #known = new Map<Key, Truth>();
  readonly #indexes = new Map<string, FactIndex>();

  constructor(
    sizes: readonly number[],
    readonly marked: readonly number[],
    readonly usual: Truth,
    readonly exceptions: readonly { readonly args: readonly number[]; readonly value: Truth }[],
  ) {
    this.sizes = sizes;
    const positions = (this.positions = range(sizes.length));
    this.isGrouped = marked.length > 0;
    this.keyOf = keyer(sizes, positions);
    this.groupOf = keyer(
      sizes,
      positions.filter((i) => !marked.includes(i)),
    );
    this.valueOf = keyer(sizes, marked);
    this.groupSize = marked.reduce((product, i) => product * sizes[i], 1);
    for (const { args, value } of exceptions) {
      this.#known.set(this.keyOf(args, positions), value);
      if (this.isGrouped && value === TRUE) {
        this.observed.set(this.groupOf(args, positions), this.valueOf(args, positions));
      }
    }
  }

  truth(values: ArrayLike<number>, slots: readonly number[]): Truth {
    const observed =
      this.observed.size > 0 ? this.observed.get(this.groupOf(values, slots)) : undefined;
    if (observed !== undefined) return observed === this.valueOf(values, slots) ? TRUE : FALSE;
    if (this.isGrouped && this.groupSize === 1) return TRUE;
    return this.stated(values, slots);
  }

  /** What the evidence itself says of an atom, without what follows from a `!`. */
  stated(values: ArrayLike<number>, slots: readonly number[]): Truth {
    return (
      (this.#known.size > 0 ? this.#known.get(this.keyOf(values, slots)) : undefined) ?? this.usual
    );
  }

  /** About the share of unknown atoms among those that a join visits. */
  get unknownShare(): number {
    const { usual, exceptions, sizes } = this;
    if (usual === UNKNOWN) {
      return 1 - exceptions.length / sizes.reduce((product, size) => product * size, 1);
    }
    return (
      exceptions.filter(({ value }) => value === UNKNOWN).length / Math.max(1, exceptions.length)
    );
  }

  index(given: readonly number[], position: number): FactIndex {
    return getOrCreate(this.#indexes, `${given.join()} ${position}`, () => {
      const keyOf = keyer(this.sizes, given);
      const lists = new Map<Key, number[]>();
      let length = 0;
      for (const [key, facts] of groupBy(this.exceptions, ({ args }) =>
        keyOf(args, this.positions),
      )) {
        const members = [...new Set(facts.map(({ args }) => args[position]))].sort((a, b) => a - b);
        lists.set(key, members);
        length += members.length;
      }
      return {
        find: (values, slots) => lists.get(keyOf(values, slots)) ?? NOBODY,
        usual: length / (lists.size || 1),
      };
    });
  }
}
