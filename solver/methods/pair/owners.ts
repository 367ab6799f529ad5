import { canonicalForm, type SetOrbit } from "../../engines/variational/lifting/canonical.js";
import type { LiftedGraph } from "../../engines/variational/lifting/graph.js";
import { representatives } from "../../engines/variational/lifting/individuals.js";
import type { Orbits } from "../../engines/variational/lifting/lift.js";
import { type Atom, blockOf, individualsOf } from "../../logic/symmetry/atoms.js";
import { disjointSets, groupBy } from "../../support/collections.js";

/** The predicate of the atom that stands in for an individual, so that lifting's tools apply to it. */
const INDIVIDUAL = -1;
/** A crowd of up to this many blocks gets tables for all its pairs. */
const MOST_BLOCKS = 32;

export function isIndividual({ predicate }: Atom): boolean {
  return predicate === INDIVIDUAL;
}

/** Stand-ins for the individuals that atoms are about. An atom without arguments is its own owner. */
export function ownersOf(atoms: readonly Atom[]): Atom[] {
  const standIns = [...new Set(atoms.flatMap(({ args }) => args))].map((x) => ({
    predicate: INDIVIDUAL,
    args: [x],
  }));
  return [...standIns, ...atoms.filter(({ args }) => args.length === 0)];
}

/** Stand-ins for distinct members of the chosen blocks. */
export function standIns(graph: LiftedGraph, chosen: readonly number[]): Atom[] {
  return representatives(graph, chosen).map((x) => ({ predicate: INDIVIDUAL, args: [x] }));
}

/**
 * The orbits of pairs of owners that share a scope. Blocks of several members that such pairs connect
 * also get all their other pairs, which the variance cuts need.
 */
export function linkedPairs({ graph, factors }: Orbits): SetOrbit[] {
  const pairs = new Map<string, SetOrbit>();
  const add = (owners: readonly Atom[]): void => {
    const orbit = canonicalForm(graph.blocks, owners);
    pairs.set(orbit.key, orbit);
  };
  for (const { atoms } of factors) {
    ownersOf(atoms).forEach((a, i, owners) => owners.slice(i + 1).forEach((b) => add([a, b])));
  }
  for (const crowd of crowdsOf(graph, [...pairs.values()])) {
    if (crowd.length <= MOST_BLOCKS) {
      crowd.forEach((b, i) => crowd.slice(i).forEach((c) => add(standIns(graph, [b, c]))));
    }
  }
  return [...pairs.values()];
}

/** Blocks of several members, grouped by the pairs that connect them. */
export function crowdsOf({ blocks }: LiftedGraph, pairs: readonly SetOrbit[]): number[][] {
  const links = pairs
    .map(({ atoms }) => individualsOf(atoms).map((x) => blockOf(blocks, x)))
    .filter((ends) => ends.length === 2 && ends.every((block) => blocks[block].size > 1));
  const sets = disjointSets(blocks.length);
  for (const [a, b] of links) sets.union(a, b);
  return [...groupBy(new Set(links.flat()), (block) => sets.find(block)).values()];
}
