import { readFileSync } from "node:fs";
import { type Html, scriptMarkup } from "./html.js";

export const STYLE: Html = {
  markup: `
body { margin: 0 auto; max-width: 78rem; padding: 1rem; font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white; overflow-wrap: anywhere; }
p { max-width: 48rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
a { color: #005a8e; }
nav a { margin-right: 1rem; display: inline-block; }
.grid { display: grid; gap: 1.5rem 2rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 34rem), 1fr)); }
figure { margin: 0; min-width: 0; }
figure svg { max-width: 100%; height: auto; }
.chart, .chart.vega-embed { display: block; position: relative; touch-action: pan-y pinch-zoom; }
.chart .tooltip { position: absolute; z-index: 1; width: max-content; max-width: 90%; padding: 0.3rem 0.5rem; white-space: pre-line; font-size: 13px; line-height: 1.3; background: #fffffff0; border: 1px solid #888; border-radius: 0.3rem; pointer-events: none; }
.chart .cursor { position: absolute; outline: 1px solid #555; min-height: 2px; pointer-events: none; }
figure:has(.grid) { grid-column: 1 / -1; }
:target { outline: 2px solid #005a8e; outline-offset: 0.3rem; }
figcaption, small { color: #555; font-size: 0.85rem; }
.scroll { overflow-x: auto; margin-bottom: 1.5rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
caption { text-align: left; font-weight: 600; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #ddd; text-align: right; }
th:first-child { text-align: left; padding-left: 0; }
tbody th { font-weight: normal; }
.stacked, .stacked caption, .stacked tbody, .stacked tr, .stacked th { display: block; overflow-wrap: anywhere; }
.stacked thead { display: none; }
.stacked tbody th { font-weight: 600; border: 0; padding-top: 0.6rem; }
.stacked td { display: flex; justify-content: space-between; gap: 1rem; }
.stacked td::before { content: attr(data-label); color: #555; text-align: left; }
.claims { list-style: none; padding: 0; }
.claims li { display: flex; flex-wrap: wrap; gap: 0.2rem 1rem; padding: 0.6rem 0; border-bottom: 1px solid #ddd; }
.claims div { flex: 1 1 20rem; }
.verdict { flex: 0 0 9.5rem; align-self: start; text-align: center; border-radius: 0.3rem; background: #eee; }
[data-verdict="reproduced"] { background: #c9ecdf; }
[data-verdict="partly reproduced"] { background: #fbe8bd; }
[data-verdict="not reproduced"] { background: #f8d3bd; }
.refuted { border-left: 0.3rem solid #D55E00; padding-left: 0.8rem; }
.refuted td { text-align: left; }
`,
};

/** A module that draws each spec into the element before it. */
export function drawingScript(): Html {
  return scriptMarkup(`${readFileSync(new URL("./embed.js", import.meta.url), "utf8")}
for (const data of document.querySelectorAll("figure script")) {
  embedChart(data.previousElementSibling, JSON.parse(data.textContent));
}
`);
}

/** A table that is wider than a narrow screen becomes a list of its rows. */
export const STACK: Html = {
  markup: `
function stack() {
  for (const table of document.querySelectorAll(".scroll table")) {
    table.classList.remove("stacked");
    if (innerWidth > 600 || table.offsetWidth <= table.parentElement.clientWidth) continue;
    const [corner, ...heads] = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
    const prefix = heads.every((head) => !isNaN(head)) ? corner + " " : "";
    for (const cell of table.querySelectorAll("td")) cell.dataset.label = prefix + heads[cell.cellIndex - 1];
    table.classList.add("stacked");
  }
}
stack();
addEventListener("resize", stack);
`,
};

/** Vega's own browser builds, each with its licence, so that the page needs no network. */
export function libraries(): Html[] {
  return ["vega", "vega-lite", "vega-embed"].map((name) => {
    const read = (path: string): string =>
      readFileSync(new URL(path, import.meta.resolve(name)), "utf8");
    const code = read(`${name}.min.js`).replace(/^\/\/# sourceMappingURL=.*$/m, "");
    return scriptMarkup(`/* ${name}\n${read("../LICENSE")}*/\n${code}`);
  });
}
