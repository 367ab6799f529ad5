import { curvesOf } from "./curves.js";
import { quantityLabel } from "./partners.js";
import type { Plot } from "./plot.js";
import { type Figure, listedPanels } from "./presentation.js";
import { cactusOf, profileOf } from "./profiles.js";
import {
  distinct,
  levelled,
  matches,
  METHOD_COLUMNS,
  OPTION_COLUMNS,
  type Results,
  type ResultRow,
} from "./results.js";
import { columnLabel, describe, inSentence, valueLabel } from "./styles.js";

/** One picture: a figure of the config, or one of those that its `each` stands for. */
export interface Chart {
  /** The name of its files, without their ending. */
  readonly name: string;
  readonly title: string;
  /** Its value of the figure's `each`, if that has one. The title states it too, but a paper may not show the title. */
  readonly choice: string;
  /** Its domain size, what is left out of it, and what its marks mean. */
  readonly note: string;
  readonly figure: Figure;
  /** Those that have points. */
  readonly panels: readonly Panel[];
  /** Names the panels that have none, or the chart if all are such, and says why. */
  readonly warnings: readonly string[];
}

/** One pair of axes. */
export interface Panel extends Plot {
  /** What tells it from the other panels of its chart, and its one domain size. Both are empty unless the figure has panels. */
  readonly title: string;
  readonly size: string;
  /** With a label and a scale for each axis. */
  readonly figure: Figure & Axes;
}

export type Axes = Required<Pick<Figure, "xLabel" | "yLabel" | "xScale" | "yScale">>;

/** Whether a figure or a table needs a row, to show or to subtract. `options` are those that were swept. */
export function needsRow(
  { where, minus, band }: Pick<Figure, "where" | "minus" | "band">,
  row: ResultRow,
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

/** The charts of one figure. `taken` holds the names in use, and gains theirs. */
export function chartsOf(
  experiment: string,
  figure: Figure,
  results: Results,
  taken: Set<string>,
): Chart[] {
  const { each } = figure;
  const wanted = (row: ResultRow): boolean =>
    listedPanels(figure).some(({ where }) => matches(row, where, results.optionColumns));
  const title = figure.title ?? wordsFor(listedPanels(figure)[0], results).title;
  return splitBy(results.rows.filter(wanted), each, results).map((rows) => {
    const value = each === undefined ? "" : (rows[0][each] ?? "");
    const slug = value.replace(/[^\p{L}\p{N}_.-]+/gu, "_").slice(0, 60);
    const size = figure.panels ? "" : sizeIn(rows, figure);
    const panels = panelsOf(figure, rows, results);
    const name = freeName([experiment, figure.name ?? figure.kind, slug], taken);
    return {
      name,
      choice:
        each === undefined
          ? ""
          : `${columnLabel(each, results)}: ${valueLabel(rows[0], each) || "none"}`,
      title: each === undefined ? title : `${title}: ${describe(rows[0], [each])}`,
      note: [...(size ? [`Domain size ${size}`] : []), ...notesOf(panels)].join(". "),
      figure,
      panels: panels.filter(({ points }) => points.length > 0),
      warnings: omissionsOf(name, panels),
    };
  });
}

function panelsOf(asked: Figure, rows: readonly ResultRow[], results: Results): Panel[] {
  const column = typeof asked.panels === "string" ? asked.panels : undefined;
  const plot = asked.kind === "cactus" ? cactusOf : asked.kind === "profile" ? profileOf : curvesOf;
  // A method without an optimiser, say, belongs in the panel of every optimiser.
  const options = {
    ...results,
    optionColumns: [...OPTION_COLUMNS, ...(results.optionColumns ?? [])],
  };
  return listedPanels(asked).flatMap((listed) => {
    const figure = { ...wordsFor(listed, results), ...listed };
    const chosen = rows.filter((row) => matches(row, figure.where, results.optionColumns));
    return splitBy(chosen, column, options).map((own) => {
      const title = column === undefined ? listed.title : describe(own[0], [column]);
      const heading = asked.panels
        ? { title: title ?? "", size: sizeIn(own, figure) }
        : { title: "", size: "" };
      return { ...heading, figure, ...plot(figure, own, results) };
    });
  });
}

/** The rows for each value of a column. A method that lacks an option is with every value of it. */
function splitBy(
  rows: readonly ResultRow[],
  column: string | undefined,
  results: Results,
): (readonly ResultRow[])[] {
  if (column === undefined) return [rows];
  const all = levelled(rows, column, results);
  return distinct(all, column).map((value) => all.filter((row) => (row[column] ?? "") === value));
}

/** The one domain size of some rows, unless an axis or a title shows it already. */
function sizeIn(rows: readonly ResultRow[], { x, y, each, panels }: Figure): string {
  const [size, other] = distinct(rows, "domain");
  if (!size || other !== undefined || [x, y, each, panels].includes("domain")) return "";
  return /^\d+$/.test(size) ? Number(size).toLocaleString("en-US") : size;
}

/** A note that only some panels have names them. */
function notesOf(panels: readonly Panel[]): string[] {
  return [...new Set(panels.flatMap(({ notes }) => notes))].map((note) => {
    const having = panels.filter(({ notes }) => notes.includes(note));
    const names = having.map(({ title }) => title).filter(Boolean);
    return having.length === panels.length || names.length === 0
      ? note
      : `${note}, in ${names.map((name) => `“${name}”`).join(" and ")}`;
  });
}

function omissionsOf(name: string, panels: readonly Panel[]): string[] {
  const leftOut = (what: string, notes: readonly string[]): string =>
    `${what} is left out. ${notes.join(". ") || "It has no points"}`;
  if (panels.every(({ points }) => points.length === 0)) return [leftOut(name, notesOf(panels))];
  return panels.flatMap(({ title, points, notes }, i) =>
    points.length > 0 ? [] : leftOut(`Panel ${title ? `“${title}”` : i + 1} of ${name}`, notes),
  );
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
