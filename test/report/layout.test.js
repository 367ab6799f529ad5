// Figures that fit a page: their size, their legend and their panels.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { compile } from "vega-lite";
import { readingsOf } from "../../dist/report/readings.js";
import { render } from "../../dist/report/render.js";
import { styleOf } from "../../dist/report/styles.js";
import { figureToLatex } from "../../dist/report/typeset.js";
import { METHOD_NAMES } from "lifted-trw";
import { close, folder, readCsv, readFile, rejects, succeeds } from "../support/helpers.js";
import { chartOf, panelOf, specOf } from "../support/results.js";
import { slowTest } from "../support/thorough.js";

const METHODS = ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce", "lbp"];
const ROWS = ["one", "two", "three"].flatMap((model, m) =>
  METHODS.flatMap((method, i) =>
    Array.from({ length: 20 }, (_, W) => ({ model, method, W, log_z: 1000 ** m * (W + i) })),
  ),
);

/** Each text of an SVG picture, with the place where it starts. */
function textsIn(svg) {
  const [stack, texts] = [[[0, 0]], []];
  for (const [, closes, tag, attributes, content] of svg.matchAll(
    /<(\/?)(g|text)\b([^>]*)>([^<]*)/g,
  )) {
    const shift = /translate\(([^,]+),([^)]+)\)/.exec(attributes)?.slice(1) ?? [0, 0];
    const place = stack.at(-1).map((value, i) => value + Number(shift[i]));
    if (tag === "text" && !closes) {
      texts.push({ content, place, size: Number(/font-size="([\d.]+)/.exec(attributes)[1]) });
    } else if (tag === "g" && closes) stack.pop();
    else if (tag === "g" && !attributes.endsWith("/")) stack.push(place);
  }
  return texts;
}

for (const legend of ["right", "bottom", "top", "none"]) {
  test(`with the legend "${legend}", the page and its text have the sizes that were asked for`, async () => {
    for (const more of [
      { where: { model: "three" }, width: 234, height: 160 },
      { panels: "model", width: 487, height: 170 },
      { panels: "model", width: 250, height: 330 },
    ]) {
      const { files, warnings } = await render(chartOf({ ...more, legend, fontSize: 8 }, ROWS), [
        "svg",
        "pdf",
      ]);
      assert.equal(warnings, []);
      const box = /MediaBox \[0 0 (\S+) (\S+)\]/.exec(Buffer.from(files.pdf).toString("latin1"));
      assert.equal(box.slice(1).map(Number), [more.width, more.height]);
      const [width, height] = /viewBox="0 0 (\S+) (\S+)"/.exec(files.svg).slice(1).map(Number);
      const texts = textsIn(files.svg);
      for (const { size, place, content } of texts) {
        close((size * more.width) / width, 8, 0.02, content);
        assert.ok(
          place[0] >= 0 && place[0] <= width && place[1] >= 0 && place[1] <= height,
          content,
        );
      }
      const entries = texts.filter(({ content }) => content === "LBP");
      assert.is(entries.length, legend === "none" ? 0 : 1);
      const isAtItsSide = ([x, y]) =>
        ({ right: x > 0.75 * width, bottom: y > 0.75 * height, top: y < 0.4 * height })[legend];
      assert.ok(entries.every(({ place }) => isAtItsSide(place)));
    }
  });
}

test("a figure that cannot fit its page shrinks, and says so", async () => {
  const { warnings } = await render(
    chartOf({ panels: "model", width: 60, height: 50, fontSize: 12 }, ROWS),
    ["svg"],
  );
  assert.match(warnings[0], /does not fit its width and height, so its text has shrunk to \d/);
});

test("a bare figure that does not fit is not advised to be bare", async () => {
  const chart = chartOf({ panels: "model", width: 60, height: 50 }, ROWS);
  assert.match((await render(chart, ["svg"])).warnings[0], "--bare");
  assert.not.match((await render(chart, ["svg"], { bare: true })).warnings[0], "--bare");
});

test("with only a height, panels take no more rows than fit it", () => {
  const columnsAt = (height) => specOf(chartOf({ panels: "model", height }, ROWS)).columns;
  assert.equal([130, 400].map(columnsAt), [3, 2]);
});

test("a name that is cut short takes no more room than is shown of it", async () => {
  for (const figure of [{}, { y: "method", color: "log_z", legend: "right" }]) {
    const plotWith = async (length) => {
      const rows = ["a", "b".repeat(length)].map((model) => ({ model, method: "lbp", log_z: 1 }));
      const chart = chartOf({ x: "model", width: 234, height: 160, ...figure }, rows);
      const { files, warnings } = await render(chart, ["svg"], { bare: true });
      assert.equal(warnings, []);
      const { width, height } = JSON.parse(files["vl.json"]);
      return { width, height };
    };
    const plot = await plotWith(200);
    assert.equal(plot, await plotWith(30));
    assert.ok(plot.height > 70 && plot.width > 140, JSON.stringify(plot));
  }
});

test("Vega-Lite finds nothing to warn of in curves, words or a heat map", () => {
  const warnings = [];
  const logger = { level: () => logger, warn: (text) => warnings.push(text) };
  const rows = ROWS.map((row) => ({ ...row, status: row.W === 1 ? "not-converged" : "ok" }));
  for (const figure of [
    {},
    { x: "model", where: { W: 1 } },
    { x: "method", where: { W: 1 }, panels: "model" },
    { y: "method", color: "log_z", panels: "model" },
    { kind: "cactus", y: "log_z" },
  ]) {
    compile(specOf(chartOf(figure, rows)), { logger });
  }
  assert.equal(warnings, []);
});

test("a heat map whose cells would hold several rows is refused, with the column that varies", () => {
  const heat = { y: "domain", color: "log_z" };
  for (const more of [{ where: { method: "lbp" } }, { panels: "method" }]) {
    const { panels, warnings } = chartOf({ ...heat, ...more }, ROWS);
    assert.equal(panels, []);
    assert.match(warnings[0], /^e is left out. Rows that differ in model fall into one cell/);
  }
  const seeds = [1, 3].map((seed) => ({ method: "sampling", W: 0, seed, log_z: seed }));
  assert.is(panelOf(heat, seeds, ["seed"]).points[0].value, 2);
});

test("no white outline hides the cross in a heat map's legend", async () => {
  const rows = [{ method: "lbp", W: 0, log_z: 1, status: "not-converged" }];
  const { files } = await render(chartOf({ y: "domain", color: "log_z" }, rows), ["svg"]);
  assert.match(files.svg, /role-legend-symbol[^>]*><path[^>]*fill="#222222"[^>]*stroke-width="0"/);
});

test("a panel without points is named in a warning, by its title or else its number", () => {
  const where = { W: { min: 50 } };
  const { warnings } = chartOf({ panels: [{}, { title: "B", where }, { where }] }, ROWS);
  assert.equal(warnings, [
    "Panel “B” of e is left out. It has no points",
    "Panel 3 of e is left out. It has no points",
  ]);
});

test("the caption of a figure states its value of each", () => {
  for (const [each, words] of [
    ["domain", "A caption. Domain size: 100."],
    ["model", "A caption. Model: one."],
  ]) {
    assert.match(figureToLatex(chartOf({ each, caption: "A caption." }, ROWS)).text, words);
  }
});

test("listed panels have keys of their own, and each states its domain size", () => {
  const panels = [
    { title: "A", where: { model: "one" } },
    { title: "B", where: { model: "two" }, minus: { method: "lbp" } },
  ];
  const chart = chartOf({ where: { method: "ltrw-l" }, panels }, ROWS);
  assert.equal(
    chart.panels.map(({ points }) => points[1].y),
    [1, -4000],
  );
  assert.equal(
    specOf(chart).concat.map(({ title }) => title.text.replace(/\s/g, " ")),
    ["A, n = 100", "B, n = 100"],
  );
});

test("a method without an optimiser is in the panel of each, and times have the spread of their runs", () => {
  const rows = [
    ["ltrw-l", "newton"],
    ["ltrw-l", "frank-wolfe"],
    ["lbp", ""],
  ].map(([method, optimizer]) => ({ method, optimizer, W: 0, ms: 2, ms_min: 1, ms_max: 5 }));
  const { panels } = chartOf({ y: "ms", panels: "optimizer" }, rows);
  assert.equal(
    panels.map(({ title, points }) => [title, points.length, points[0].spread]),
    [
      ["Newton", 2, [1, 5]],
      ["Frank-Wolfe", 2, [1, 5]],
    ],
  );
});

test("no two methods or peers share a colour or a dash", () => {
  const styles = [
    ...METHOD_NAMES.map((method) => styleOf(method)),
    ...Array.from({ length: 8 }, (_, i) => styleOf("peer", i)),
  ];
  assert.is(new Set(styles.map(({ color }) => color)).size, styles.length);
  assert.is(new Set(styles.map(({ dash, width }) => `${dash} ${width}`)).size, styles.length);
});

test("every power of ten on a crowded axis has its label", async () => {
  const rows = [1, 2, 3, 4, 5, 6].map((power) => ({
    method: "lbp",
    domain: 10 ** power,
    W: 0,
    log_z: power,
  }));
  const { files } = await render(chartOf({ x: "domain", xScale: "log", width: 200 }, rows), [
    "svg",
  ]);
  assert.equal(files.svg.match(/(?<=opacity="1">)10[¹²³⁴⁵⁶]/g), [
    "10¹",
    "10²",
    "10³",
    "10⁴",
    "10⁵",
    "10⁶",
  ]);
});

test("one reading lists every method at its x, those that coincide too", () => {
  const rows = ["ltrw-le", "ltrw-ce"].map((method) => ({ method, W: 1, log_z: 7 }));
  assert.equal(readingsOf(panelOf({}, rows)), [
    { x: 1, text: "W: 1\nlog Z\nLTRW-LE: 7\nLTRW-CE: 7" },
  ]);
});

slowTest("panels that cannot be drawn are refused before the first cell", () => {
  for (const [figure, message] of [
    [{ x: "W", y: "log_z", panels: "colour" }, /figures\[0\]: unknown column colour/],
    [{ x: "W", panels: [{ y: "log_z" }, { y: "domain", color: "ms" }] }, /all heat maps/],
    [{ x: "W", panels: [{ y: "log_z" }, {}] }, /figures\[0\].y: this key is required/],
    [{ x: "W", y: "log_z", legend: "left" }, /expected one of right, bottom, top, none/],
  ]) {
    rejects(
      "run c.json",
      folder({ "c.json": { models: ["complete-graph"], params: { W: 1 }, figures: [figure] } }),
      message,
    );
  }
});

slowTest("the paper's figures and table have its numbers, and its methods alone", () => {
  const cwd = folder();
  succeeds("run figure-4 figure-5 table-1 --domain 5 --param W=0,1", cwd);
  succeeds("run figure-6 figure-7 --param Chain=-0.01,0.01", cwd);
  for (const name of ["figure-4", "figure-5", "figure-6", "figure-7"]) {
    assert.match(readFile(cwd, `results/${name}.pdf`), /^%PDF/);
    assert.match(readFile(cwd, `results/${name}.png`), /^.PNG/);
    assert.match(readFile(cwd, `results/${name}.tex`), `\\includegraphics{${name}.pdf}`);
    assert.is(
      JSON.parse(readFile(cwd, `results/${name}.vl.json`)).concat.length,
      name === "figure-5" ? 4 : 2,
    );
    for (const { method } of readCsv(cwd, `results/${name}.csv`)) {
      assert.ok([...METHODS, "exact"].includes(method), method);
    }
  }
  assert.match(readFile(cwd, "results/table-1.tex"), /\nTRW-L.*\n.*LTRW-L[^]*\nLTRW-LE/);
});

test.run();
