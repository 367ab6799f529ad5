import { rmSync } from "node:fs";
import { join } from "node:path";
import type { Csv } from "../../report/csv.js";
import { exhibitsOf } from "../../report/exhibits.js";
import { PAPER_EXPERIMENTS } from "../../report/paper.js";
import { type Format, FORMATS, type Presentation } from "../../report/presentation.js";
import type { TextTable } from "../../report/tables.js";
import { figureToLatex, type Latex, toLatex, toMarkdown } from "../../report/typeset.js";
import { counted } from "../../report/words.js";
import { checkNotInput } from "../files/files.js";
import type { Staging } from "../files/staging.js";

/** How figures and tables are written. What it leaves open, the config may say. */
export interface Look {
  /** By default SVG and PNG, and whatever else the folder has of this experiment. */
  readonly formats?: readonly Format[];
  /** Without titles and notes, which a paper's caption gives. */
  readonly bare?: boolean;
}

export interface Drawings {
  readonly files: readonly string[];
  /** The names of the figures and tables, without endings. */
  readonly names: readonly string[];
  readonly tables: readonly TextTable[];
  readonly notes: readonly string[];
  /** What was drawn, in words. */
  readonly summary: string;
}

export interface DrawingSource {
  readonly name: string;
  readonly csv: Csv;
  readonly presentation: Presentation;
  /** The files that were drawn before. */
  readonly earlier: readonly string[];
}

/** Stages the figures and tables of one CSV file. */
export async function stageDrawings(
  staging: Staging,
  { name, csv, presentation, earlier }: DrawingSource,
  { formats: asked = presentation.formats, bare = presentation.bare ?? false }: Look,
): Promise<Drawings> {
  const formats =
    asked ??
    FORMATS.filter(
      (format) =>
        ["svg", "png"].includes(format) || earlier.some((file) => file.endsWith(`.${format}`)),
    );
  const { charts, tables, notes: omissions } = await exhibitsOf(name, csv, presentation);
  const [notes, files]: string[][] = [[...omissions], []];
  const write = (file: string, content: string | Uint8Array): void => {
    staging.write(file, content);
    files.push(file);
  };

  const writeLatex = (name: string, { text, foreign }: Latex): void => {
    write(`${name}.tex`, text);
    if (foreign.length === 0) return;
    notes.push(
      `${name}.tex has ${foreign.join(" ")}, which need XeLaTeX or LuaLaTeX and a font with them`,
    );
  };

  const pictures = formats.filter((format) => format !== "tex" && format !== "md");
  for (const chart of pictures.length > 0 ? charts : []) {
    const { render } = await import("../../report/render.js");
    const rendered = await render(chart, pictures, {
      bare,
      daggers: PAPER_EXPERIMENTS.includes(name),
    });
    for (const [ending, content] of Object.entries(rendered.files)) {
      write(`${chart.name}.${ending}`, content);
    }
    notes.push(...rendered.warnings);
    const isForPage =
      chart.figure.width !== undefined && formats.includes("pdf") && formats.includes("tex");
    // A figure that is not bare shows its notes itself.
    if (isForPage) writeLatex(chart.name, figureToLatex(bare ? chart : { ...chart, note: "" }));
    const unsaid = [chart.choice, chart.note].filter(Boolean).join(". ");
    if (bare && unsaid) notes.push(`For the caption of ${chart.name}: ${unsaid}`);
  }
  for (const table of tables) {
    if (formats.includes("md")) write(`${table.name}.md`, toMarkdown(table, bare));
    if (formats.includes("tex")) writeLatex(table.name, toLatex(table, bare));
  }

  const typeset = formats.length > pictures.length ? ` and ${counted(tables.length, "table")}` : "";
  return {
    files,
    names: [...charts, ...tables].map((exhibit) => exhibit.name),
    tables,
    notes,
    summary: `${counted(pictures.length > 0 ? charts.length : 0, "figure")}${typeset}`,
  };
}

/** Refuses drawings that would replace a file that the experiment reads. */
export function checkDrawings({ files }: Drawings, out: string, inputs: readonly string[]): void {
  for (const file of files) checkNotInput(join(out, file), inputs);
}

export function removeFiles(folder: string, files: readonly string[]): void {
  for (const file of files) rmSync(join(folder, file), { force: true });
}
