// Reads CSV files as spreadsheets, R and pandas save them.
import { CsvError, type Info } from "csv-parse";
import { parse } from "csv-parse/sync";
import {
  dialect,
  EMPTY_CELL,
  likeliestDelimiters,
  LINES_SAMPLED,
  splitRecord,
} from "../solver/formats/csv-dialect.js";
import { type DecimalMark, decimalMarkOf, readNumber } from "./numbers.js";
import type { ResultRow } from "./results.js";

export class UnreadableResults extends Error {}

/** What a reader expects of a file. */
export interface Form {
  readonly isHeader: (names: readonly string[]) => boolean;
  /** Columns that are known in any letter case. */
  readonly known: readonly string[];
  readonly isText: (column: string) => boolean;
  /** Whether anything but a number is an error. Other columns hold numbers or text. */
  readonly isNumeric: (column: string) => boolean;
}

export interface SheetLayout {
  readonly delimiter: string;
  /** The line of the header, from 1. */
  readonly line: number;
  readonly header: readonly string[];
  readonly mark: DecimalMark;
}

/** A line as csv-parse gives it. */
export interface Parsed {
  readonly record: readonly string[];
  readonly info: Info;
}

/** Titles and the like may stand above the header. */
const LINES_SEARCHED = 20;

/** All rows of a small file. `header` says in words what its header needs. */
export function readSheet(
  file: string,
  text: string,
  form: Form & { readonly header: string },
): { header: readonly string[]; rows: { row: ResultRow; line: number }[] } {
  const layout = layoutOf(`${text}\n`, form);
  if (!layout) throw new UnreadableResults(`${file} has no header line with ${form.header}`);
  const toRow = rowReader(file, layout, form, 1);
  try {
    const lines = parse(text, parserOptions(layout)) as unknown as Parsed[];
    const rows = lines.flatMap((parsed) => {
      const row = toRow(parsed);
      return row ? { row, line: parsed.info.lines } : [];
    });
    return { header: layout.header, rows };
  } catch (error) {
    throw error instanceof CsvError ? new UnreadableResults(`${file}: ${error.message}`) : error;
  }
}

/** Finds the header among the first lines of a text, whose last line may be cut off. */
export function layoutOf(
  start: string,
  { isHeader, known }: Pick<Form, "isHeader" | "known">,
): SheetLayout | undefined {
  const lines = start.split(/\r\n|\n|\r/);
  const top = lines.slice(0, LINES_SEARCHED);
  const namesIn = (line: string, delimiter: string): string[] =>
    namesOf(cellsOf(line, delimiter), known);
  const [delimiter] = likeliestDelimiters(top, (line, own) => isHeader(namesIn(line, own)));
  const i = top.findIndex((line) => isHeader(namesIn(line, delimiter)));
  if (i < 0) return undefined;
  const sample = lines.slice(i + 1, -1).slice(0, LINES_SAMPLED);
  const mark = decimalMarkOf(sample.flatMap((row) => cellsOf(row, delimiter)));
  return { delimiter, line: i + 1, header: namesIn(top[i], delimiter), mark };
}

export function parserOptions({ delimiter, line }: SheetLayout): object {
  return { ...dialect(delimiter), from_line: line, info: true };
}

function cellsOf(line: string, delimiter: string): string[] {
  return splitRecord(line, delimiter)?.map(plainText) ?? [];
}

/** A known column may have any letter case, and spaces or nothing for its `_`, unless a parameter is spelt like it. */
function namesOf(cells: readonly string[], known: readonly string[]): string[] {
  return cells.map((cell) => {
    const name = known.find((own) => squashed(own) === squashed(cell));
    return name && !known.includes(cell) && !cells.includes(name) ? name : cell;
  });
}

function squashed(name: string): string {
  return name.toLowerCase().replace(/(?<=\w)[\s_.-]+(?=\w)/g, "");
}

/** Drops padding, and the apostrophe that kept a spreadsheet from reading the text as a formula. */
function plainText(cell: string): string {
  const text = cell.trim();
  return /^'+[=+\-@\t\r]/.test(text) ? text.slice(1) : text;
}

/**
 * Rows have numbers in JavaScript's spelling. An empty line or a repeated header gives no row. Excel
 * leaves out empty cells at the end of some lines, so a line needs only the `fewest`.
 */
export function rowReader(
  file: string,
  { header, mark }: SheetLayout,
  { isHeader, known, isText, isNumeric }: Form,
  fewest: number,
): (parsed: Parsed) => ResultRow | undefined {
  const twice = header.find((column, i) => column !== "" && header.indexOf(column) !== i);
  if (twice) throw new UnreadableResults(`${file} has two columns called ${twice}`);
  const first = header.findIndex((column) => known.includes(column));
  return ({ record, info }) => {
    const fail = (message: string): never => {
      throw new UnreadableResults(`${file}:${info.lines}: ${message}`);
    };
    const cells = record.map(plainText);
    const repeatsHeader =
      squashed(cells[first] ?? "") === squashed(header[first]) && isHeader(namesOf(cells, known));
    if (!cells.some(Boolean) || repeatsHeader) return undefined;
    if (cells.length < fewest || cells.slice(header.length).some(Boolean)) {
      fail(`this line has ${cells.length} cells, but the header has ${header.length}`);
    }
    const read = (column: string, cell = ""): string => {
      if (column === "model" || column === "name") return cell;
      if (EMPTY_CELL.test(cell)) return "";
      if (isText(column)) return cell;
      const value = readNumber(cell, mark);
      if (!Number.isNaN(value)) return String(value);
      const decimal = mark === "," ? "comma, as in the lines above" : "point";
      if (isNumeric(column)) {
        fail(`${column} is "${cell}", and no number with a decimal ${decimal}`);
      }
      // Spreadsheets write TRUE, and pandas True.
      return /^(true|false)$/i.test(cell) ? cell.toLowerCase() : cell;
    };
    return Object.fromEntries(header.map((column, i) => [column, read(column, cells[i])]));
  };
}
