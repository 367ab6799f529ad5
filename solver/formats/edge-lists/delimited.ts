import { InputError, type Position, type Source } from "../../support/errors.js";
import { likeliestDelimiters, LINES_SAMPLED, splitRecord } from "../csv-dialect.js";

export interface Line {
  readonly cells: readonly string[];
  readonly at: Position;
}

/** The cells of each line of a table, whatever separates them. Lines from `#` or `%` are comments. */
export function readTable(source: Source): Line[] {
  const lines = [...source.text.matchAll(/^.+$/gm)].filter(
    ([line]) => !/^\s*([#%]|\/\/)|^[\s,;|"]*$/.test(line),
  );
  const delimiter = findDelimiter(
    lines.slice(0, LINES_SAMPLED).map(([line]) => line.replace(/"[^"]*"/g, "q")),
    source.file,
  );
  const table: Line[] = [];
  for (let i = 0; i < lines.length; i++) {
    const at = { source, offset: lines[i].index };
    const cellsOf = (text: string): string[] | undefined =>
      delimiter === " " || (delimiter === "\t" && !text.includes("\t"))
        ? splitRecord(text.trim().replace(/[^\S\n]+/g, " "), " ")
        : splitRecord(text, delimiter);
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

/** The delimiter that most lines have. A comma between digits may be a decimal mark instead. */
function findDelimiter(sample: readonly string[], file: string): string {
  const [first, second] = likeliestDelimiters(
    sample,
    (line, delimiter) => line.trim().includes(delimiter),
    sample.length / 2,
  );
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
