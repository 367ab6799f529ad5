import { blockOf } from "../../logic/symmetry/atoms.js";
import { blocksByType, type BlockTheory } from "../../logic/symmetry/blocks.js";
import { range } from "../../support/numeric.js";
import type { Relation } from "./bits.js";

/** Gives each orbit of the relations' atoms a number, its "place". Chains average over the atoms of a place. */
export class Places {
  /** By type and member: its block, counted within the type. */
  readonly blockAt: readonly Int32Array[];
  /** By type: the sizes of its blocks. */
  readonly blockSizes: readonly (readonly number[])[];
  /** By place: how many atoms it has. Those of a symmetric relation count once. */
  readonly atoms: number[] = [];
  readonly #first: number[] = [];

  constructor(theory: BlockTheory, open: readonly Relation[]) {
    const { blocks, domains, individualAt } = theory;
    const byType = blocksByType(theory);
    this.blockSizes = byType.map((own) => own.map((block) => blocks[block].size));
    this.blockAt = domains.map((domain, type) => {
      const local = new Map(byType[type].map((block, i) => [block, i]));
      const rest = byType[type].findLastIndex(
        (block) => blocks[block].size > blocks[block].names.length,
      );
      const isUsed = open.some(({ types }) => types.includes(type));
      return new Int32Array(isUsed ? domain.size : 0).map((_, member) =>
        member < domain.mentioned.size
          ? (local.get(blockOf(blocks, individualAt(type, member))) ?? 0)
          : rest,
      );
    });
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
  add(): number {
    return this.atoms.push(1) - 1;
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

/** A tally has two numbers for each place: the weight of its false atoms, and that of its true ones. */
export function trueValue(place: number): number {
  return 2 * place + 1;
}

export function addTo(tally: Float64Array, place: number, chance: number, weight: number): void {
  tally[2 * place] += weight * (1 - chance);
  tally[2 * place + 1] += weight * chance;
}
