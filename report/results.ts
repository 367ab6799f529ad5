import type { Where } from "./presentation.js";

export type Row = Readonly<Record<string, string>>;

/** An experiment's CSV file. */
export interface Results {
  readonly rows: readonly Row[];
  /** The columns that say which model and point a row is about, as opposed to which method. */
  readonly pointColumns: readonly string[];
}

/** The columns that tell the variants of one method apart. */
export const OPTION_COLUMNS = ["optimizer", "rho", "symmetry"];
export const METHOD_COLUMNS = ["method", ...OPTION_COLUMNS];

/**
 * Which of some columns are parameters, where no record says so: those that a model has one value of,
 * and the fewest others that tell its cells apart. A marginal, a row number or a note of the user's
 * would make each row a curve of its own. Columns in `shown` are tried first, in its order.
 */
export function inferParameters(
  rows: readonly Row[],
  columns: readonly string[],
  shown: readonly string[],
): string[] {
  const cells = (chosen: readonly string[]): number =>
    groupRows(rows, ["model", "domain", ...METHOD_COLUMNS, ...chosen]).size;
  const candidates = columns.filter(
    (column) =>
      /^(?!index$)[\p{L}_][\p{L}\p{N}_'-]*$/u.test(column) &&
      rows.every((row) => !row[column] || !Number.isNaN(numberIn(row, column))),
  );
  const rank = (column: string): number =>
    shown[0] === column ? 0 : distinct(rows, column).length;
  const models = distinct(rows, "model").length;
  const chosen: string[] = [];
  for (const column of candidates.toSorted((a, b) => rank(a) - rank(b))) {
    const constant = groupRows(rows, ["model", column]).size === models;
    if (constant || cells([...chosen, column]) > cells(chosen)) chosen.push(column);
  }
  return columns.filter((column) => chosen.includes(column));
}

/** A cell as a number; NaN if it is empty or text. */
export function numberIn(row: Row | undefined, column: string): number {
  const text = row?.[column];
  return text ? Number(text) : NaN;
}

export function isContradicted({ status }: Row): boolean {
  return status === "contradicted";
}

export function matches(row: Row, where: Where = {}): boolean {
  return Object.entries(where).every(([column, wanted]) =>
    [wanted].flat().some((value) => {
      if (typeof value === "string") return row[column] === value;
      const { min = -Infinity, max = Infinity } =
        typeof value === "number" ? { min: value, max: value } : value;
      return numberIn(row, column) >= min && numberIn(row, column) <= max;
    }),
  );
}

export function distinct(rows: readonly Row[], column: string): string[] {
  return [...new Set(rows.map((row) => row[column] ?? ""))];
}

/** Those of the columns in which the rows differ, empty cells aside. */
export function varying(rows: readonly Row[], columns: readonly string[]): string[] {
  return [...new Set(columns)].filter(
    (column) => distinct(rows, column).filter(Boolean).length > 1,
  );
}

export function groupRows(rows: readonly Row[], columns: readonly string[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row, columns));
    if (group) group.push(row);
    else groups.set(keyOf(row, columns), [row]);
  }
  return groups;
}

function keyOf(row: Row, columns: readonly string[]): string {
  return JSON.stringify(columns.map((column) => row[column]));
}

/** For a row, finds the one that has the values of `other` and is otherwise the same cell. */
export function partnerFinder(
  { rows, pointColumns }: Results,
  other: Where,
): (row: Row) => Row | undefined {
  const [point, method] = [pointColumns, METHOD_COLUMNS].map((columns) =>
    columns.filter((column) => !(column in other)),
  );
  const candidates = groupRows(
    rows.filter((row) => matches(row, other)),
    point,
  );
  // A method without an optimiser or a ρ is a partner for any.
  const alike = (a: Row, b: Row): boolean =>
    method.every((column) => !a[column] || !b[column] || a[column] === b[column]);
  return (row) => candidates.get(keyOf(row, point))?.find((candidate) => alike(row, candidate));
}

/** For a row, the rows at its point that enclose log Z most tightly. An exact one is both ends. */
export function intervalFinder({
  rows,
  pointColumns,
}: Results): (row: Row) => { lower?: Row; upper?: Row } {
  const candidates = groupRows(
    rows.filter((row) => row.log_z && !isContradicted(row)),
    pointColumns,
  );
  return (row) => {
    const here = (candidates.get(keyOf(row, pointColumns)) ?? []).toSorted(
      (a, b) => numberIn(a, "log_z") - numberIn(b, "log_z"),
    );
    const exact = here.find(({ kind }) => kind === "exact");
    return {
      lower: exact ?? here.findLast(({ kind }) => kind === "lower"),
      upper: exact ?? here.find(({ kind }) => kind === "upper"),
    };
  };
}
