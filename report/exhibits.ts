import { type Csv, readResults } from "./csv.js";
import { needsRow, type Panel, panelsOf } from "./panels.js";
import { namedColumns, type Presentation } from "./presentation.js";
import { matches, type Results, type Row } from "./results.js";
import { pivot, ratioTable, type TextTable } from "./tables.js";

/** All that a config asks to show of one CSV file. */
export interface Exhibits {
  readonly panels: readonly Panel[];
  readonly tables: readonly TextTable[];
  /** What could not be shown, and why. */
  readonly notes: readonly string[];
}

/** Reads the file once per exhibit and keeps only its rows, so a large sweep needs no more memory. */
export async function exhibitsOf(
  experiment: string,
  csv: Csv,
  presentation: Presentation,
): Promise<Exhibits> {
  const { figures, tables, ratios } = presentation;
  const needed = namedColumns(presentation).map(([, column]) => column);
  const notes: string[] = [];
  async function show<T>(
    what: string,
    keep: (row: Row) => boolean,
    make: (results: Results) => T[],
  ): Promise<T[]> {
    const results = await readResults(csv, needed, keep);
    if (typeof results !== "string" && results.rows.length > 0) return make(results);
    notes.push(`${what} is left out: ${typeof results === "string" ? results : "no row fits it"}`);
    return [];
  }

  const panels: Panel[] = [];
  const names = new Set<string>();
  for (const [i, figure] of figures.entries()) {
    const keep = (row: Row): boolean => needsRow(figure, row);
    for (const panel of await show(`Figure ${i + 1}`, keep, (results) =>
      panelsOf(experiment, figure, results, names),
    )) {
      if (panel.points.length > 0) panels.push(panel);
      else notes.push(`${panel.name} is left out: it has no points. ${panel.note}`.trim());
    }
  }
  const shown: TextTable[] = [];
  for (const [i, table] of tables.entries()) {
    shown.push(
      ...(await show(
        `Table ${i + 1}`,
        (row) => matches(row, table.where),
        (results) => [pivot(table, results)],
      )),
    );
  }
  if (ratios.length > 0) {
    shown.push(
      ...(await show(
        "The table of ratios",
        () => true,
        (results) => [ratioTable(ratios, results)],
      )),
    );
  }
  return { panels, tables: shown, notes };
}
