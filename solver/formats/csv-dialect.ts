// What the readers of edge lists and of results both know about CSV files. The report may import this file.
import { CsvError, type Options, parse } from "csv-parse/browser/esm/sync";

const DELIMITERS = ["\t", ";", ",", "|"];

/** So many lines of a file show how it is written. */
export const LINES_SAMPLED = 200;

/** How R, pandas and spreadsheets write an empty cell. */
export const EMPTY_CELL = /^(|NA|NaN|#?N\/A|null|None)$/i;

/**
 * The delimiters that fit the most lines. Cells often hold spaces, so a space is the answer only if no other
 * delimiter fits the `fewest` lines that the reader asks for.
 */
export function likeliestDelimiters(
  lines: readonly string[],
  fits: (line: string, delimiter: string) => boolean,
  fewest = 1,
): string[] {
  const counts = DELIMITERS.map((own) => lines.filter((line) => fits(line, own)).length);
  const most = Math.max(...counts);
  return most > 0 && most >= fewest ? DELIMITERS.filter((_, i) => counts[i] === most) : [" "];
}

/** The options of csv-parse that let it read stray quotes, padding, uneven lines and any line ends. */
export function dialect(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: delimiter.trim() !== "",
  };
}

/** The cells of one record, or undefined while a quoted cell is open. */
export function splitRecord(text: string, delimiter: string): string[] | undefined {
  if (!text.includes('"')) return text.split(delimiter);
  try {
    const records: string[][] = parse(text, dialect(delimiter));
    return records.length === 1 ? records[0] : undefined;
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}
