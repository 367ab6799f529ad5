import { blockOf } from "../../logic/symmetry/atoms.js";
import { blocksByType, type BlockTheory } from "../../logic/symmetry/blocks.js";
import { groupBy } from "../../support/collections.js";
import { range } from "../../support/numeric.js";
import type { Relation } from "./bits.js";

/** Gives each orbit of the relations' atoms a number, its "place". Chains average over the atoms of a place. */
export class Places {
  /** By type and member: its block, counted within the type. */
  readonly blockAt: readonly Int32Array[];
  /** By type: the sizes of its blocks. */
  readonly blockSizes: readonly (readonly number[])[];
  /** By type and block: its members. */
  readonly members: readonly (readonly number[][])[];
  /** By place: how many atoms it has. Those of a symmetric relation count once. */
  readonly atoms: number[] = [];
  readonly #first: number[] = [];

  constructor(theory: BlockTheory, open: readonly Relation[]) {
    this.blockSizes = blocksByType(theory).map((own) =>
      own.map((block) => theory.blocks[block].size),
    );
    this.blockAt = theory.domains.map((_, type) =>
      open.some(({ types }) => types.includes(type))
        ? memberBlocks(theory, type)
        : new Int32Array(0),
    );
    this.members = this.blockAt.map((blocks) => [
      ...groupBy(blocks.keys(), (x) => blocks[x]).values(),
    ]);
    for (const { id, types, rows, columns } of open) {
      this.#first[id] = this.atoms.length;
      const [first = [1], second = [1]] = types.map((type) => this.blockSizes[type]);
      for (const a of range(first.length)) {
        for (const b of range(second.length)) {
          const isWithin = types.length === 2 && types[0] === types[1] && a === b;
          const share = types.length < 2 || rows !== columns || a < b ? 1 : a === b ? 0.5 : 0;
          this.atoms.push(first[a] * (second[b] - Number(isWithin)) * share);
        }
      }
    }
  }

  /** A place for something else that chains report. */
  add(atoms = 1): number {
    return this.atoms.push(atoms) - 1;
  }

  of({ id, types, rows, columns }: Relation, x: number, y: number): number {
    if (types.length < 2) {
      return this.#first[id] + (types.length === 0 ? 0 : this.blockAt[types[0]][x]);
    }
    const a = this.blockAt[types[0]][x];
    const b = this.blockAt[types[1]][y];
    const width = this.blockSizes[types[1]].length;
    return this.#first[id] + (rows === columns && b < a ? b * width + a : a * width + b);
  }
}

/** The block of each member of a type, counted within the type. */
export function memberBlocks(theory: BlockTheory, type: number): Int32Array {
  const { blocks, domains, individualAt } = theory;
  const own = blocksByType(theory)[type];
  const local = new Map(own.map((block, i) => [block, i]));
  const rest = own.findLastIndex((block) => blocks[block].size > blocks[block].names.length);
  return new Int32Array(domains[type].size).map((_, member) =>
    member < domains[type].mentioned.size
      ? (local.get(blockOf(blocks, individualAt(type, member))) ?? 0)
      : rest,
  );
}

/** A tally has two numbers for each place: the weight of its false atoms, and that of its true ones. */
export function trueValue(place: number): number {
  return 2 * place + 1;
}

/** Tallies an atom's conditional probability. A tally with room for it also gets the control variate of the atom's `value`. */
export function addTo(
  tally: Float64Array,
  { atoms }: Places,
  place: number,
  chance: number,
  value: number,
  weight = 1,
): void {
  tally[2 * place] += weight * (1 - chance);
  tally[2 * place + 1] += weight * chance;
  if (tally.length > 2 * atoms.length) {
    tally[2 * (atoms.length + place) + 1] += weight * (value - chance);
  }
}
