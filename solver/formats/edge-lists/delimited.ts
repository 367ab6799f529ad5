import { CsvError, parse } from "csv-parse/browser/esm/sync";
import { InputError, type Position, type Source } from "../../support/errors.js";

export interface Line {
  readonly cells: readonly string[];
  readonly at: Position;
}

const DELIMITERS = ["\t", ";", ",", "|"];

/** The cells of each line of a table, whatever separates them. Lines from `#` or `%` are comments. */
export function readTable(source: Source): Line[] {
  const lines = [...source.text.matchAll(/^.+$/gm)].filter(
    ([line]) => !/^\s*([#%]|\/\/)|^[\s,;|"]*$/.test(line),
  );
  const delimiter = findDelimiter(
    lines.slice(0, 200).map(([line]) => line.replace(/"[^"]*"/g, "q")),
    source.file,
  );
  const table: Line[] = [];
  for (let i = 0; i < lines.length; i++) {
    const at = { source, offset: lines[i].index };
    const cellsOf = (text: string): string[] | undefined =>
      delimiter === " " || (delimiter === "\t" && !text.includes("\t"))
        ? split(text.trim().replace(/[^\S\n]+/g, " "), " ")
        : split(text, delimiter);
    let [text] = lines[i];
    let cells = cellsOf(text);
    // A quoted cell may hold line breaks.
    for (let more = 0; !cells; more++) {
      if (more === 50 || ++i === lines.length) {
        throw new InputError("this quotation mark is never closed", at);
      }
      cells = cellsOf((text += `\n${lines[i][0]}`));
    }
    table.push({ cells: cells.map((cell) => cell.trim().replace(/^"([^]*)"$/, "$1")), at });
  }
  // A spreadsheet keeps the empty columns of its layout.
  const used = new Set(
    table.flatMap(({ cells }) => cells.flatMap((cell, column) => (cell ? [column] : []))),
  );
  return table.map(({ cells, at }) => ({
    cells: cells.filter((_, column) => used.has(column)),
    at,
  }));
}

/** Undefined while a quoted cell is open. */
function split(text: string, delimiter: string): string[] | undefined {
  if (!text.includes('"')) return text.split(delimiter);
  try {
    const records: string[][] = parse(text, {
      delimiter,
      relax_quotes: true,
      relax_column_count: true,
      ltrim: delimiter.trim() !== "",
    });
    return records.length === 1 ? records[0] : undefined;
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** The character that most lines have, or else a space. */
function findDelimiter(sample: readonly string[], file: string): string {
  const counts = DELIMITERS.map(
    (delimiter) => sample.filter((line) => line.trim().includes(delimiter)).length,
  );
  const most = Math.max(...counts);
  if (2 * most < sample.length || most === 0) return " ";
  const [first, second] = DELIMITERS.filter((_, i) => counts[i] === most);
  const decimalCommas = sample.every((line) => !/(^|\D),|,(\D|$)/.test(line));
  if (
    first === "," &&
    decimalCommas &&
    sample.every((line) => /^\s*[^\s,]+ +[^\s,]+ +\S/.test(line))
  ) {
    return " ";
  }
  if (
    second === undefined ||
    first === "\t" ||
    first === "," ||
    (second === "," && decimalCommas)
  ) {
    return first;
  }
  throw new InputError(
    `${file}: every line has both "${first}" and "${second}", so the separator is unclear; put names in quotes, or use tabs`,
  );
}
