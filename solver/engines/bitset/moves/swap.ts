import { groupBy } from "../../../support/collections.js";
import { isSymmetric } from "../bits.js";
import type { AtomMatrix } from "./atom-matrix.js";
import type { Edit } from "./edit.js";

/** The rows or the columns of a matrix, or both. */
export interface Sides {
  readonly matrix: AtomMatrix;
  readonly rows: boolean;
  readonly columns: boolean;
}

/** With more arguments of one type than this, they are not swapped in pairs. */
const MOST_PAIRED = 6;

/** The chance that a cycle of individuals gets one more. */
const LONGER = 0.3;

/**
 * Lets a few individuals trade places in some arguments of some predicates: mostly two, and else more in a cycle. In one
 * argument of a permutation, that is a transposition. In both arguments of a ranking, the two trade ranks.
 */
export function swapIndividuals(edit: Edit, type: number, sides: readonly Sides[]): boolean {
  const { bits } = edit.state;
  const cycle = [edit.pickMember(type)];
  do {
    const next = edit.pickMember(type);
    if (cycle.includes(next)) return false;
    cycle.push(next);
  } while (edit.random() < LONGER);
  const moved = (x: number): number => {
    const i = cycle.indexOf(x);
    return i < 0 ? x : cycle[(i + 1) % cycle.length];
  };
  edit.begin();
  for (const { matrix, rows, columns } of sides) {
    const move = (x: number, y: number): void => {
      const value = matrix.get(bits, rows ? moved(x) : x, columns ? moved(y) : y);
      if (value !== matrix.get(bits, x, y)) edit.stage(matrix.atom(x, y), value);
    };
    for (const own of cycle) {
      for (let y = 0; rows && y < matrix.width; y++) move(own, y);
      for (let x = 0; columns && x < matrix.height; x++) move(x, own);
    }
    bits.work += 10 * cycle.length * (matrix.width + matrix.height);
  }
  return edit.applyStaged() && edit.decide(0);
}

/**
 * Lists the sets of arguments of one type in which individuals may be swapped: each argument alone, each pair, and all
 * together. If there are many arguments, only the two of one predicate are paired.
 */
export function swappedSets(matrices: readonly AtomMatrix[], type: number): Sides[][] {
  const predicates = [...groupBy(matrices, ({ predicate }) => predicate).values()];
  const byPredicate = predicates.map((slices) => {
    const [rows, columns] = [slices[0].rowType === type, slices[0].columnType === type];
    const sidesOf = (own: Omit<Sides, "matrix">): Sides[] =>
      slices.map((matrix) => ({ matrix, ...own }));
    if (!rows && !columns) return [];
    // The two arguments of a symmetric relation are one.
    if (rows !== columns || slices.some(({ relation }) => isSymmetric(relation))) {
      return [sidesOf({ rows, columns })];
    }
    return [sidesOf({ rows, columns: false }), sidesOf({ rows: false, columns })];
  });
  const single = byPredicate.flat();
  const paired =
    single.length <= MOST_PAIRED
      ? single.flatMap((one, i) => single.slice(0, i).map((other) => [...one, ...other]))
      : byPredicate.filter(({ length }) => length > 1).map((own) => own.flat());
  return [...single, ...paired, ...(single.length > 2 ? [single.flat()] : [])].map(joined);
}

/** Merges the entries that are about the same matrix. */
function joined(sides: readonly Sides[]): Sides[] {
  return [...groupBy(sides, ({ matrix }) => matrix)].map(([matrix, own]) => ({
    matrix,
    rows: own.some(({ rows }) => rows),
    columns: own.some(({ columns }) => columns),
  }));
}
