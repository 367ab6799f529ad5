import {
  type Atom,
  blockOf,
  countRenamings,
  type Individual,
  individualsOf,
} from "../../../logic/symmetry/atoms.js";
import { cartesian, groupBy } from "../../../support/collections.js";
import { range, sum, unproject } from "../../../support/numeric.js";
import type { LiftedModel } from "../lifting/lift.js";
import { Cells, type CellTable, type View } from "./cells.js";
import { type Scheme, type TypedBlock, type Typing, typingOf } from "./typing.js";

/**
 * A family of block models. One of them draws a world in two steps:
 *
 * 1. Each individual gets a type. How many have each is fixed. So is who has which hidden label, as a
 *    world need not show that; within a label, who has which type is uniformly random.
 * 2. Each cell of the other atoms is drawn independently, from the table for its individuals' types.
 *
 * In Friends-Smokers a type is the value of Smokes(x), and the cell {Friends(x, y), Friends(y, x)} has
 * three tables: for two smokers, for one, and for none.
 */
export interface Family {
  readonly blocks: readonly TypedBlock[];
  readonly tables: readonly CellTable[];
  readonly views: readonly View[];
  /** The expected score is the sum of these. */
  readonly terms: readonly TypedFactor[];
}

/** A factor, with a type for each of its individuals. */
export interface TypedFactor {
  readonly factor: number;
  readonly types: readonly number[];
  /** One choice of individuals carries this share of the orbit's score. */
  readonly share: number;
  /** The factor's untyped atoms: one view for each cell that they meet. */
  readonly views: readonly number[];
  /** The bits of the factor's configuration that the types settle. */
  readonly fixed: number;
  /** Its other bits, for each way to write the views' configurations side by side. */
  readonly spread: readonly number[];
}

export function blockModels(lifted: LiftedModel, scheme: Scheme): Family {
  const typing = typingOf(lifted, scheme);
  const cells = new Cells(lifted, typing);
  const terms = lifted.factors.flatMap((_, factor) => termsOf(lifted, factor, typing, cells));
  const { tables, views } = cells;
  terms.forEach((term, index) => {
    for (const view of term.views) {
      const table = tables[views[view].table];
      if (table.terms.at(-1) === index) table.nonlinear = true;
      else table.terms.push(index);
    }
  });
  return { blocks: typing.blocks, tables, views, terms };
}

/** One term for each choice of types. Bit i of a factor's configuration is its ith atom. */
function termsOf(lifted: LiftedModel, factor: number, typing: Typing, cells: Cells): TypedFactor[] {
  const { blocks } = lifted.graph;
  const { atoms } = lifted.factors[factor];
  const individuals = individualsOf(atoms);
  const share = 1 / countRenamings(blocks, individuals);

  const typedBits = range(atoms.length).filter((bit) => typing.isTyped(atoms[bit]));
  const untypedBits = range(atoms.length).filter((bit) => !typedBits.includes(bit));
  const bitsByCell = [...groupBy(untypedBits, (bit) => cells.keyOf(atoms[bit])).values()];
  const atomsByCell = bitsByCell.map((bits): Atom[] => bits.map((bit) => atoms[bit]));
  const sideBySide = bitsByCell.flat();
  const spread = range(2 ** sideBySide.length).map((config) => unproject(config, sideBySide));

  const choices = cartesian(individuals.map((x) => typing.blocks[blockOf(blocks, x)].types));
  return choices.map((types) => {
    const typeOf = (x: Individual): number => types[individuals.indexOf(x)];
    const valueAt = (bit: number): number => typing.valueOf(atoms[bit], typeOf(atoms[bit].args[0]));
    const fixed = sum(typedBits.map((bit) => valueAt(bit) << bit));
    const views = atomsByCell.map((own) => cells.viewOf(own, typeOf));
    return { factor, types, share, views, fixed, spread };
  });
}
