import type { UnsatisfiableError } from "../errors.js";
import { exactProduct, maximum } from "../numeric.js";
import { choicesPerIndividual, individualsOf } from "./atoms.js";
import { type Factor, type Factors, liftFormulas } from "./factors.js";
import { type LiftedGraph, liftedGraph } from "./graph.js";
import { UNKNOWN } from "../theory/observations.js";
import { type BlockTheory, withBlocks } from "./blocks.js";
import { forcedAtoms } from "./forced.js";
import { unsatisfiable } from "../theory/conflict.js";
import { argumentTypes } from "../theory/domains.js";
import type { Theory } from "../theory/theory.js";

/**
 * All that the methods need to know of a model: by the paper's Theorem 1, a symmetric convex problem has
 * an optimum that is constant on orbits. None of it depends on the weights.
 */
export interface Orbits extends Factors {
  readonly graph: LiftedGraph;
  /** Unobserved atoms in no scope. Each adds ln 2 to log Z. */
  readonly freeAtoms: number;
  /** The error to throw on finding that there is no world. */
  readonly conflict: () => UnsatisfiableError;
}

export interface LiftedModel extends Orbits {
  readonly theory: BlockTheory;
}

/** `steps` is the most work to spend. */
export function lift(given: Theory | BlockTheory, steps?: number): LiftedModel {
  const theory = "blocks" in given ? given : withBlocks(given);
  const { factors, alwaysTrue } = liftFormulas(theory, steps);
  const graph = liftedGraph(theory.blocks, factors);
  const freeAtoms = countFreeAtoms(theory, graph);
  return {
    theory,
    factors,
    alwaysTrue,
    graph,
    freeAtoms,
    conflict: () => unsatisfiable(theory, forcedAtoms),
  };
}

/** In whole numbers, since this is a small difference of counts that can pass 2^53. */
function countFreeAtoms(
  { model, domains, observations }: BlockTheory,
  { blocks, nodes }: LiftedGraph,
): number {
  let count = 0n;
  argumentTypes(model).forEach((types, predicate) => {
    if (observations.defaults[predicate] !== UNKNOWN) return;
    count += exactProduct(types.map((type) => domains[type].size));
  });
  for (const { predicate, value } of observations.exceptions) {
    count += BigInt(value === UNKNOWN) - BigInt(observations.defaults[predicate] === UNKNOWN);
  }
  for (const { atoms } of nodes) {
    count -= exactProduct(choicesPerIndividual(blocks, individualsOf(atoms)));
  }
  return Number(count);
}

/** The part of log Z that no inference is needed for. */
export function constantScore(
  { alwaysTrue, freeAtoms }: Orbits,
  weights: readonly number[],
): number {
  return alwaysTrue.reduce(
    (total, count, feature) => total + count * weights[feature],
    freeAtoms * Math.LN2,
  );
}

/** θ̄: the score of a whole orbit in each configuration, −∞ where a hard formula forbids it. */
export function scoreTable(
  { atoms, counts, allowed }: Factor,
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
  factor: Factor,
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
