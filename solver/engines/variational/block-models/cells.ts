import {
  type Atom,
  atomKey,
  blockOf,
  type Individual,
  individualsOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { getOrCreate } from "../../../support/collections.js";
import { project, range } from "../../../support/numeric.js";
import { representatives, splitByIndividuals } from "../lifting/individuals.js";
import type { LiftedModel } from "../lifting/lift.js";
import type { Typing } from "./typing.js";

/** The distribution that all cells share whose individuals have these types. */
export interface CellTable {
  readonly types: readonly number[];
  readonly configs: number;
  /** If the two individuals are alike: the configuration that swapping them gives. */
  readonly swapped?: readonly number[];
  readonly views: number[];
  /** The terms that meet such a cell. */
  readonly terms: number[];
  /** Whether a term meets two cells with this table, so that the score is not linear in it. */
  nonlinear: boolean;
}

/** Some atoms of a cell, by their bits in its table. */
export interface View {
  readonly table: number;
  readonly positions: readonly number[];
}

/** The most atoms in a cell about no individual, about one, and about two. */
const CELL_ATOMS = [12, 14, 8];

/**
 * The tables and views of a family, each made when a term first asks for it. A cell holds the untyped atoms
 * about exactly the same individuals, such as R(x, y) and R(y, x). Where those are too many, or are about
 * more than two individuals, each atom is a cell of its own.
 */
export class Cells {
  readonly tables: CellTable[] = [];
  readonly views: View[] = [];
  readonly #tableIndex = new Map<string, number>();
  readonly #viewIndex = new Map<string, number>();
  readonly #atomsByBlocks = new Map<string, Atom[]>();
  readonly #graph: LiftedModel["graph"];
  readonly #untypedAbout: (individuals: readonly Individual[]) => Atom[];

  constructor({ graph, factors }: LiftedModel, { isTyped }: Typing) {
    const { about } = splitByIndividuals(graph, factors);
    this.#graph = graph;
    this.#untypedAbout = (individuals) => about(individuals).filter((atom) => !isTyped(atom));
  }

  /** Equal for the untyped atoms of one cell. */
  keyOf(atom: Atom): string {
    const individuals = individualsOf([atom]).sort((x, y) => x - y);
    return this.#jointCell(individuals) ? individuals.join() : `atom ${atomKey(atom)}`;
  }

  /** The view of some atoms of one cell, given the types of their individuals. */
  viewOf(atoms: readonly Atom[], typeOf: (x: Individual) => number): number {
    const individuals = individualsOf(atoms);
    // The pairs of types (s, t) and (t, s) share a table, which lists the lower type first.
    const byType = individuals.toSorted((x, y) => typeOf(x) - typeOf(y));
    const cell = this.#jointCell(byType);
    if (!cell) {
      const table = this.#table(`${this.#graph.nodeOf(atoms[0])}`, individuals.map(typeOf), 1);
      return this.#view(table, [0]);
    }
    const [types, standIns] = [byType.map(typeOf), this.#standIns(byType)];
    const isSymmetric = types.length === 2 && types[0] === types[1];
    const swap = isSymmetric ? bitsIn(cell, cell, standIns, standIns.toReversed()) : undefined;
    const table = this.#table("joint", types, cell.length, swap);
    return this.#view(table, bitsIn(cell, atoms, byType, standIns));
  }

  /** The atoms of these individuals' cell, written about their stand-ins; undefined if each atom is alone. */
  #jointCell(individuals: readonly Individual[]): Atom[] | undefined {
    if (individuals.length >= CELL_ATOMS.length) return undefined;
    const atoms = getOrCreate(this.#atomsByBlocks, this.#blocksOf(individuals).join(), () =>
      this.#untypedAbout(this.#standIns(individuals)),
    );
    return atoms.length <= CELL_ATOMS[individuals.length] ? atoms : undefined;
  }

  #blocksOf(individuals: readonly Individual[]): number[] {
    return individuals.map((x) => blockOf(this.#graph.blocks, x));
  }

  /** The first members of the same blocks. */
  #standIns(individuals: readonly Individual[]): Individual[] {
    return representatives(this.#graph, this.#blocksOf(individuals));
  }

  #table(name: string, types: readonly number[], atoms: number, swap?: readonly number[]): number {
    return getOrCreate(this.#tableIndex, `${name} ${types.join()}`, () => {
      const configs = 2 ** atoms;
      const swapped = swap && range(configs).map((config) => project(config, swap));
      this.tables.push({ types, configs, swapped, views: [], terms: [], nonlinear: false });
      return this.tables.length - 1;
    });
  }

  #view(table: number, positions: readonly number[]): number {
    return getOrCreate(this.#viewIndex, `${table} ${positions.join()}`, () => {
      this.tables[table].views.push(this.views.length);
      return this.views.push({ table, positions }) - 1;
    });
  }
}

/** The place of each atom in a cell, once the individuals `from` are renamed as `to`. */
function bitsIn(
  cell: readonly Atom[],
  atoms: readonly Atom[],
  from: readonly Individual[],
  to: readonly Individual[],
): number[] {
  const keys = cell.map(atomKey);
  return atoms.map((atom) => keys.indexOf(atomKey(rename(atom, (x) => to[from.indexOf(x)]))));
}
