import { canonicalForm, type SetOrbit } from "../../engines/variational/lifting/canonical.js";
import { liftedGraph, type LiftedGraph } from "../../engines/variational/lifting/graph.js";
import { splitByIndividuals } from "../../engines/variational/lifting/individuals.js";
import type { Orbits } from "../../engines/variational/lifting/lift.js";
import {
  entropyWeights,
  mostUniformEdgeAppearance,
} from "../../engines/variational/trees/edge-appearance.js";
import { type Atom, atomKey, individualsOf } from "../../logic/symmetry/atoms.js";
import { getOrCreate } from "../../support/collections.js";
import { isIndividual, linkedPairs, ownersOf } from "./owners.js";

/** copies × H(atoms | given). */
export interface Conditional {
  readonly atoms: readonly Atom[];
  readonly given: readonly Atom[];
  readonly copies: number;
}

export interface PairEntropy {
  /** The graph of individuals, on stand-in atoms. */
  readonly people: LiftedGraph;
  /** The atoms that make up an individual's type. */
  readonly typeOf: (owner: Atom) => Atom[];
  readonly conditionals: readonly Conditional[];
}

/**
 * With U_x the atoms about x alone and B_xy those about exactly x and y,
 *
 *     H(all) ≤ TRW entropy of the U's on the graph of individuals + Σ H(B_xy | U_x, U_y).
 *
 * Tables are kept small by leaving out what the optimum would make conditionally independent anyway:
 * the type holds only the part of U_x that meets others, and B_xy is given only the atoms it meets.
 */
export function pairEntropy(lifted: Orbits): PairEntropy {
  const { graph, factors } = lifted;
  const { blocks, nodeOf } = graph;
  const { about, ties } = splitByIndividuals(graph, factors, (atoms) => ownersOf(atoms).length > 1);
  const pairs = linkedPairs(lifted);
  const U = (owner: Atom): Atom[] => (isIndividual(owner) ? about(owner.args) : [owner]);
  const typeOf = (owner: Atom): Atom[] => U(owner).filter(ties);
  const neighbours = new Map<number | undefined, Set<number | undefined>>();
  for (const { ends } of graph.edges) {
    ends.forEach((end, side) => getOrCreate(neighbours, end, () => new Set()).add(ends[1 - side]));
  }

  const owners = new Map(
    ownersOf(graph.nodes.map(({ atoms }) => atoms[0])).map((owner): [string, SetOrbit] => {
      const orbit = canonicalForm(blocks, [owner]);
      return [atomKey(orbit.atoms[0]), orbit];
    }),
  );
  const ownAtoms = [...owners.values()].map(({ atoms: [owner], size }) => ({
    atoms: U(owner).filter((atom) => !ties(atom)),
    given: typeOf(owner),
    copies: size,
  }));
  const pairAtoms = pairs.map(({ atoms: ends, size }) => {
    const B = ends.every(isIndividual) ? about(individualsOf(ends)) : [];
    const meetsB = (atom: Atom): boolean =>
      B.some((b) => neighbours.get(nodeOf(b))?.has(nodeOf(atom)));
    return { atoms: B, given: ends.flatMap(typeOf).filter(meetsB), copies: size };
  });
  const typed = [...owners.values(), ...pairs].filter(({ atoms }) =>
    atoms.every((owner) => typeOf(owner).length > 0),
  );
  const conditionals = [...ownAtoms, ...pairAtoms].filter(({ atoms }) => atoms.length > 0);
  return { people: liftedGraph(blocks, typed), typeOf, conditionals };
}

/** The sets of atoms that need a table. */
export function tablesOf({ people, typeOf, conditionals }: PairEntropy): Atom[][] {
  return [
    ...[...people.nodes, ...people.edges].map(({ atoms }) => atoms.flatMap(typeOf)),
    ...conditionals.map(({ atoms, given }) => [...atoms, ...given]),
  ];
}

/** The bound as Σ weight · H(atoms), with the most uniform ρ on the graph of individuals. */
export function entropyTerms({
  people,
  typeOf,
  conditionals,
}: PairEntropy): { atoms: readonly Atom[]; weight: number }[] {
  const tree = entropyWeights(people, mostUniformEdgeAppearance(people));
  return [
    ...people.nodes.map(({ atoms }, node) => ({
      atoms: atoms.flatMap(typeOf),
      weight: tree.nodes[node],
    })),
    ...people.edges.map(({ atoms }, edge) => ({
      atoms: atoms.flatMap(typeOf),
      weight: tree.edges[edge],
    })),
    ...conditionals.flatMap(({ atoms, given, copies }) => [
      { atoms: [...atoms, ...given], weight: copies },
      { atoms: given, weight: -copies },
    ]),
  ].filter(({ atoms }) => atoms.length > 0);
}
