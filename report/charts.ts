import { curvesOf } from "./curves.js";
import { quantityLabel } from "./partners.js";
import type { Figure } from "./presentation.js";
import { cactusOf, profileOf } from "./profiles.js";
import { distinct, levelled, matches, METHOD_COLUMNS, type Results, type Row } from "./results.js";
import { columnLabel, describe, inSentence } from "./styles.js";

/** One drawing: a figure of the config, or one of those that its `each` stands for. */
export interface Panel extends Plot {
  /** The name of its files, without their ending. */
  readonly name: string;
  readonly title: string;
  /** With a label and a scale for each axis. */
  readonly figure: Figure & Axes;
}

export type Axes = Required<Pick<Figure, "xLabel" | "yLabel" | "xScale" | "yScale">>;

export interface Plot {
  /** What is left out of the drawing, and why. */
  readonly note: string;
  readonly points: readonly Point[];
  /** The certified interval along x, if the figure asks for it. */
  readonly band: readonly Span[];
}

/** A place on an axis: a number, or a word where the column has words. */
export type Place = number | string;

export interface Span {
  readonly x: Place;
  readonly low: number;
  readonly high: number;
  /** What tells this band from others in its panel. */
  readonly group: string;
}

/** Fields have fixed names, so no name of a user's is ever read as a path or an expression. */
export interface Point {
  readonly x: Place;
  readonly y: Place;
  /** The plotted quantity: y again, or the colour of a heat map. */
  readonly value: number;
  /** That quantity within the figure's `min` and `max`. */
  readonly drawn: number;
  /** The least and the greatest over its seeds, if it is their mean. */
  readonly spread?: readonly [number, number];
  readonly method: string;
  /** Its swept options, which give it a line of its own in the legend. */
  readonly setting: string;
  /** What else tells its curve from others of its method. */
  readonly variant: string;
  readonly converged: boolean;
  /** It only carries a line on, and gets no marker. */
  readonly isImplied?: boolean;
}

/** Whether a figure or a table needs a row, to show or to subtract. `options` are those that were swept. */
export function needsRow(
  { where, minus, band }: Pick<Figure, "where" | "minus" | "band">,
  row: Row,
  options: readonly string[],
): boolean {
  const free = [
    ...(minus || band ? [...METHOD_COLUMNS, ...options] : []),
    ...(typeof minus === "object" ? Object.keys(minus) : []),
  ];
  return matches(
    row,
    Object.fromEntries(Object.entries(where ?? {}).filter(([column]) => !free.includes(column))),
    options,
  );
}

/** A name of files that is not among the `taken`, which gain it. */
export function freeName(words: readonly (string | undefined)[], taken: Set<string>): string {
  const base = words.filter(Boolean).join("-");
  let name = base;
  for (let copy = 2; taken.has(name.toLowerCase()); copy++) name = `${base}-${copy}`;
  taken.add(name.toLowerCase());
  return name;
}

/** The panels of one figure. `taken` holds the names in use, and gains theirs. */
export function panelsOf(
  experiment: string,
  asked: Figure,
  results: Results,
  taken: Set<string>,
): Panel[] {
  const figure = { ...wordsFor(asked, results), ...asked };
  const { each, kind, title } = figure;
  const chosen = results.rows.filter((row) => matches(row, figure.where, results.optionColumns));
  const rows = each === undefined ? chosen : levelled(chosen, each, results);
  const plot = kind === "cactus" ? cactusOf : kind === "profile" ? profileOf : curvesOf;
  return (each === undefined ? [""] : distinct(rows, each)).map((part) => {
    const own = each === undefined ? rows : rows.filter((row) => (row[each] ?? "") === part);
    const slug = part.replace(/[^\p{L}\p{N}_.-]+/gu, "_").slice(0, 60);
    return {
      name: freeName([experiment, figure.name ?? kind, slug], taken),
      title: each === undefined ? title : `${title}: ${describe(own[0], [each])}`,
      figure,
      ...plot(figure, own, results),
    };
  });
}

/** The title, labels and scales of a figure whose config gives none. */
function wordsFor(figure: Figure, results: Results): Axes & { title: string; colorLabel?: string } {
  const { kind, x = "", y = "ms", color } = figure;
  const quantity = quantityLabel({ ...figure, column: color ?? y }, results);
  if (kind === "cactus") {
    const yScale = y === "ms" && !figure.minus ? "log" : "linear";
    return {
      title: `${quantity} of the solved instances, best first`,
      xLabel: "Instances solved",
      yLabel: quantity,
      xScale: "linear",
      yScale,
    };
  }
  if (kind === "profile") {
    return {
      title: `Performance profile of ${inSentence(quantity)}`,
      xLabel: "Within this factor of the best",
      yLabel: "Share of instances",
      xScale: "log",
      yScale: "linear",
    };
  }
  const xLabel = columnLabel(x, results);
  const labels = color
    ? { yLabel: columnLabel(y, results), colorLabel: quantity }
    : { yLabel: quantity };
  return {
    title: `${quantity} by ${inSentence(xLabel)}`,
    xLabel,
    ...labels,
    xScale: "linear",
    yScale: "linear",
  };
}
