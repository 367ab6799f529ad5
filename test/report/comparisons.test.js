// Figures and tables that compare variants.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { render } from "../../dist/report/render.js";
import { winsTable } from "../../dist/report/standings.js";
import { pivot } from "../../dist/report/tables.js";
import { toLatex, toMarkdown } from "../../dist/report/typeset.js";
import { chartOf, panelOf, results, specOf } from "../support/results.js";

const placesOf = ({ points }, method) =>
  points.filter((point) => point.method === method).map(({ x, y }) => [x, y]);

test("a model has one best at all times, and the band closes in", () => {
  const rows = [
    { method: "wmb", time: 1, log_z: 9 },
    { method: "wmb", time: 2, log_z: 7 },
    { method: "ltrw-l", time: "", log_z: 8 },
    { method: "mean-field", time: 1, kind: "lower", log_z: 2 },
    { method: "mean-field", time: 2, kind: "lower", log_z: 3 },
  ];
  const panel = panelOf({ x: "time", minus: "best", band: true }, rows, ["time"]);
  assert.equal(placesOf(panel, "wmb"), [
    [1, 2],
    [2, 0],
  ]);
  assert.equal(placesOf(panel, "ltrw-l"), [
    [1, 1],
    [2, 1],
  ]);
  assert.equal(
    panel.band.map(({ low, high }) => [low, high]),
    [
      [-5, 1],
      [-4, 0],
    ],
  );
  assert.is(panel.figure.yLabel, "log Z − best");
  const early = panelOf({ x: "domain", minus: "best", where: { time: 1 } }, rows, ["time"]);
  assert.equal(
    early.points.map(({ y }) => y),
    [2, 1, -5],
  );
});

test("seeds become a mean and a spread, in figures and in tables", () => {
  const rows = [
    ...[1001, 1002, 1006].map((log_z, seed) => ({ W: 0, method: "sampling", seed, log_z })),
    { W: 0, method: "exact", seed: "", log_z: 1000.25 },
  ];
  const [sampled] = panelOf({}, rows, ["seed"]).points;
  assert.equal([sampled.y, sampled.spread], [1003, [1001, 1006]]);
  const all = results(rows, "W", ["seed"]);
  const lines = (more) =>
    pivot({ columns: "W", column: "log_z", ...more }, all.rows, all).cells.slice(1);
  assert.equal(lines({ precision: 6 }), [
    ["Sampling", "1,003 ± 2.6"],
    ["Exact", "1,000.25"],
  ]);
  assert.equal(lines({ minus: { method: "exact" } }), [
    ["Sampling", "2.75 ± 2.6"],
    ["Exact", "0"],
  ]);
});

const RACE = Object.entries({ a: [1, 8, 5], b: [2, 2, undefined] }).flatMap(([method, times]) =>
  times.map((ms, i) => ({
    method,
    model: `m${i}`,
    ms: ms ?? "",
    status: ms ? "ok" : "timeout",
    score: ms ?? "",
  })),
);

test("a cactus plot, a profile and the table of wins count only what is solved", () => {
  const cactus = panelOf({ kind: "cactus" }, RACE);
  assert.equal(placesOf(cactus, "a"), [
    [1, 1],
    [2, 5],
    [3, 8],
  ]);
  assert.equal(placesOf(cactus, "b"), [
    [1, 2],
    [2, 2],
  ]);
  const profile = panelOf({ kind: "profile" }, RACE);
  assert.equal(placesOf(profile, "a"), [
    [1, 2 / 3],
    [4, 1],
    [4.4, 1],
  ]);
  assert.equal(placesOf(profile, "b"), [
    [1, 1 / 3],
    [2, 2 / 3],
    [4.4, 2 / 3],
  ]);
  const all = results(RACE);
  const wins = (rules) =>
    winsTable(rules, all.rows, all)
      .cells.slice(1)
      .map((line) => line.join(" "));
  assert.equal(wins({ column: "ms" }), ["a 3 2", "b 2 1"]);
  assert.equal(wins({ column: "ms", solved: { ms: { max: 3 } } }), ["a 1 1", "b 2 1"]);
  assert.equal(wins({ column: "score", solved: { model: "m1" } }), ["a 1 1", "b 1 0"]);
});

test("curves that coincide show markers that do not hide each other, and exact lies on top", () => {
  const marked = (length) => {
    const rows = ["exact", "ltrw-le", "ltrw-ce"].flatMap((method) =>
      Array.from({ length }, (_, W) => ({ method, W, log_z: W })),
    );
    return specOf(chartOf({}, rows)).data.values.filter(({ size }) => size);
  };
  const nested = marked(3).filter(({ x }) => x === 1);
  assert.equal(
    nested.map(({ method }) => method),
    ["LTRW-LE", "LTRW-CE", "Exact"],
  );
  assert.ok(nested[0].size > nested[1].size && nested[1].size > nested[2].size);
  assert.equal(marked(40), [], "a dense curve has no dots that could pass for data");
});

test("an axis has one style of numbers", async () => {
  const labels = async (top) => {
    const rows = [1000, top].map((log_z, W) => ({ W, method: "pair", log_z }));
    const { svg } = (await render(chartOf({ yScale: "log" }, rows), ["svg"])).files;
    return [...svg.matchAll(/>(1[0,][^<]+)</g)].map(([, label]) => label);
  };
  assert.equal(await labels(1e6), ["1,000", "10,000", "100,000", "1,000,000"]);
  assert.equal(await labels(1e7), ["10³", "10⁴", "10⁵", "10⁶", "10⁷"]);
});

test("users' text stays text in LaTeX and in Markdown", () => {
  const table = {
    title: "50% of $x_1",
    cells: [
      ["\\input{a}", "a|b"],
      ["[x] <i>\nρ 友", "-1.5"],
    ],
  };
  const { text, foreign } = toLatex(table, false);
  assert.match(text, "\\caption{50\\% of \\$x\\_1}");
  assert.match(text, "\\textbackslash{}input\\{a\\} & a\\textbar{}b \\\\");
  assert.match(text, "{[}x] \\textless{}i\\textgreater{} $\\rho$ 友 & $-$1.5 \\\\");
  assert.equal(foreign, ["友"]);
  assert.is(
    toMarkdown(table, true),
    "| \\\\input{a} | a\\|b |\n| --- | --: |\n| \\[x\\] \\<i\\> ρ 友 | -1.5 |\n",
  );
});

test("letters that LaTeX has only in T1 switch to it, and those that it lacks are named", () => {
  const { text, foreign } = toLatex(
    {
      title: "t",
      cells: [
        ["«ą»", "é"],
        ["ŧ", "1"],
      ],
    },
    true,
  );
  assert.match(text, "{\\fontencoding{T1}\\selectfont «ą»} & é \\\\");
  assert.equal(foreign, ["ŧ"]);
});

test.run();
