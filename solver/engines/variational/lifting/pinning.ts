import { constantsOf } from "../../../logic/join.js";
import { type Atom, atomKey, atomOrbit, blockOf } from "../../../logic/symmetry/atoms.js";
import type { BlockTheory } from "../../../logic/symmetry/blocks.js";
import { getOrCreate } from "../../../support/collections.js";
import type { LiftedModel } from "./lift.js";

/** The blocks of the individuals that formulas name. */
export function constantBlocks(theory: BlockTheory): Set<number> {
  const constants = theory.features.flatMap((feature) =>
    constantsOf(theory, feature).flatMap((member, slot) => {
      const { role, type } = feature.slots[slot];
      return role === "constant" ? theory.individualAt(type, member) : [];
    }),
  );
  return new Set(constants.map((x) => blockOf(theory.blocks, x)));
}

/**
 * Folds the individuals of some one-member blocks into the predicates, so that Feels(x, Glad) is an
 * atom about x alone. Nodes and factors keep their places; only their atoms are renamed.
 */
export function pin(lifted: LiftedModel, pinned: ReadonlySet<number>): LiftedModel {
  const { graph, factors } = lifted;
  const { blocks } = graph;
  const predicates = new Map<string, number>();
  const fold = ({ predicate, args }: Atom): Atom => {
    const fixed = args.map((x) => (pinned.has(blockOf(blocks, x)) ? x : -1));
    return {
      predicate: getOrCreate(
        predicates,
        atomKey({ predicate, args: fixed }),
        () => predicates.size,
      ),
      args: args.filter((_, i) => fixed[i] < 0),
    };
  };
  const foldAll = <T extends { atoms: readonly Atom[] }>(orbits: readonly T[]): T[] =>
    orbits.map((orbit) => ({ ...orbit, atoms: orbit.atoms.map(fold) }));
  const nodes = foldAll(graph.nodes);
  const index = new Map(nodes.map(({ atoms }, node) => [atomKey(atoms[0]), node]));
  const nodeOf = (atom: Atom): number | undefined =>
    index.get(atomKey(atomOrbit(blocks, atom).atom));
  return {
    ...lifted,
    factors: foldAll(factors),
    graph: { ...graph, nodes, edges: foldAll(graph.edges), nodeOf },
  };
}
