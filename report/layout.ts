// How large the parts of a chart are. All lengths are in pixels.
import type { Chart } from "./charts.js";
import type { Figure } from "./presentation.js";

/** CSS has 96 pixels to the inch, and print has 72 points. */
export const PIXELS_PER_POINT = 96 / 72;

/** Line widths, dashes and markers are given for text of this size, and scale with the text. */
export const USUAL_FONT = 11;

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface ChartLayout {
  readonly font: number;
  /** The area within the axes of one panel. */
  readonly plot: Size;
  /** How many panels stand side by side. */
  readonly columns: number;
  readonly legend: NonNullable<Figure["legend"]>;
  /** The width that titles and legends must keep within. */
  readonly room: number;
  /** The length at which a word on an axis is cut short. */
  readonly longestWord: number;
  readonly widthOf: TextWidth;
}

export type TextWidth = (text: string, font: number, isBold?: boolean) => number;

/** In font sizes: the least width of a panel with its axis, the room for a word on an axis, and the width of an axis. */
const [LEAST_PANEL, WORD, AXIS] = [14, 1.5, 5];

/** In font sizes: the least height of a row of panels with their axes, and the bounds on where a long word is cut. */
const [LEAST_ROW, SHORT_CUT, LONG_CUT] = [18, 9, 15];

/** In font sizes, the narrowest page that has room for a legend beside its plot. */
const LEAST_BESIDE_LEGEND = 42;

/** Where no font file is at hand. */
const estimatedWidth: TextWidth = (text, font, isBold) =>
  text.length * font * (isBold ? 0.68 : 0.6);

/** The sides of the page that a figure asks for. */
export function pageOf(figure: Figure): Partial<Size> {
  const [width, height] = [figure.width, figure.height].map(
    (points) => points && points * PIXELS_PER_POINT,
  );
  return { width, height };
}

/** The layout in which a chart reads best. If the figure asks for a size, `render` then stretches the plots to it. */
export function layoutOf({ figure, panels }: Chart, widthOf = estimatedWidth): ChartLayout {
  const font = figure.fontSize === undefined ? USUAL_FONT : figure.fontSize * PIXELS_PER_POINT;
  const { width: pageWidth, height: pageHeight = Infinity } = pageOf(figure);
  const isHeatMap = panels[0].figure.color !== undefined;
  const isNarrow = pageWidth !== undefined && pageWidth < LEAST_BESIDE_LEGEND * font;
  const legend = figure.legend ?? (isHeatMap || isNarrow || panels.length > 1 ? "bottom" : "right");

  const across =
    pageWidth === undefined
      ? Math.max(2, Math.ceil(Math.sqrt(panels.length)))
      : pageWidth / (LEAST_PANEL * font);
  // A page whose width is free grows sideways where its height has no room for another row.
  const rows = Math.min(
    Math.ceil(panels.length / Math.max(1, Math.floor(across))),
    pageWidth === undefined ? Math.max(1, Math.floor(pageHeight / (LEAST_ROW * font))) : Infinity,
  );
  const columns = Math.ceil(panels.length / rows);
  const forWords = (side: "x" | "y"): number => {
    const counts = panels.map(
      ({ points }) =>
        new Set(points.map((point) => point[side]).filter((place) => typeof place === "string"))
          .size,
    );
    return Math.min(2000, WORD * font * Math.max(...counts));
  };
  const width =
    pageWidth === undefined
      ? Math.max((panels.length > 1 ? 27 : 35) * font, forWords("x"))
      : Math.max(font, pageWidth / columns - AXIS * font);
  const height = Math.max(
    Math.min(width, 35 * font) * (isHeatMap ? 0.85 : 0.66),
    8 * font,
    forWords("y"),
  );
  const room = pageWidth ?? columns * (width + AXIS * font);
  // Words leave the greater part of a panel to its plot.
  const share = 0.4 * Math.min((pageWidth ?? Infinity) / columns, pageHeight / rows);
  const longestWord = Math.max(SHORT_CUT * font, Math.min(LONG_CUT * font, share));
  return { font, plot: { width, height }, columns, legend, room, longestWord, widthOf };
}

/** How many entries of a legend above or below the plots fit into one line. */
export function legendColumns(
  { font, room, widthOf }: ChartLayout,
  labels: readonly string[],
  symbolWidth: number,
): number {
  const widths = labels.map((label) => symbolWidth + widthOf(label, font) + 1.3 * font);
  const widthWith = (columns: number): number =>
    Array.from({ length: columns }, (_, column) =>
      Math.max(...widths.filter((_, i) => i % columns === column)),
    ).reduce((a, b) => a + b);
  let columns = Math.max(1, labels.length);
  // The legend starts where the plot does, to the right of its axis.
  while (columns > 1 && widthWith(columns) > room - AXIS * font) columns--;
  return Math.ceil(labels.length / Math.ceil(labels.length / columns)) || 1;
}

/** Breaks a text at its spaces, into lines of at most a width. */
export function wrapped(
  { font, widthOf }: ChartLayout,
  text: string,
  width: number,
  isBold = false,
): string | string[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && widthOf(longer, font, isBold) <= width) {
      lines[lines.length - 1] = longer;
    } else lines.push(word);
  }
  return lines.length === 1 ? text : lines;
}
