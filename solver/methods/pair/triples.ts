import {
  representatives,
  splitByIndividuals,
} from "../../engines/variational/lifting/individuals.js";
import type { Orbits } from "../../engines/variational/lifting/lift.js";
import { type Atom, blockOf, individualsOf } from "../../logic/symmetry/atoms.js";

/** With more atoms in B_xy than this, a table over three pairs costs more than the bound's others. */
const MOST_PAIR_ATOMS = 2;

/** The atoms between three members x, y and z of one block. */
export interface Triple {
  readonly size: number;
  readonly xy: readonly Atom[];
  readonly xz: readonly Atom[];
  readonly yz: readonly Atom[];
}

/**
 * The blocks in which a formula is about three members. A table over all three of their B's tells what
 * the formula's own cannot: that forbidding a pattern in each orientation empties whole pairs.
 */
export function triplesOf({ graph, factors }: Orbits): Triple[] {
  const { about } = splitByIndividuals(graph, factors);
  const blocks = factors.flatMap(({ atoms }) => {
    const own = individualsOf(atoms).map((x) => blockOf(graph.blocks, x));
    return own.length >= 3 && own.every((block) => block === own[0]) ? [own[0]] : [];
  });
  return [...new Set(blocks)].flatMap((block) => {
    const [x, y, z] = representatives(graph, [block, block, block]);
    const [xy, xz, yz] = [about([x, y]), about([x, z]), about([y, z])];
    return xy.length > 0 && xy.length <= MOST_PAIR_ATOMS
      ? [{ size: graph.blocks[block].size, xy, xz, yz }]
      : [];
  });
}
