import { type Html, htmlPage, jsonMarkup, markup } from "../report/html.js";
import type { Preset } from "./state.js";

const STYLE: Html = {
  markup: `
body { max-width: 100rem; }
h1 { margin: 0; font-size: 1.5rem; }
h2 { margin: 1rem 0 0.5rem; font-size: 1.1rem; }
header p { margin: 0.2rem 0 0; max-width: none; }
main { display: grid; gap: 0 2rem; grid-template-columns: minmax(0, 1fr); }
@media (min-width: 64rem) {
  main { grid-template-columns: 26rem minmax(0, 1fr); grid-template-rows: auto 1fr; }
  #results { grid-area: 1 / 2 / 3; }
}
input, select, button { font: inherit; max-width: 100%; box-sizing: border-box; }
select, button { min-height: 2rem; }
input[type="number"] { width: 6.5rem; }
#query { width: 100%; }
fieldset { margin: 0.5rem 0; border: 0; padding: 0; min-width: 0; }
fieldset label { display: inline-block; margin: 0.15rem 0.8rem 0.15rem 0; }
.slider { display: grid; grid-template-columns: 4.5rem minmax(0, 1fr) 4.5rem; gap: 0 0.5rem; align-items: center; margin: 0.5rem 0; }
.slider label { grid-column: 1 / 4; }
.slider > input { width: 100%; height: 1.8rem; margin: 0; font-size: 0.85rem; }
.editor { display: flex; margin-top: 0.3rem; border: 1px solid #888; }
.editor > * { margin: 0; padding: 0.3rem; border: 0; font: 13px/18px ui-monospace, monospace; white-space: pre; }
.editor div { flex: 0 0 2rem; overflow: hidden; contain: size; text-align: right; color: #555; background: #f2f2f2; }
.editor textarea { flex: 1; min-width: 0; resize: vertical; }
mark { background: #b3261e; color: white; }
pre { margin: 0.3rem 0; overflow-x: auto; font-size: 13px; white-space: pre-wrap; color: #b3261e; }
#warnings { margin: 0; padding: 0; list-style: none; font-size: 0.85rem; color: #7a4a00; }
.grid { gap: 0.5rem 1rem; grid-template-columns: repeat(auto-fit, minmax(min(100%, max(23rem, 40%)), 1fr)); }
figure .chart { min-height: 20rem; }
.chart.empty { visibility: hidden; }
.slider [aria-invalid="true"] { outline: 2px solid #b3261e; }
#graph { overflow-x: auto; }
#graph svg { max-width: none; }
.scroll { margin-bottom: 0; }
#interval { margin: 0.3rem 0; font-size: 0.85rem; }
th, td { white-space: nowrap; font-size: 0.85rem; }
.outdated figure, .outdated table, .outdated #interval { opacity: 0.6; transition: opacity 0.2s 0.3s; }
`,
};

export interface PageParts {
  readonly presets: readonly Preset[];
  /** The code of the Web Worker. */
  readonly worker: string;
  readonly baseStyle: Html;
  /** Each with its hash, as a Content Security Policy names it. */
  readonly scripts: readonly { readonly code: Html; readonly hash: string }[];
}

/** The policy lets the page run its own scripts, and reach nothing. Vega compiles its expressions by eval. */
export function explorerPage({ presets, worker, baseStyle, scripts }: PageParts): string {
  const sources = scripts.map(({ hash }) => `'${hash}'`).join(" ");
  const policy = `default-src 'none'; script-src ${sources} 'unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'`;
  const body = markup`<header><h1>Lifted TRW: explorer</h1>
<p>Certified bounds on log Z, solved in this page as you move a slider. Its address holds all that you set.</p></header>
<main>
<section aria-label="Settings">
<h2>Settings</h2>
<label>Model <select id="preset"></select></label>
<fieldset id="methods"><legend>Methods († not in the paper)</legend></fieldset>
<div id="parameters"></div>
<div id="domain"></div><small id="sizes"></small>
</section>
<section id="results" aria-label="Results">
<h2>Curves</h2>
<fieldset aria-label="What to draw">
<label>Along <select id="along"></select></label>
<label>Marginal <select id="marginal"></select></label>
<label><input type="checkbox" id="relative"> Subtract the best bound</label>
<button id="stop">Stop</button> <span id="status" role="status"></span>
</fieldset>
<pre id="error" role="alert"></pre>
<ul id="warnings"></ul>
<div class="grid" id="outputs">
${chart("log-z", "log Z")}
${chart("probability", "the marginal")}
<div><h2>At the sliders</h2>
<div class="scroll" tabindex="0"><table id="values"></table></div>
<p id="interval"></p><pre id="refusals"></pre>
<button id="data">Download the curves as CSV</button></div>
<figure><h2>The lifted graph</h2><div id="graph"></div>
<figcaption>Each node and edge is an orbit, with its size. ρ is the chance that one of its edges is in a random spanning tree, and sets the width of the line. The list below has all the numbers.
<button id="graph-svg" aria-label="Download the graph as SVG">SVG</button></figcaption>
<details><summary>List of orbits</summary><div class="scroll" tabindex="0"><table id="orbits"></table></div></details></figure>
</div>
</section>
<section aria-label="Text">
${editor("model", "Model text", "12", "")}
${editor("evidence", "Evidence", "4", "Smokes(Anna)")}
<h2><label for="query">Query</label></h2>
<input id="query" placeholder="All; a query closes other observed predicates" spellcheck="false" autocapitalize="off" aria-describedby="query-error">
<pre id="query-error"></pre>
</section>
</main>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="bundle">${jsonMarkup({ presets, worker })}</script>
${scripts.map(({ code }) => markup`<script>${code}</script>\n`)}`;
  return htmlPage("Lifted TRW: explorer", [baseStyle, STYLE], body, policy);
}

function chart(id: string, subject: string): Html {
  const save = (format: string): Html =>
    markup`<button id="${id}-${format.toLowerCase()}" aria-label="Download ${subject} as ${format}">${format}</button> `;
  return markup`<figure><div id="${id}" class="chart"></div><figcaption>${["SVG", "PNG"].map(save)}</figcaption></figure>`;
}

function editor(id: string, title: string, rows: string, example: string): Html {
  return markup`<h2><label for="${id}">${title}</label></h2>
<div class="editor"><div id="${id}-lines" aria-hidden="true"></div><textarea id="${id}" rows="${rows}" placeholder="${example}" wrap="off" spellcheck="false" autocapitalize="off" aria-describedby="${id}-error"></textarea></div>
<div id="${id}-error" role="alert"></div>`;
}
