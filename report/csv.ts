import { pipeline } from "node:stream/promises";
import { CsvError, type Info, parse } from "csv-parse";
import { parse as parseSync } from "csv-parse/sync";
import { IDENTITY_COLUMNS, RESERVED_COLUMNS, STATUSES, TEXT_COLUMNS } from "./columns.js";
import { type DecimalMark, decimalMarkOf, readNumber } from "./numbers.js";
import { inferParameters, type Results, type Row } from "./results.js";

/** A file of results, as written by a run or saved again by a spreadsheet. */
export interface Csv {
  /** Its name in messages. */
  readonly file: string;
  /** The columns that are parameters, if its run recorded them. */
  readonly parameters?: readonly string[];
  /** Its text in pieces. The first holds the header and some rows. */
  readonly open: () => AsyncIterable<string> | Iterable<string>;
}

export class UnreadableResults extends Error {}

/** More rows than this are not held in memory, let alone drawn. */
const MAX_ROWS = 20_000;
const DELIMITERS = [",", ";", "\t", "|", " "];
/** Titles and the like may stand above the header. */
const LINES_SEARCHED = 20;
const ALWAYS_NEEDED = [...IDENTITY_COLUMNS, "status", "log_z", "kind", "rho"];
/** How R, pandas and spreadsheets write an empty cell. */
const NOTHING = /^(|NA|NaN|#N\/A|null|None)$/i;

interface Layout {
  readonly delimiter: string;
  /** The line of the header, from 1. */
  readonly line: number;
  readonly header: readonly string[];
  readonly mark: DecimalMark;
}

/** Whether a line of the file names several of our columns. Other CSV files may share its folder. */
export async function holdsResults(csv: Csv): Promise<boolean> {
  return (await layoutOf(csv)) !== undefined;
}

/**
 * The rows that `keep` accepts, or a note if there are too many. Columns are found by name, and
 * `needed` are those that the caller will read.
 */
export async function readResults(
  csv: Csv,
  needed: readonly string[] = [],
  keep: (row: Row) => boolean = () => true,
): Promise<Results | string> {
  const { file, parameters } = csv;
  const layout = await layoutOf(csv);
  const { header = [], line, delimiter } = layout ?? {};
  const missing = [...new Set([...ALWAYS_NEEDED, ...(parameters ?? []), ...needed])].filter(
    (column) => !header.includes(column),
  );
  if (!layout || missing.length > 0) {
    const has = layout ? `its columns are ${header.join(", ")}` : "it has no such header line";
    const noun = missing.length === 1 ? "column" : "columns";
    throw new UnreadableResults(`${file} lacks the ${noun} ${missing.join(", ")}; ${has}`);
  }
  const twice = header.find((column, i) => column !== "" && header.indexOf(column) !== i);
  if (twice) throw new UnreadableResults(`${file} has two columns called ${twice}`);

  const toRow = rowReader(file, layout, [...(parameters ?? []), ...needed]);
  const rows: Row[] = [];
  async function collect(records: AsyncIterable<{ record: string[]; info: Info }>): Promise<void> {
    for await (const { record, info } of records) {
      const row = toRow(record, info.lines);
      if (row && keep(row) && rows.push(row) > MAX_ROWS) return;
    }
  }
  try {
    await pipeline(
      csv.open(),
      parse({ ...dialect(delimiter), from_line: line, info: true }),
      collect,
    );
  } catch (error) {
    if (error instanceof CsvError) throw new UnreadableResults(`${file}: ${error.message}`);
    if (rows.length <= MAX_ROWS) throw error;
  }
  if (rows.length > MAX_ROWS) {
    return `more than ${MAX_ROWS.toLocaleString("en-US")} rows; choose some with "where"`;
  }
  const others = header.filter((column) => column !== "" && !RESERVED_COLUMNS.includes(column));
  return {
    rows,
    pointColumns: ["model", "domain", ...(parameters ?? inferParameters(rows, others, needed))],
  };
}

function dialect(delimiter = ","): object {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter.trim() !== "",
  };
}

async function layoutOf({ open }: Csv): Promise<Layout | undefined> {
  for await (const start of open()) {
    const lines = start.split(/\r\n|\n|\r/);
    for (const [i, line] of lines.slice(0, LINES_SEARCHED).entries()) {
      for (const delimiter of DELIMITERS) {
        const header = namesOf(cellsOf(line, delimiter));
        if (header.filter((name) => ALWAYS_NEEDED.includes(name)).length < 4) continue;
        // The last line of a piece may be cut off.
        const sample = lines.slice(i + 1, -1).slice(0, 200);
        const mark = decimalMarkOf(sample.flatMap((row) => cellsOf(row, delimiter)));
        return { delimiter, line: i + 1, header, mark };
      }
    }
    break;
  }
  return undefined;
}

function cellsOf(line: string, delimiter: string): string[] {
  const records: string[][] = parseSync(line, {
    ...dialect(delimiter),
    skip_records_with_error: true,
  });
  return records[0]?.map(plainText) ?? [];
}

/** Our own columns are known in any letter case, unless a parameter is spelt like one. */
function namesOf(cells: readonly string[]): string[] {
  return cells.map((cell) => {
    const lower = cell.toLowerCase();
    return RESERVED_COLUMNS.includes(lower) && !cells.includes(lower) ? lower : cell;
  });
}

/** Drops padding, and the apostrophe that kept a spreadsheet from reading the text as a formula. */
function plainText(cell: string): string {
  const text = cell.trim();
  return /^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text;
}

/** Rows have numbers in JavaScript's spelling. An empty line or a repeated header gives no row. */
function rowReader(
  file: string,
  { header, mark }: Layout,
  needed: readonly string[],
): (record: readonly string[], line: number) => Row | undefined {
  const isNumeric = (column: string): boolean =>
    !["domain", "symmetry"].includes(column) &&
    (RESERVED_COLUMNS.includes(column) || needed.includes(column));
  // Excel leaves out empty cells at the end of some lines.
  const fewest = 1 + header.findLastIndex((column) => column !== "" && column !== "message");
  return (record, line) => {
    const fail = (message: string): never => {
      throw new UnreadableResults(`${file}:${line}: ${message}`);
    };
    const cells = record.map(plainText);
    if (!cells.some(Boolean) || cells[header.indexOf("status")]?.toLowerCase() === "status") {
      return undefined;
    }
    if (cells.length < fewest || cells.slice(header.length).some(Boolean)) {
      fail(`this line has ${cells.length} cells, but the header has ${header.length}`);
    }
    const read = (column: string, cell = ""): string => {
      if (column === "model") return cell;
      if (NOTHING.test(cell)) return "";
      if (TEXT_COLUMNS.includes(column)) return cell;
      const value = readNumber(cell, mark);
      if (!Number.isNaN(value)) return String(value);
      const decimal = mark === "," ? "comma, as in the lines above" : "point";
      if (isNumeric(column)) {
        fail(`${column} is "${cell}", and no number with a decimal ${decimal}`);
      }
      return cell;
    };
    const row = Object.fromEntries(header.map((column, i) => [column, read(column, cells[i])]));
    if (!STATUSES.some((status) => status === row.status)) {
      fail(`status is "${row.status}"; expected one of ${STATUSES.join(", ")}`);
    }
    return row;
  };
}
