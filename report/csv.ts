import { CsvError, parse } from "csv-parse";
import { pipeline } from "node:stream/promises";
import {
  ERROR_COLUMNS,
  IDENTITY_COLUMNS,
  RESERVED_COLUMNS,
  STATUSES,
  SWEPT_OPTIONS,
  taskColumnsIn,
  TEXT_COLUMNS,
} from "./columns.js";
import type { NamedColumn } from "./presentation.js";
import { inferParameters, METHOD_COLUMNS, type Results, type ResultRow } from "./results.js";
import {
  type SheetLayout,
  layoutOf,
  type Parsed,
  parserOptions,
  rowReader,
  UnreadableResults,
} from "./sheet.js";
import { plural } from "./words.js";

/** A file of results, as written by a run or saved again by a spreadsheet. */
export interface Csv {
  /** Its name in messages. */
  readonly file: string;
  /** The columns that are parameters, and those that are swept options, if its run recorded them. */
  readonly parameters?: readonly string[];
  readonly options?: readonly string[];
  /** Its text in pieces. The first holds the header and some rows. */
  readonly open: () => AsyncIterable<string> | Iterable<string>;
}

interface ReadOptions {
  /** The columns that the caller will read. */
  readonly needed?: readonly NamedColumn[];
  readonly keep?: (row: ResultRow) => boolean;
  readonly most?: number;
}

/** More rows than this are not drawn. */
const MAX_ROWS = 20_000;
const ALWAYS_NEEDED = [...IDENTITY_COLUMNS, "status", "log_z", "kind", "rho"];

const HEADER = {
  isHeader: (names: readonly string[]): boolean =>
    names.filter((name) => ALWAYS_NEEDED.includes(name)).length >= 4,
  known: RESERVED_COLUMNS,
};

/** Whether a line of the file names several of our columns. Other CSV files may share its folder. */
export async function holdsResults(csv: Csv): Promise<boolean> {
  return (await findLayout(csv)) !== undefined;
}

/** The rows that `keep` accepts, or a note if there are too many. Columns are found by name. */
export async function readResults(
  csv: Csv,
  { needed = [], keep = () => true, most = MAX_ROWS }: ReadOptions = {},
): Promise<Results | string> {
  const { file, parameters = [], options = [] } = csv;
  const layout = await findLayout(csv);
  const header = layout?.header ?? [];
  const names = needed.map(({ column }) => column);
  const missing = [...new Set([...ALWAYS_NEEDED, ...parameters, ...options, ...names])].filter(
    (column) => !header.includes(column),
  );
  if (!layout || missing.length > 0) {
    const has = layout ? `its columns are ${header.join(", ")}` : "it has no such header line";
    const noun = plural(missing.length, "column");
    throw new UnreadableResults(`${file} lacks the ${noun} ${missing.join(", ")}; ${has}`);
  }

  const quantities = needed.filter(({ isQuantity }) => isQuantity).map(({ column }) => column);
  const numeric = new Set([...RESERVED_COLUMNS, ...parameters, ...quantities]);
  const form = {
    ...HEADER,
    isText: (column: string) => TEXT_COLUMNS.includes(column),
    isNumeric: (column: string) => column !== "domain" && numeric.has(column),
  };
  const toRow = rowReader(
    file,
    layout,
    form,
    1 + header.findLastIndex((column) => column !== "" && column !== "message"),
  );
  const rows: ResultRow[] = [];
  async function collect(lines: AsyncIterable<Parsed>): Promise<void> {
    for await (const line of lines) {
      const row = toRow(line);
      if (row && !STATUSES.some((status) => status === row.status)) {
        throw new UnreadableResults(
          `${file}:${line.info.lines}: status is "${row.status}"; expected one of ${STATUSES.join(", ")}`,
        );
      }
      if (row && keep(row) && rows.push(row) > most) return;
    }
  }
  try {
    await pipeline(csv.open(), parse(parserOptions(layout)), collect);
  } catch (error) {
    if (error instanceof CsvError) throw new UnreadableResults(`${file}: ${error.message}`);
    if (rows.length <= most) throw error;
  }
  if (rows.length > most) {
    return `more than ${most.toLocaleString("en-US")} rows; choose some with "where"`;
  }
  return withRoles(csv, header, rows, names);
}

async function findLayout({ open }: Csv): Promise<SheetLayout | undefined> {
  for await (const start of open()) return layoutOf(start, HEADER);
  return undefined;
}

/** Tells parameters from options, by the record or else by the rows. */
function withRoles(
  { parameters, options }: Csv,
  header: readonly string[],
  rows: readonly ResultRow[],
  shown: readonly string[],
): Results {
  const recorded = options ?? (parameters ? [] : optionsIn(header, rows));
  const optionColumns = recorded.filter((column) => !METHOD_COLUMNS.includes(column));
  const taken = [
    "",
    ...RESERVED_COLUMNS,
    ...ERROR_COLUMNS,
    ...taskColumnsIn(header),
    ...optionColumns,
  ];
  const others = header.filter((column) => !taken.includes(column));
  const own =
    parameters?.filter((column) => !optionColumns.includes(column)) ??
    inferParameters({ rows, optionColumns }, others, shown);
  return { rows, optionColumns, pointColumns: ["model", "domain", ...own] };
}

/**
 * Options stand between the optimiser and the status. One that some methods of a model lack cannot be a
 * parameter. A `time` that all have may be, and then a best value across it would be false.
 */
function optionsIn(header: readonly string[], rows: readonly ResultRow[]): string[] {
  const before = header.slice(header.indexOf("optimizer") + 1, header.indexOf("status"));
  const isPartial = (column: string): boolean => {
    const having = new Set(rows.filter((row) => row[column]).map(({ model }) => model));
    return rows.some((row) => !row[column] && having.has(row.model));
  };
  return header.filter((column) =>
    SWEPT_OPTIONS.includes(column)
      ? column !== "time" || isPartial(column)
      : before.includes(column) &&
        !RESERVED_COLUMNS.includes(column) &&
        column !== "" &&
        isPartial(column),
  );
}
