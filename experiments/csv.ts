import { stringify } from "csv-stringify/sync";
import { cellAt, cellCount, type Plan } from "./cells.js";
import { columnsOf, identify, type Outcome, type Value } from "./columns.js";

const ROWS_PER_PIECE = 1000;

/** The CSV file of an experiment in pieces, with one row per cell in the cells' order. */
export function* csvPieces(plan: Plan, outcomeOf: (index: number) => Outcome): Generator<string> {
  const columns = columnsOf(plan);
  const count = cellCount(plan);
  yield csvLines([columns]);
  for (let first = 0; first < count; first += ROWS_PER_PIECE) {
    const rows = Array.from({ length: Math.min(ROWS_PER_PIECE, count - first) }, (_, i) => {
      const row = new Map(
        Object.entries({ ...identify(cellAt(plan, first + i)), ...outcomeOf(first + i) }),
      );
      return columns.map((column) => row.get(column));
    });
    yield csvLines(rows);
  }
}

/** A leading apostrophe keeps a spreadsheet from reading text as a formula. Numbers get none. */
export function csvLines(rows: Value[][]): string {
  return stringify(rows, {
    cast: { string: (text) => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text) },
  });
}
