import type { Where } from "./presentation.js";

export type ResultRow = Readonly<Record<string, string>>;

/** An experiment's CSV file. */
export interface Results {
  readonly rows: readonly ResultRow[];
  /** The columns that say which model and point a row is about, as opposed to which method. */
  readonly pointColumns: readonly string[];
  /** The options that its config swept. A method that has no use for one has no value in it. */
  readonly optionColumns?: readonly string[];
}

/** The columns that tell the variants of one method apart. */
export const OPTION_COLUMNS = ["optimizer", "rho", "symmetry"];
export const METHOD_COLUMNS = ["method", ...OPTION_COLUMNS];

export function methodColumnsOf({ optionColumns = [] }: Pick<Results, "optionColumns">): string[] {
  return [...METHOD_COLUMNS, ...optionColumns];
}

/** The columns that say which cell a row is. */
export function identityOf(results: Results): string[] {
  return [...results.pointColumns, ...methodColumnsOf(results)];
}

/**
 * Which of some columns are parameters, where no record says so: those that a model has one value of,
 * and the fewest others that tell its cells apart. A marginal, a row number or a note of the user's
 * would make each row a curve of its own. Columns in `shown` are tried first, in its order.
 */
export function inferParameters(
  results: Omit<Results, "pointColumns">,
  columns: readonly string[],
  shown: readonly string[],
): string[] {
  const { rows } = results;
  const header = Object.keys(rows[0] ?? {});
  const cells = (chosen: readonly string[]): number =>
    groupRows(rows, ["model", "domain", ...methodColumnsOf(results), ...chosen]).size;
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
    // A run writes parameters before the status, and marginals after it.
    const isEarly = header.indexOf(column) < header.indexOf("status");
    const constant = isEarly && groupRows(rows, ["model", column]).size === models;
    if (constant || cells([...chosen, column]) > cells(chosen)) chosen.push(column);
  }
  return columns.filter((column) => chosen.includes(column));
}

/** A cell as a number; NaN if it is empty or text. */
export function numberIn(row: ResultRow | undefined, column: string): number {
  const text = row?.[column];
  return text ? Number(text) : NaN;
}

export function isContradicted({ status }: ResultRow): boolean {
  return status === "contradicted";
}

/** A row that has no value in one of the `options` stands for every value of it. */
export function matches(
  row: ResultRow,
  where: Where = {},
  options: readonly string[] = [],
): boolean {
  return Object.entries(where).every(([column, wanted]) =>
    [wanted].flat().some((value) => {
      if (!row[column] && options.includes(column)) return true;
      if (typeof value === "boolean") return row[column] === String(value);
      if (typeof value === "string") return row[column] === value;
      const { min = -Infinity, max = Infinity } =
        typeof value === "number" ? { min: value, max: value } : value;
      return numberIn(row, column) >= min && numberIn(row, column) <= max;
    }),
  );
}

export function distinct(rows: readonly ResultRow[], column: string): string[] {
  return [...new Set(rows.map((row) => row[column] ?? ""))];
}

/** Those of the columns in which the rows differ, empty cells aside. */
export function varying(rows: readonly ResultRow[], columns: readonly string[]): string[] {
  return [...new Set(columns)].filter(
    (column) => distinct(rows, column).filter(Boolean).length > 1,
  );
}

/** The columns beside the method that tell some rows apart, and so name their curves or lines. */
export function variantColumnsOf(rows: readonly ResultRow[], results: Results): string[] {
  const { pointColumns, optionColumns = [] } = results;
  const methods = groupRows(rows, ["method"]).size;
  const swept = optionColumns.filter(
    (column) => groupRows(rows, ["method", column]).size > methods,
  );
  return [...varying(rows, OPTION_COLUMNS), ...swept, ...varying(rows, pointColumns)];
}

export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function groupRows(
  rows: readonly ResultRow[],
  columns: readonly string[],
): Map<string, ResultRow[]> {
  return groupBy(rows, (row) => cellKey(row, columns));
}

export function cellKey(
  row: Readonly<Record<string, string | number | undefined>>,
  columns: readonly string[],
): string {
  return JSON.stringify(columns.map((column) => String(row[column] ?? "")));
}

/** The rows, with a copy of each that lacks an option for every value that the others have of it. */
export function levelled(
  rows: readonly ResultRow[],
  column: string,
  { optionColumns = [] }: Results,
): readonly ResultRow[] {
  const values = distinct(rows, column).filter(Boolean);
  if (!optionColumns.includes(column) || values.length === 0) return rows;
  const having = new Set(rows.filter((row) => row[column]).map(({ method }) => method));
  return rows.flatMap((row): ResultRow[] =>
    having.has(row.method)
      ? [row]
      : values.map((value) => ({ ...row, [column]: value, [LEVEL]: column })),
  );
}

/** Where such a copy notes the option. No column can have this name. */
export const LEVEL = "± level";
