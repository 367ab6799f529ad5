// The rows that a row is measured against.
import type { Figure, Where } from "./presentation.js";
import {
  cellKey,
  groupRows,
  isContradicted,
  matches,
  methodColumnsOf,
  numberIn,
  type Results,
  type ResultRow,
} from "./results.js";
import { columnLabel, styleOf } from "./styles.js";

/** For a row, finds the one that has the values of `other` and is otherwise the same cell. */
export function partnerFinder(
  results: Results,
  other: Where,
): (row: ResultRow) => ResultRow | undefined {
  const { rows, pointColumns, optionColumns } = results;
  const [point, method] = [pointColumns, methodColumnsOf(results)].map((columns) =>
    columns.filter((column) => !(column in other)),
  );
  const candidates = groupRows(
    rows.filter((row) => matches(row, other, optionColumns)),
    point,
  );
  // A method without an option is a partner for any value of it.
  const alike = (a: ResultRow, b: ResultRow): boolean =>
    method.every((column) => !a[column] || !b[column] || a[column] === b[column]);
  return (row) => candidates.get(cellKey(row, point))?.find((candidate) => alike(row, candidate));
}

/** A value, and the row that has it. */
export interface RowValue {
  readonly value: number;
  readonly row: ResultRow;
}

export interface BoundPair {
  readonly lower?: RowValue;
  readonly upper?: RowValue;
}

/** What a row claims of log Z, or under the task map of the best score. */
function endsOf(row: ResultRow, { pointColumns }: Results): [lower: number, upper: number] {
  const result = (column: string): number =>
    pointColumns.includes(column) ? NaN : numberIn(row, column);
  if (!row.log_z) return [result("optimal" in row ? "score" : "lower"), result("upper")];
  const as = (side: string): number =>
    row.kind === side || row.kind === "exact" ? result("log_z") : NaN;
  return [as("lower"), as("upper")];
}

/**
 * For a row, the tightest interval that the rows at its point give. An exact one is both ends. With
 * `along`, only rows count that have its value of that option, or none.
 */
export function intervalFinder(results: Results, along?: string): (row: ResultRow) => BoundPair {
  const { rows, pointColumns } = results;
  const candidates = groupRows(
    rows.filter((row) => !isContradicted(row)),
    pointColumns,
  );
  function tightest(here: readonly ResultRow[]): BoundPair {
    const exact = here.find(({ kind, log_z }) => kind === "exact" && log_z);
    const [lower, upper] = [-1, 1].map((sign, end) =>
      (exact ? [exact] : here)
        .map((row) => ({ row, value: endsOf(row, results)[end] }))
        .filter(({ value }) => !Number.isNaN(value))
        .sort((a, b) => sign * (a.value - b.value))
        .at(0),
    );
    return { lower, upper };
  }
  const known = new Map<string, BoundPair>();
  return (row) => {
    const key = cellKey(row, along ? [...pointColumns, along] : pointColumns);
    const isAlike = (other: ResultRow): boolean =>
      !along || !other[along] || other[along] === row[along];
    const interval =
      known.get(key) ??
      tightest((candidates.get(cellKey(row, pointColumns)) ?? []).filter(isAlike));
    known.set(key, interval);
    return interval;
  };
}

export type ShownQuantity = Pick<Figure, "minus" | "absolute"> & { readonly column: string };

/** For a row, what `minus` takes from it. A model has one best, whatever the time or the seed. */
export function baselineFinder(
  { column, minus }: ShownQuantity,
  results: Results,
): (row: ResultRow) => RowValue | undefined {
  if (!minus) return () => undefined;
  if (minus === "best") {
    const intervalOf = intervalFinder(results);
    return (row) => inColumn(intervalOf(row)[column === "score" ? "lower" : "upper"], column);
  }
  const partnerOf = partnerFinder(results, minus);
  return (row) => {
    const partner = partnerOf(row);
    return partner && { row: partner, value: numberIn(partner, column) };
  };
}

/** An end of an interval as a value of a column, such as the likelihood that goes with it. */
export function inColumn(end: RowValue | undefined, column: string): RowValue | undefined {
  if (!end || ["log_z", "lower", "upper", "score"].includes(column)) return end;
  return { row: end.row, value: numberIn(end.row, column) };
}

/** For a row, its value in the column less its baseline's. NaN where either has none. */
export function valueFinder(quantity: ShownQuantity, results: Results): (row: ResultRow) => number {
  const { column, minus, absolute } = quantity;
  const baselineOf = baselineFinder(quantity, results);
  return (row) => {
    const difference = numberIn(row, column) - (minus ? (baselineOf(row)?.value ?? NaN) : 0);
    return absolute ? Math.abs(difference) : difference;
  };
}

export function quantityLabel(
  { column, minus, absolute }: ShownQuantity,
  results: Results,
): string {
  const word = ([name, value]: [string, unknown]): string => {
    const text = JSON.stringify(value).replaceAll('"', "");
    return name === "method" ? styleOf(text).label : `${name} ${text}`;
  };
  const other = typeof minus === "object" ? Object.entries(minus).map(word).join(", ") : minus;
  const difference = columnLabel(column, results) + (other ? ` − ${other}` : "");
  return absolute ? `|${difference}|` : difference;
}
