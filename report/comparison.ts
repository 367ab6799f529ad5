import { TIMING_COLUMNS } from "./columns.js";
import { nameCell } from "./repeats.js";
import { cellKey, identityOf, numberIn, type Results, type ResultRow } from "./results.js";
import { formatNumber } from "./styles.js";
import type { TextTable } from "./tables.js";

type ComparedValue = string | number;

/** A cell: its experiment, and the columns that say which it is. */
type ComparedCell = Readonly<Record<string, ComparedValue>>;

interface ColumnChange {
  readonly column: string;
  readonly old: ComparedValue | null;
  readonly new: ComparedValue | null;
}

export interface Difference {
  readonly cell: ComparedCell;
  readonly changes: readonly ColumnChange[];
  /** For a time: the two are from different machines. */
  readonly otherMachine?: boolean;
}

export const LISTS = ["changed", "slower", "faster", "added", "removed"] as const;

export type RunComparison = Record<(typeof LISTS)[number], Difference[]> & {
  /** How many cells both sides have. */
  matched: number;
  notes: string[];
};

/** These tell how a value was reached, and not what it is. */
const NOT_VALUES = ["", "ms", ...TIMING_COLUMNS, "iterations", "gap", "message", "warnings"];
/** Relative to the value, or to 1. An optimiser settles log Z more closely than the marginals. */
const TOLERANCE = { logZ: 1e-9, other: 1e-6 };
const LIKE_LOG_Z = ["log_z", "log_likelihood", "lower", "upper", "score"];
/** Samples of one run lie closer together than two runs do, so a time must also move by this share. */
const LEAST_MOVE = 0.1;
/** A time that was taken once has no spread. It counts as moved past this factor and these milliseconds. */
const UNTIMED = { factor: 3, ms: 100 };

const typed = (text: string | undefined): ComparedValue | null =>
  text ? (Number.isFinite(Number(text)) ? Number(text) : text) : null;

/** Matches the cells of two runs of one experiment. */
export function compareResults(
  experiment: string,
  before: Results,
  after: Results,
  otherMachine: boolean,
): RunComparison {
  const columns = [...new Set([...identityOf(before), ...identityOf(after)])];
  const [old, fresh] = [before, after].map(
    ({ rows }) => new Map(rows.map((row) => [cellKey(row, columns), row])),
  );
  const [first, second] = [before, after].map(({ rows }) =>
    Object.keys(rows[0] ?? {}).filter(
      (column) => !columns.includes(column) && !NOT_VALUES.includes(column),
    ),
  );
  const values = first.filter((column) => second.includes(column));
  const cellOf = (row: ResultRow): ComparedCell => ({
    experiment,
    ...Object.fromEntries(
      columns
        .filter((column) => row[column])
        .map((column) => [column, column === "model" ? row.model : (typed(row[column]) ?? "")]),
    ),
  });

  const found = joinComparisons([]);
  for (const [key, row] of old) {
    if (!fresh.has(key)) found.removed.push({ cell: cellOf(row), changes: [] });
  }
  for (const [key, b] of fresh) {
    const [a, cell] = [old.get(key), cellOf(b)];
    if (!a) {
      found.added.push({ cell, changes: [] });
      continue;
    }
    found.matched++;
    const change = (column: string): ColumnChange => ({
      column,
      old: typed(a[column]),
      new: typed(b[column]),
    });
    const changes = values.filter((column) => differs(a, b, column)).map(change);
    if (changes.length > 0) found.changed.push({ cell, changes });
    if (hasMoved(a, b)) {
      (numberIn(b, "ms") > numberIn(a, "ms") ? found.slower : found.faster).push({
        cell,
        changes: [change("ms")],
        otherMachine,
      });
    }
  }
  const lone =
    found.matched > 0 ? [...first, ...second].filter((column) => !values.includes(column)) : [];
  if (lone.length > 0) {
    found.notes.push(
      `${experiment}: only one side has ${lone.join(", ")}, so that is not compared`,
    );
  }
  return found;
}

function differs(a: ResultRow, b: ResultRow, column: string): boolean {
  const [x, y] = [numberIn(a, column), numberIn(b, column)];
  if (!Number.isFinite(x + y)) return a[column] !== b[column];
  const tolerance = LIKE_LOG_Z.includes(column) ? TOLERANCE.logZ : TOLERANCE.other;
  // Two converged runs may each stop within their gap of one optimum.
  const areConverged = column === "log_z" && a.status === "ok" && b.status === "ok";
  const gaps = areConverged ? numberIn(a, "gap") + numberIn(b, "gap") || 0 : 0;
  return Math.abs(x - y) > gaps + tolerance * Math.max(1, Math.abs(x));
}

function hasMoved(a: ResultRow, b: ResultRow): boolean {
  const [low, high] = [numberIn(a, "ms"), numberIn(b, "ms")].sort((x, y) => x - y);
  const isSampled = [a, b].every((row) => row.ms_mad && row.samples !== "1");
  if (!isSampled) return high > UNTIMED.factor * low && high - low > UNTIMED.ms;
  return (
    high - low > Math.max(2 * (numberIn(a, "ms_mad") + numberIn(b, "ms_mad")), LEAST_MOVE * low)
  );
}

export function joinComparisons(all: readonly RunComparison[]): RunComparison {
  const list = (name: (typeof LISTS)[number]): Difference[] =>
    all.flatMap((comparison) => comparison[name]);
  return {
    matched: all.reduce((total, { matched }) => total + matched, 0),
    changed: list("changed"),
    slower: list("slower"),
    faster: list("faster"),
    added: list("added"),
    removed: list("removed"),
    notes: all.flatMap(({ notes }) => notes),
  };
}

export function summaryOf(comparison: RunComparison): string {
  return `${comparison.matched} cells matched: ${LISTS.map((list) => `${comparison[list].length} ${list}`).join(", ")}`;
}

/** One table for each list that has cells, with at `most` so many lines. */
export function comparisonTables(comparison: RunComparison, most: number): TextTable[] {
  return LISTS.filter((list) => comparison[list].length > 0).map((list) => {
    const isTime = list === "slower" || list === "faster";
    const lines = comparison[list].flatMap(({ cell, changes, otherMachine }) => {
      const name = `${cell.experiment}: ${nameCell(cell, Object.keys(cell).slice(1))}`;
      if (changes.length === 0) return [[name]];
      return changes.map(({ column, old, new: fresh }) => {
        const both = [old, fresh].map((value) => String(value ?? "–"));
        if (!isTime) return [name, column, ...both];
        return [
          name,
          ...both,
          formatNumber(Number(fresh) / Number(old)) + (otherMachine ? "*" : ""),
        ];
      });
    });
    const header = isTime
      ? ["Old (ms)", "New (ms)", "Ratio"]
      : list === "changed"
        ? ["Column", "Old", "New"]
        : [];
    const notes = [
      ...(comparison[list].some(({ otherMachine }) => otherMachine)
        ? ["* from two different machines"]
        : []),
      ...(lines.length > most ? [`and ${lines.length - most} more, which --json lists`] : []),
    ];
    return {
      title: list[0].toUpperCase() + list.slice(1),
      cells: [["Cell", ...header], ...lines.slice(0, most)],
      note: notes.join("; ") || undefined,
    };
  });
}
