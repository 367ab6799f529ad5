import { disjointSets } from "../../../support/collections.js";
import type { UnsatisfiableError } from "../../../support/errors.js";
import { maximum, project, range } from "../../../support/numeric.js";

/**
 * A class of sets of Boolean variables that cannot be told apart: an orbit, a colour, or one ground set.
 * What an atom is does not matter here.
 */
export interface Region<A = unknown> {
  /** Equal for two sets exactly if they are of one class. */
  readonly key: string;
  /** The representative. A configuration of it is a number whose bit i is the value of atom i. */
  readonly atoms: readonly A[];
  /** The number of ground sets in the class. */
  readonly size: number;
  /** Generators of the permutations of `atoms` that leave the class as it is. */
  readonly symmetries: readonly (readonly number[])[];
}

/** A class of scopes, with all the ground factors that live on it. */
export interface ScoredRegion<A = unknown> extends Region<A> {
  /** By feature: its count, if every scope of the class has a configuration. */
  readonly counts: ReadonlyMap<number, readonly number[]>;
  /** The configurations that hard constraints leave; absent if they leave all. */
  readonly allowed?: readonly boolean[];
}

/** A graph with counts: all that the TRW problem needs. It knows nothing of logic. */
export interface RegionGraph<A = unknown> {
  readonly nodes: readonly Region<A>[];
  readonly edges: readonly (Region<A> & { readonly ends: readonly [number, number] })[];
  /** The class of some atoms of a region, and where each goes in its representative. */
  classOf(atoms: readonly A[]): { readonly key: string; readonly positions: readonly number[] };
}

export interface RegionModel<G extends RegionGraph = RegionGraph> {
  readonly graph: G;
  readonly factors: readonly ScoredRegion[];
  /** By feature: the count that every world has. */
  readonly alwaysTrue: readonly number[];
  /** Variables in no scope. Each adds ln 2 to log Z. */
  readonly freeAtoms: number;
  /** The error to throw on finding that there is no world. */
  readonly conflict: () => UnsatisfiableError;
}

/** For each configuration of the representative, the least one that a symmetry takes it to. */
export function configurationOrbits({ atoms, symmetries }: Region): number[] {
  const configs = range(2 ** atoms.length);
  if (symmetries.length === 0) return configs;
  const orbits = disjointSets(configs.length);
  for (const symmetry of symmetries) {
    for (const config of configs) orbits.union(config, project(config, symmetry));
  }
  return configs.map((config) => orbits.find(config));
}

/** The part of log Z that no inference is needed for. */
export function constantScore(
  { alwaysTrue, freeAtoms }: RegionModel,
  weights: readonly number[],
): number {
  return alwaysTrue.reduce(
    (total, count, feature) => total + count * weights[feature],
    freeAtoms * Math.LN2,
  );
}

/** θ̄: the score of a whole orbit in each configuration, −∞ where a hard formula forbids it. */
export function scoreTable(
  { atoms, counts, allowed }: ScoredRegion,
  weights: readonly number[],
): number[] {
  const scores: number[] = [];
  for (let config = 0; config < 1 << atoms.length; config++) {
    scores.push(allowed?.[config] === false ? -Infinity : 0);
  }
  for (const [feature, table] of counts) {
    for (let config = 0; config < scores.length; config++) {
      scores[config] += weights[feature] * table[config];
    }
  }
  return scores;
}

export interface ShiftedScores {
  /** The best score, and each configuration's less that. Huge scores then meet only unlikely ones. */
  readonly best: number;
  readonly scores: readonly number[];
  /** The size of the terms that went into `best` or cancelled, which bounds the rounding error. */
  readonly magnitude: number;
}

/** `possible` rules out configurations beyond those that the factor's own hard formulas do. */
export function shiftedScores(
  factor: ScoredRegion,
  weights: readonly number[],
  possible: (config: number) => boolean = () => true,
): ShiftedScores {
  const scores = scoreTable(factor, weights);
  let cancelled = 0;
  for (let config = 0; config < scores.length; config++) {
    if (!possible(config)) scores[config] = -Infinity;
    let size = 0;
    for (const [feature, table] of factor.counts) {
      size += Math.abs(weights[feature] * table[config]);
    }
    cancelled = Math.max(cancelled, size - Math.abs(scores[config]));
  }
  const top = maximum(scores);
  const best = top === -Infinity ? 0 : top;
  return {
    best,
    scores: scores.map((score) => score - best),
    magnitude: Math.abs(best) + cancelled,
  };
}
