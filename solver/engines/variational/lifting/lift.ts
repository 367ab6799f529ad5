import { UNKNOWN } from "../../../logic/facts.js";
import { type Atom, choicesPerIndividual, individualsOf } from "../../../logic/symmetry/atoms.js";
import { blockAtom, type BlockTheory, withBlocks } from "../../../logic/symmetry/blocks.js";
import { unsatisfiable } from "../../../logic/theory/conflict.js";
import { argumentTypes, type MemberAtom } from "../../../logic/theory/domains.js";
import type { Theory } from "../../../logic/theory/theory.js";
import type { Budget } from "../../../support/budget.js";
import { exactProduct } from "../../../support/numeric.js";
import type { RegionModel } from "../polytope/regions.js";
import { type Factor, liftFormulas } from "./factors.js";
import { forcedAtoms } from "./forced.js";
import { liftedGraph, type LiftedGraph } from "./graph.js";

/**
 * All that the methods need to know of a model: by the paper's Theorem 1, a symmetric convex problem has
 * an optimum that is constant on orbits. None of it depends on the weights.
 */
export interface Orbits extends RegionModel<LiftedGraph> {
  readonly factors: readonly Factor[];
}

export interface LiftedModel extends Orbits {
  readonly theory: BlockTheory;
}

/** `steps` is the most work to spend, and the `budget` can interrupt it. */
export function lift(given: Theory | BlockTheory, steps?: number, budget?: Budget): LiftedModel {
  const theory = "blocks" in given ? given : withBlocks(given);
  const { factors, alwaysTrue } = liftFormulas(theory, steps, budget);
  const graph = liftedGraph(theory.blocks, factors);
  budget?.poll();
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

/** The probability of an atom in no scope: its observed value, or else that of a fair coin. */
export function constantAtom({ valueOf }: BlockTheory, atom: Atom): number {
  const value = valueOf(atom);
  return value === UNKNOWN ? 0.5 : value;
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

/** The node orbit of an atom, or its probability if it is in none. */
export function placeOnOrbits(
  { theory, graph }: LiftedModel,
  member: MemberAtom,
): number | { readonly place: number } {
  const atom = blockAtom(theory, member);
  const place = graph.nodeOf(atom);
  return place === undefined ? constantAtom(theory, atom) : { place };
}
