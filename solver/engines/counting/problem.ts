// What the rules of counting work on. Variables of one subdomain stand for distinct individuals, and a table
// or a counter stands for all its instances: the ways to give individuals to its variables.
import type { Window } from "../../logic/counts.js";

/** Some interchangeable individuals: a block of the theory, or a part of one that a rule has split off. */
export interface Subdomain {
  /** If it is not fixed, this is its typical size, by which circuits are priced. */
  readonly size: number;
  /** Whether it has that size in every term of the sum. */
  readonly isFixed: boolean;
  /** If it is not fixed: the index of its size in `Sizes`. */
  readonly slot: number;
  /** The type that it is a part of. */
  readonly domain: { readonly size: number };
}

/** By slot: the sizes of the subdomains in the term at hand. A circuit writes those that it sums over. */
export type Sizes = number[];

/** A subdomain's size in the term at hand or, without `sizes`, its typical size. */
export function sizeOf({ isFixed, size, slot }: Subdomain, sizes?: Sizes): number {
  return isFixed || !sizes ? size : sizes[slot];
}

export interface LiftedAtom {
  /** Atoms of one relation share this name. No two relations share a ground atom. */
  readonly relation: string;
  readonly args: readonly number[];
}

/** The scores that some factor tables share as their `source`, by configuration. */
export interface WeightTable {
  /** The log weights of one instance. */
  readonly scores: ArrayLike<number>;
  /** Equal for entries that are alike under all weights. */
  readonly kinds: ArrayLike<number>;
  /** The result: how many instances are expected to have each entry. */
  readonly uses: Float64Array;
  /** Under a tracked counter: what each instance with one entry adds to it. */
  readonly adds?: { readonly counter: number; readonly amount: number; readonly entry: number };
}

/** A factor over lifted atoms. Each relation also has a weightless table of its own, so that no rule loses its atoms. */
export interface FactorTable {
  readonly source: WeightTable;
  readonly variables: readonly Subdomain[];
  /** Each with its bit in the source's configurations. */
  readonly atoms: readonly (LiftedAtom & { readonly bit: number })[];
  /** The bits of the atoms that have been given a value. */
  readonly fixed: number;
}

/** Its head is true exactly where its terms add up to a count within its window. Without variables, it is global. */
export interface Counter<B = Subdomain> extends Window {
  readonly variables: readonly B[];
  readonly head: LiftedAtom | boolean;
  readonly terms: readonly CounterTerm<B>[];
  /** All counts of `cap` or more give the head the same value. */
  readonly cap: number;
}

export interface CounterTerm<B = Subdomain> {
  /** Its own variables, which are numbered after those of its counter. */
  readonly bound: readonly B[];
  /** The literal has all the variables of the counter and the term. Without a literal, every instance counts. */
  readonly literal?: LiftedAtom & { readonly value: boolean };
  readonly amount: number;
}

export interface Problem {
  readonly tables: readonly FactorTable[];
  readonly counters: readonly Counter[];
}

export type Item = FactorTable | Counter;

export function itemsOf({ tables, counters }: Problem): Item[] {
  return [...tables, ...counters];
}

export function problemOf(items: readonly Item[]): Problem {
  return {
    tables: items.filter((item) => "source" in item),
    counters: items.filter((item) => "terms" in item),
  };
}

export function atomsOf(item: Item): readonly LiftedAtom[] {
  if ("source" in item) return item.atoms;
  const literals = item.terms.flatMap(({ literal }) => literal ?? []);
  return typeof item.head === "boolean" ? literals : [item.head, ...literals];
}

/** The variables that stand in some atom of a table. The others only multiply its instances. */
export function usedVariables({ atoms }: FactorTable): number[] {
  return [...new Set(atoms.flatMap(({ args }) => args))];
}

/** The source's entry for a configuration of a table's atoms. */
export function entryOf({ atoms, fixed }: FactorTable, config: number): number {
  let entry = fixed;
  for (let i = 0; i < atoms.length; i++) entry |= ((config >> i) & 1) << atoms[i].bit;
  return entry;
}

/** The ways to give individuals to some variables, once the first `given` have theirs. */
export function instances(variables: readonly Subdomain[], sizes?: Sizes, given = 0): number {
  let product = 1;
  for (let i = given; i < variables.length; i++) {
    let left = sizeOf(variables[i], sizes);
    for (let j = 0; j < i; j++) if (variables[j] === variables[i]) left--;
    if (left <= 0) return 0;
    product *= left;
  }
  return product;
}

/** The instances of a term for one instance of its counter. */
export function copiesOf({ variables }: Counter, { bound }: CounterTerm, sizes?: Sizes): number {
  return instances([...variables, ...bound], sizes, variables.length);
}

export function mayHaveInstances(variables: readonly Subdomain[]): boolean {
  return instances(variables.filter(({ isFixed }) => isFixed)) > 0;
}

export function mustHaveInstances(variables: readonly Subdomain[]): boolean {
  return variables.every(({ isFixed }) => isFixed) && instances(variables) > 0;
}

/** A source without weights, whose entries are all unlike. */
export function plainSource(entries: number): WeightTable {
  return {
    scores: new Float64Array(entries),
    kinds: Array.from({ length: entries }, (_, entry) => entry),
    uses: new Float64Array(entries),
  };
}
