import { below } from "../../../support/random.js";
import { type Bits, isSymmetric, type Relation } from "../bits.js";
import type { AtomMatrix } from "./atom-matrix.js";
import type { Edit } from "./edit.js";

/** The share of the proposals that empty the individual's row in place of copying another. */
const EMPTYING = 0.15;
/** The share of the copies in which the two are linked as the donor is to itself. In the others their links are random. */
const LINKED_ALIKE = 0.6;

/**
 * The atoms of some predicates that mention one individual: its rows and columns of the relations, and the atoms about it
 * alone.
 */
export class Profile {
  readonly #size: number;
  /** Each is the individual's row of a relation, or its column. `isSquare` if the others are of its own type. */
  readonly #lines: readonly {
    relation: Relation;
    isRow: boolean;
    isSquare: boolean;
    diagonal?: Relation;
    length: number;
  }[];
  readonly #own: readonly Relation[];

  constructor(
    matrices: readonly AtomMatrix[],
    private readonly type: number,
    sizes: readonly number[],
  ) {
    this.#size = sizes[type];
    this.#lines = matrices.flatMap(({ relation, diagonal, rowType, columnType, height, width }) => {
      const isSquare = rowType === columnType;
      const hasColumn = rowType !== undefined && columnType === type && !isSymmetric(relation);
      return [
        ...(rowType === type ? [{ relation, diagonal, isRow: true, isSquare, length: width }] : []),
        ...(hasColumn ? [{ relation, diagonal, isRow: false, isSquare, length: height }] : []),
      ];
    });
    this.#own = matrices.flatMap(({ relation, diagonal, rowType, columnType }) => {
      if (columnType !== type) return [];
      return rowType === undefined ? relation : (diagonal ?? []);
    });
  }

  get hasPairs(): boolean {
    return this.#lines.length > 0 && this.#size > 1;
  }

  /**
   * Copies to a random individual the links of another, the donor. The links between the two are drawn at random. This can
   * move an individual into another equivalence class, or next to the donor in a ranking. Some proposals instead remove all
   * its links.
   */
  copy(edit: Edit): boolean {
    const { random, state } = edit;
    const { bits } = state;
    const x = edit.pickMember(this.type);
    const donor =
      random() < EMPTYING ? undefined : (x + 1 + below(this.#size - 1, random)) % this.#size;
    const isAlike = random() < LINKED_ALIKE;
    edit.begin();
    for (const { relation, diagonal, isRow, isSquare, length } of this.#lines) {
      const matrix = isRow ? relation.rows : relation.columns;
      for (let other = 0; other < length; other++) {
        if (isSquare && other === x) continue;
        let value = donor === undefined ? 0 : bits.at(matrix, donor, other);
        if (diagonal && other === donor) {
          value = isAlike ? bits.get(diagonal, donor, 0) : below(2, random);
        }
        if (value === bits.at(matrix, x, other)) continue;
        edit.stage(isRow ? [relation, x, other] : [relation, other, x], value);
      }
      bits.work += 5 * length;
    }
    const changed = this.#own.filter(
      (own) => donor !== undefined && bits.get(own, x, 0) !== bits.get(own, donor, 0),
    );
    for (const own of changed) edit.stage([own, x, 0], 1 - bits.get(own, x, 0));

    const back = this.#chanceOf(bits, x, changed.length === 0);
    if (back === 0 || !edit.applyStaged()) return false;
    return edit.decide(Math.log(back / this.#chanceOf(bits, x, changed.length === 0)));
  }

  /** The probability that a proposal gives x its present profile. Emptying keeps the atoms about x alone. */
  #chanceOf(bits: Bits, x: number, keepsOwn: boolean): number {
    const lines = this.#lines.map(({ relation, diagonal, isRow, isSquare }) => {
      return { matrix: isRow ? relation.rows : relation.columns, diagonal, isSquare };
    });
    const links = 2 ** lines.filter(({ isSquare }) => isSquare).length;
    let copying = 0;
    for (let y = 0; y < this.#size; y++) {
      const isTwin =
        y !== x &&
        lines.every(({ matrix, isSquare }) => bits.areRowsAlike(matrix, x, y, isSquare)) &&
        this.#own.every((own) => bits.get(own, x, 0) === bits.get(own, y, 0));
      if (!isTwin) continue;
      const isAlike = lines.every(
        ({ matrix, diagonal }) => !diagonal || bits.at(matrix, x, y) === bits.get(diagonal, y, 0),
      );
      copying += (isAlike ? LINKED_ALIKE : 0) + (1 - LINKED_ALIKE) / links;
    }
    bits.work += 15 * this.#size;
    const isEmpty =
      keepsOwn && lines.every(({ matrix }) => bits.counts[matrix.firstCount + x] === 0);
    return ((1 - EMPTYING) * copying) / (this.#size - 1) + (isEmpty ? EMPTYING : 0);
  }
}
