import { csvLines } from "../../report/csv-lines.js";
import { cellAt, cellCount, type ExperimentPlan } from "../config/cells.js";
import {
  columnsOf,
  identify,
  identityColumnsOf,
  type CellOutcome,
  type OutcomeValue,
} from "../config/columns.js";
import { cellsOf, WHOLE } from "../store/shards.js";

const ROWS_PER_PIECE = 1000;

/** The CSV file of an experiment in pieces, with one row per cell in the cells' order. */
export function csvPieces(
  plan: ExperimentPlan,
  outcomeOf: (index: number) => CellOutcome,
): Generator<string> {
  return pieces(columnsOf(plan), cellsOf(WHOLE, cellCount(plan)), (index) => ({
    ...identify(plan, cellAt(plan, index)),
    ...outcomeOf(index),
  }));
}

/** The same for some cells before they run: only the columns that say which they are. */
export function cellListPieces(plan: ExperimentPlan, cells: Iterable<number>): Generator<string> {
  return pieces(identityColumnsOf(plan), cells, (index) => identify(plan, cellAt(plan, index)));
}

function* pieces(
  columns: string[],
  cells: Iterable<number>,
  rowOf: (index: number) => Record<string, OutcomeValue>,
): Generator<string> {
  const rows: OutcomeValue[][] = [columns];
  for (const index of cells) {
    const row = rowOf(index);
    rows.push(columns.map((column) => (Object.hasOwn(row, column) ? row[column] : undefined)));
    if (rows.length === ROWS_PER_PIECE) yield csvLines(rows.splice(0));
  }
  yield csvLines(rows);
}
