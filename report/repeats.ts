import { groupRows, identityOf, type Results } from "./results.js";
import { firstFew } from "./words.js";

const MOST_NAMED = 5;

/** Names the cells that have several rows, as after two runs were joined. */
export function repeatsNote(results: Results): string | undefined {
  const columns = identityOf(results);
  const repeated = [...groupRows(results.rows, columns).values()].filter((rows) => rows.length > 1);
  if (repeated.length === 0) return undefined;
  const names = repeated.map(([row]) => nameCell(row, columns));
  const cells = repeated.length === 1 ? "1 cell is" : `${repeated.length} cells are`;
  return `${cells} repeated, with more than one row: ${firstFew(names, MOST_NAMED).join("; ")}`;
}

/** A cell in the words of its file, by which it can be found there. */
export function nameCell(
  cell: Readonly<Record<string, string | number>>,
  columns: readonly string[],
): string {
  const isWord = (column: string): boolean => ["model", "method", "optimizer"].includes(column);
  return columns
    .filter(
      (column) => (cell[column] ?? "") !== "" && !(column === "rho" && cell.rho === "uniform"),
    )
    .map((column) => (isWord(column) ? cell[column] : `${column}=${cell[column]}`))
    .join(" ");
}
