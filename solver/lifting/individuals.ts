import { getOrCreate } from "../collections.js";
import { type Atom, blockOf, type Individual, individual, individualsOf, rename } from "./atoms.js";
import type { LiftedGraph } from "./graph.js";

/** The atoms in scopes, sorted by the individuals that they are about. */
export interface AtomsByIndividuals {
  /** With one individual: U_x. With two: B_xy. With none: the atoms without arguments. */
  readonly about: (individuals: readonly Individual[]) => Atom[];
}

/** Covers the atoms about at most two individuals. */
export function atomsByIndividuals({ blocks, nodes }: LiftedGraph): AtomsByIndividuals {
  const blocksOf = (individuals: readonly Individual[]): string =>
    individuals.map((x) => blockOf(blocks, x)).join();
  const byBlocks = new Map<string, Atom[]>();
  for (const { atoms } of nodes) {
    getOrCreate(byBlocks, blocksOf(individualsOf(atoms)), () => []).push(atoms[0]);
  }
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
  };
}

/** One individual from each of the blocks, all distinct. */
export function representatives({ blocks }: LiftedGraph, chosen: readonly number[]): Individual[] {
  return chosen.map((block, i) =>
    individual(blocks, block, chosen.slice(0, i).filter((other) => other === block).length),
  );
}
