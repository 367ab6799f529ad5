import type { Figure } from "./presentation.js";
import {
  distinct,
  groupRows,
  intervalFinder,
  matches,
  METHOD_COLUMNS,
  numberIn,
  OPTION_COLUMNS,
  partnerFinder,
  type Results,
  type Row,
  varying,
} from "./results.js";
import { describe, formatNumber, isPeer, styleOf } from "./styles.js";

/** One drawing: a figure of the config, or one of those that its `each` stands for. */
export interface Panel {
  /** The name of its files, without their ending. */
  readonly name: string;
  readonly title: string;
  /** What is left out of the drawing, and why. */
  readonly note: string;
  readonly figure: Figure;
  readonly points: readonly Point[];
  /** The certified interval along x, if the figure asks for it. */
  readonly band: readonly Span[];
}

export interface Span {
  readonly x: number;
  readonly low: number;
  readonly high: number;
  /** What tells this band from others in its panel. */
  readonly group: string;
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
export function needsRow({ where, minus, band }: Figure, row: Row): boolean {
  const free = [
    ...(minus || band ? METHOD_COLUMNS : []),
    ...(typeof minus === "object" ? Object.keys(minus) : []),
  ];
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
  const quantity = quantityOf(figure);
  const { each, title = `${quantity} by ${figure.x}` } = figure;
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
      figure: { [figure.color ? "colorLabel" : "yLabel"]: quantity, ...figure },
      ...plot(figure, own, results),
    };
  });
}

/** What a figure draws, where its config gives that no name. */
function quantityOf({ color, y, minus, absolute }: Figure): string {
  const other =
    typeof minus === "object"
      ? Object.values(minus)
          .map((value) => JSON.stringify(value).replaceAll('"', ""))
          .join(", ")
      : minus;
  const difference = other ? `${color ?? y} − ${other}` : (color ?? y);
  return absolute ? `|${difference}|` : difference;
}

function plot(
  figure: Figure,
  rows: readonly Row[],
  results: Results,
): Pick<Panel, "points" | "band" | "note"> {
  const { minus, color, absolute, min = -Infinity, max = Infinity } = figure;
  const column = color ?? figure.y;
  const intervalOf = intervalFinder(results);
  const baselineOf =
    minus &&
    (minus === "best" ? (row: Row) => intervalOf(row).upper : partnerFinder(results, minus));
  const clamp = (value: number): number => Math.min(max, Math.max(min, value));
  const others = [...results.pointColumns, ...OPTION_COLUMNS].filter(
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
    const drawn = clamp(value);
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

  let isClaimed = false;
  /** The interval at one point, from the bounds of all methods, drawn or not. */
  function spanAt([row]: readonly Row[]): Span[] {
    const { lower, upper } = intervalOf(row);
    isClaimed ||= [lower, upper].some((end) => end && isPeer(end.method));
    const shift = baselineOf ? numberIn(baselineOf(row), column) : 0;
    const ends = [lower, upper].map((end) => clamp(numberIn(end, column) - shift));
    const span = { x: numberIn(row, figure.x), low: Math.min(...ends), high: Math.max(...ends) };
    const drawable = figure.yScale !== "log" || span.low > 0;
    const group = describe(
      row,
      variantColumns.filter((name) => !METHOD_COLUMNS.includes(name)),
    );
    return drawable && Number.isFinite(span.x + span.low + span.high) ? [{ ...span, group }] : [];
  }
  const banded = figure.band && !color && !absolute;
  const spans = banded ? [...groupRows(rows, results.pointColumns).values()].flatMap(spanAt) : [];
  const band = spans.some(({ low, high }) => low < high) ? spans : [];

  const reasons = [...omitted].map(([reason, count]) => `${reason} (${count})`);
  const ends = [min, max].filter((end) =>
    points.some(({ value, drawn }) => drawn === end && value !== end),
  );
  const notes = [
    ...(points.some(({ method }) => styleOf(method).label.endsWith("†"))
      ? ["† Not in the paper"]
      : []),
    ...(band.length > 0
      ? [`Grey: the ${isClaimed ? "interval that the methods claim" : "certified interval"}`]
      : []),
    ...(reasons.length > 0 ? [`Not shown: ${reasons.join(", ")}`] : []),
    ...ends.map(
      (end) => `Values ${end === min ? "below" : "above"} ${formatNumber(end)} are drawn at it`,
    ),
  ];
  return { points, band, note: notes.join(". ") };
}
