import {
  type Atom,
  blockOf,
  individual,
  type Individual,
  individualsOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { groupBy } from "../../../support/collections.js";
import type { SetOrbit } from "./canonical.js";
import type { LiftedGraph } from "./graph.js";

/**
 * The atoms of some scopes, sorted by the individuals that they are about. Counting, the pair bound
 * and mean field all rest on this split (docs/derivations.md).
 */
export interface Split {
  /** With one individual: U_x. With two: B_xy. With none: the atoms without arguments. */
  readonly about: (individuals: readonly Individual[]) => Atom[];
  /** Whether an atom shares a scope with another individual. Those of U_x that do are x's type. */
  readonly ties: (atom: Atom) => boolean;
}

/** Covers the atoms about at most two individuals. `isSocial` picks the scopes that are about several. */
export function splitByIndividuals(
  { blocks, nodes, nodeOf }: LiftedGraph,
  scopes: readonly SetOrbit[],
  isSocial = (atoms: readonly Atom[]): boolean => individualsOf(atoms).length > 1,
): Split {
  const nodesIn = (chosen: readonly SetOrbit[]): Set<number> =>
    new Set(chosen.flatMap(({ atoms }) => atoms.flatMap((atom) => nodeOf(atom) ?? [])));
  const tying = nodesIn(scopes.filter(({ atoms }) => isSocial(atoms)));
  const blocksOf = (individuals: readonly Individual[]): string =>
    individuals.map((x) => blockOf(blocks, x)).join();
  const byBlocks = groupBy(
    [...nodesIn(scopes)].sort((a, b) => a - b).map((node) => nodes[node].atoms[0]),
    (atom) => blocksOf(individualsOf([atom])),
  );
  const inOrder = (individuals: readonly Individual[]): Atom[] =>
    (byBlocks.get(blocksOf(individuals)) ?? []).map((atom) => {
      const own = individualsOf([atom]);
      return rename(atom, (x) => individuals[own.indexOf(x)]);
    });
  return {
    about: (individuals) => [
      ...inOrder(individuals),
      ...(individuals.length === 2 ? inOrder(individuals.toReversed()) : []),
    ],
    ties: (atom) => tying.has(nodeOf(atom) ?? -1),
  };
}

/** One individual from each of the blocks, all distinct. */
export function representatives({ blocks }: LiftedGraph, chosen: readonly number[]): Individual[] {
  return chosen.map((block, i) =>
    individual(blocks, block, chosen.slice(0, i).filter((other) => other === block).length),
  );
}
