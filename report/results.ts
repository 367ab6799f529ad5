import { createReadStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { parse } from "csv-parse";
import type { Where } from "./presentation.js";

export type Row = Readonly<Record<string, string>>;

/** An experiment's CSV file. */
export interface Results {
  readonly rows: readonly Row[];
  /** The columns that say which model and point a row is about, as opposed to which method. */
  readonly pointColumns: readonly string[];
}

export const METHOD_COLUMNS = ["method", "optimizer", "rho"];

/** More rows than this are not held in memory, let alone drawn. */
const MAX_ROWS = 20_000;

/** The rows that `keep` accepts, or the reason why they cannot be shown. */
export async function readResults(
  file: string,
  keep: (row: Row) => boolean = () => true,
): Promise<Results | string> {
  const rows: Row[] = [];
  let header: string[] = [];
  const parser = parse({
    bom: true,
    skip_empty_lines: true,
    columns: (names: string[]) => (header = names.map(unguard)),
  });
  try {
    await pipeline(
      createReadStream(file),
      parser,
      async (records: AsyncIterable<Record<string, string>>) => {
        for await (const row of records) {
          for (const column of header) row[column] = unguard(row[column]);
          if (keep(row) && rows.push(row) > MAX_ROWS) return;
        }
      },
    );
  } catch (error) {
    if (rows.length <= MAX_ROWS) return error instanceof Error ? error.message : String(error);
  }
  if (rows.length > MAX_ROWS) {
    return `more than ${MAX_ROWS.toLocaleString("en-US")} rows; choose some with "where"`;
  }
  const missing = ["model", "domain", "method", "optimizer", "status"].filter(
    (column) => !header.includes(column),
  );
  if (missing.length > 0) {
    return `not a file of results, as it lacks the columns ${missing.join(", ")}`;
  }
  const pointColumns = header
    .slice(0, header.indexOf("status"))
    .filter((column) => !METHOD_COLUMNS.includes(column));
  return { rows, pointColumns };
}

/** Drops the apostrophe that kept a spreadsheet from reading the text as a formula. */
function unguard(text: string): string {
  return /^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text;
}

/** A cell as a number; NaN if it is empty or text. */
export function numberIn(row: Row | undefined, column: string): number {
  const text = row?.[column];
  return text ? Number(text) : NaN;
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
  return columns.filter((column) => distinct(rows, column).filter(Boolean).length > 1);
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

/** For a row, finds the exact result at its point, or else the least upper bound there. */
export function bestFinder({ rows, pointColumns }: Results): (row: Row) => Row | undefined {
  const candidates = groupRows(
    rows.filter((row) => row.log_z),
    pointColumns,
  );
  return (row) => {
    const here = candidates.get(keyOf(row, pointColumns)) ?? [];
    const upper = here
      .filter(({ kind }) => kind === "upper")
      .sort((a, b) => numberIn(a, "log_z") - numberIn(b, "log_z"));
    return here.find(({ kind }) => kind === "exact") ?? upper[0];
  };
}
