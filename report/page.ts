import { drawingScript, libraries, STACK, STYLE } from "./assets.js";
import type { Chart } from "./charts.js";
import { judgeClaims, type Judgement, tallyOf } from "./claims.js";
import { type RunComparison, comparisonTables, summaryOf } from "./comparison.js";
import { type Csv, holdsResults, readResults } from "./csv.js";
import { exhibitsOf } from "./exhibits.js";
import { type Html, htmlPage, jsonMarkup, markup } from "./html.js";
import { PAPER_EXPERIMENTS } from "./paper.js";
import { namedColumns, type Presentation, presentationSchema } from "./presentation.js";
import { isContradicted, type Results, varying } from "./results.js";
import { screenSpecs } from "./specs.js";
import { contradictionTable, type TextTable } from "./tables.js";

const TITLE = "Lifted TRW: results";
const MOST_DIFFERENCES = 2000;

/** One CSV file of a report. Every number on the page comes from such files. */
export interface Section {
  readonly name: string;
  readonly csv: Csv;
  readonly presentation?: Presentation;
  /** Where and when it ran. */
  readonly provenance?: string;
}

/** One page that works offline, and what could not be shown on it. It links to the file `explorer`. */
export async function buildPage(
  sections: readonly Section[],
  explorer?: string,
): Promise<{ page: string; notes: string[] }> {
  const loaded = new Map<string, Results>();
  const notes: string[] = [];
  const parts: Html[] = [];
  const links: Html[] = [];
  /** The titles of the figures and tables on the page, by name. */
  const titles = new Map<string, string>();
  for (const [i, section] of sections.entries()) {
    if (!section.presentation && !(await holdsResults(section.csv))) {
      notes.push(`${section.name}.csv: not a file of results, so it is left out`);
      continue;
    }
    const needed = section.presentation ? namedColumns(section.presentation) : [];
    const results = await readResults(section.csv, { needed });
    if (typeof results !== "string") loaded.set(section.name, results);
    const presentation = section.presentation ?? defaultPresentation(loaded.get(section.name));
    const {
      charts,
      tables,
      notes: own,
    } = await exhibitsOf(section.name, section.csv, presentation);
    const problems =
      typeof results === "string" && charts.length + tables.length === 0 ? [results] : own;
    notes.push(...problems.map((note) => `${section.name}.csv: ${note}`));
    const refuted =
      typeof results === "string"
        ? await readResults(section.csv, { keep: isContradicted })
        : { ...results, rows: results.rows.filter(isContradicted) };
    const warning =
      typeof refuted === "string"
        ? markup`<p class="refuted">Very many rows of this file are contradicted by others.</p>`
        : refuted.rows.length > 0
          ? markup`<div class="refuted">${tableMarkup(contradictionTable(refuted))}</div>`
          : undefined;
    for (const { name, title } of [...charts, ...tables]) titles.set(name, title);
    const title = presentation.title ?? section.name;
    links.push(markup`<a href="${`#section-${i}`}">${title}</a> `);
    parts.push(markup`
<section id="${`section-${i}`}">
<h2>${title}</h2>
<p>${presentation.description} ${dataLink(section.name)}</p>
${warning}${problems.map((note) => markup`<p><small>${note}</small></p>`)}
<div class="grid">${tables.map(tableMarkup)}${charts.map((chart) => figureMarkup(chart, section.name))}</div>
<p><small>${section.provenance}</small></p>
</section>`);
  }

  const claims = claimsMarkup(
    judgeClaims((name) => loaded.get(name)),
    titles,
  );
  const body = markup`
<nav aria-label="Contents">${claims && markup`<a href="#claims">The paper's claims</a> `}${links}</nav>
${explorer && markup`<p><a href="${`./${explorer}`}">The explorer</a> solves the paper's models, and your own, in the browser.</p>`}
${claims}
${parts}
<noscript>The figures need JavaScript. They also lie beside this page, as SVG and PNG files.</noscript>
${libraries().map((code) => markup`<script>${code}</script>\n`)}<script type="module">${drawingScript()}</script>`;
  return { page: pageOf(TITLE, body), notes };
}

/** Whether a text is a page that `buildPage` of any release made. */
export function isReportPage(text: string): boolean {
  return text.slice(0, 1000).includes(`<title>${TITLE}</title>`);
}

export function comparisonPage(before: string, after: string, comparison: RunComparison): string {
  const body = markup`
<p><b>${summaryOf(comparison)}.</b> Old: ${before}. New: ${after}.</p>
${comparison.notes.map((note) => markup`<p>${note}</p>`)}
${comparisonTables(comparison, MOST_DIFFERENCES).map(tableMarkup)}`;
  return pageOf("Lifted TRW: two runs compared", body);
}

function pageOf(title: string, body: Html): string {
  return htmlPage(title, STYLE, markup`<h1>${title}</h1>${body}\n<script>${STACK}</script>`);
}

/** For a CSV file without a config: its main result along the last column that varies. */
function defaultPresentation(results: Results | undefined): Presentation {
  if (!results) return presentationSchema.parse({});
  const { rows, pointColumns, optionColumns = [] } = results;
  const x = varying(rows, [...optionColumns, ...pointColumns.slice(1)]).at(-1);
  const y = ["log_z", "width", "score"].find((column) => rows.some((row) => row[column])) ?? "ms";
  const figure =
    x === undefined && !rows.some(({ domain }) => domain)
      ? { x: "model", y }
      : { x: x ?? "domain", y, each: "model" };
  return presentationSchema.parse({ figures: [figure] });
}

/** A folder without the paper's experiments gets no word of its claims. */
function claimsMarkup(
  judgements: readonly Judgement[],
  titles: ReadonlyMap<string, string>,
): Html | undefined {
  if (judgements.every(({ verdict }) => verdict === "not run")) return undefined;
  return markup`
<h2 id="claims">The paper's claims</h2>
<p><b>${tallyOf(judgements)}.</b> These are the claims of <cite>Lifted Tree-Reweighted Variational Inference</cite> (Bui, Huynh and Sontag, UAI 2014), as lifted-trw computes them.</p>
<p>Each verdict is computed from the CSV files beside this page, on the paper's methods alone. A claim is reproduced if its test holds in every case, and partly if in at least a quarter of them. It is inconclusive if noise in the times could change that.</p>
<ul class="claims">${judgements.map((judgement) => claimMarkup(judgement, titles))}</ul>`;
}

function dataLink(name: string): Html {
  return markup`Data: <a href="${`./${encodeURIComponent(name)}.csv`}">${name}.csv</a>`;
}

/** A claim links to those of its figures and tables that are on the page, and to the file that it was judged by. */
function claimMarkup(
  { claim, source, test, verdict, finding, experiment, exhibits }: Judgement,
  titles: ReadonlyMap<string, string>,
): Html {
  const links = exhibits
    .filter((name) => titles.has(name))
    .map((name) => markup`<a href="${`#${anchorOf(name)}`}">${titles.get(name)}</a> · `);
  const evidence =
    verdict === "not run" ? undefined : markup`<br><small>${links}${dataLink(experiment)}</small>`;
  return markup`
<li><strong class="verdict" data-verdict="${verdict}">${verdict}</strong><div><b>${claim}</b> ${finding}<br><small>${source}. Test: ${test}</small>${evidence}</div></li>`;
}

function anchorOf(exhibit: string): string {
  return `exhibit-${exhibit}`;
}

function tableMarkup({
  name,
  title,
  cells: [header, ...rows],
  note,
}: TextTable & { name?: string }): Html {
  const line = ([first, ...rest]: readonly string[]): Html =>
    markup`<tr><th scope="row">${first}</th>${rest.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`;
  return markup`
<div class="scroll"${name && markup` id="${anchorOf(name)}"`}><table><caption>${title}</caption>
<thead><tr>${header.map((cell) => markup`<th scope="col">${cell}</th>`)}</tr></thead>
<tbody>${rows.map(line)}</tbody></table><small>${note}</small></div>`;
}

function figureMarkup(chart: Chart, experiment: string): Html {
  const panels = screenSpecs(chart, PAPER_EXPERIMENTS.includes(experiment)).map(
    (spec) =>
      markup`<div class="chart"></div><script type="application/json">${jsonMarkup(spec)}</script>`,
  );
  const caption = markup`<figcaption>${chart.figure.caption ?? `${chart.title}.`} ${dataLink(experiment)}</figcaption>`;
  return markup`
<figure><div id="${anchorOf(chart.name)}"${panels.length > 1 ? markup` class="grid"` : undefined}>${panels}</div>
${caption}</figure>`;
}
