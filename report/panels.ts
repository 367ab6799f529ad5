import type { Figure } from "./presentation.js";
import {
  bestFinder,
  distinct,
  matches,
  METHOD_COLUMNS,
  numberIn,
  partnerFinder,
  type Results,
  type Row,
  varying,
} from "./results.js";
import { describe, formatNumber, styleOf } from "./styles.js";

/** One drawing: a figure of the config, or one of those that its `each` stands for. */
export interface Panel {
  /** The name of its files, without their ending. */
  readonly name: string;
  readonly title: string;
  /** What is left out of the drawing, and why. */
  readonly note: string;
  readonly figure: Figure;
  readonly points: readonly Point[];
}

/** Fields have fixed names, so no name of a user's is ever read as a path or an expression. */
export interface Point {
  readonly x: number;
  readonly y: number;
  /** The plotted quantity: y again, or the colour of a heat map. */
  readonly value: number;
  /** That quantity within the figure's `min` and `max`. */
  readonly drawn: number;
  readonly method: string;
  /** What tells this point's curve from others of its method. */
  readonly variant: string;
  readonly converged: boolean;
}

/** Whether a figure needs a row, to draw or to subtract. */
export function needsRow({ where, minus }: Figure, row: Row): boolean {
  const free =
    minus === "best" ? METHOD_COLUMNS : minus ? [...METHOD_COLUMNS, ...Object.keys(minus)] : [];
  return matches(
    row,
    Object.fromEntries(Object.entries(where ?? {}).filter(([column]) => !free.includes(column))),
  );
}

/** The panels of one figure. `taken` holds the names in use, and gains theirs. */
export function panelsOf(
  experiment: string,
  figure: Figure,
  results: Results,
  taken: Set<string>,
): Panel[] {
  const rows = results.rows.filter((row) => matches(row, figure.where));
  const { each, title = `${figure.color ?? figure.y} by ${figure.x}` } = figure;
  const parts = each === undefined ? [""] : distinct(rows, each);
  return parts.map((part) => {
    const own = each === undefined ? rows : rows.filter((row) => (row[each] ?? "") === part);
    const slug = part.replace(/[^\p{L}\p{N}_.-]+/gu, "_").slice(0, 60);
    const base = [experiment, figure.name, slug].filter(Boolean).join("-");
    let name = base;
    for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${base}-${copy}`;
    taken.add(name.toLowerCase());
    return {
      name,
      title: each === undefined ? title : `${title}: ${describe(own[0], [each])}`,
      figure,
      ...plot(figure, own, results),
    };
  });
}

function plot(
  figure: Figure,
  rows: readonly Row[],
  results: Results,
): Pick<Panel, "points" | "note"> {
  const { minus, color, absolute, min = -Infinity, max = Infinity } = figure;
  const column = color ?? figure.y;
  const baselineOf =
    minus && (minus === "best" ? bestFinder(results) : partnerFinder(results, minus));
  const others = [...results.pointColumns, "optimizer", "rho"].filter(
    (name) => name !== figure.x && name !== figure.y,
  );
  const variantColumns = varying(rows, others);
  const variantOf = (row: Row): string =>
    describe(row, variantColumns) || variantColumns.map((name) => `no ${name}`).join(", ");
  const omitted = new Map<string, number>();
  const omit = (reason: string): [] => (omitted.set(reason, (omitted.get(reason) ?? 0) + 1), []);

  const points = rows.flatMap((row): Point[] => {
    const baseline = baselineOf?.(row);
    if (baseline === row && (minus !== "best" || row.kind === "exact")) return [];
    const difference = numberIn(row, column) - (baselineOf ? numberIn(baseline, column) : 0);
    const value = absolute ? Math.abs(difference) : difference;
    const drawn = Math.min(max, Math.max(min, value));
    const [x, y] = [numberIn(row, figure.x), color ? numberIn(row, figure.y) : drawn];
    const solved = row.status === "ok" || row.status === "not-converged";
    if (!solved) return omit(`${describe(row, ["method"])} ${row.status}`);
    if (!Number.isFinite(x + y + value)) return omit("without a value");
    if ((figure.xScale === "log" && x <= 0) || (figure.yScale === "log" && y <= 0)) {
      return omit("at or below zero");
    }
    const converged = row.status === "ok" && baseline?.status !== "not-converged";
    return [{ x, y, value, drawn, method: row.method, variant: variantOf(row), converged }];
  });
  const reasons = [...omitted].map(([reason, count]) => `${reason} (${count})`);
  const ends = [min, max].filter((end) =>
    points.some(({ value, drawn }) => drawn === end && value !== end),
  );
  const notes = [
    ...(points.some(({ method }) => styleOf(method).label.endsWith("†"))
      ? ["† Not in the paper"]
      : []),
    ...(reasons.length > 0 ? [`Not shown: ${reasons.join(", ")}`] : []),
    ...ends.map(
      (end) => `Values ${end === min ? "below" : "above"} ${formatNumber(end)} are drawn at it`,
    ),
  ];
  return { points, note: notes.join(". ") };
}
