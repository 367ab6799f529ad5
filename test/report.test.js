import { test } from "uvu";
import * as assert from "uvu/assert";
import { judgeClaims } from "../dist/report/claims.js";
import { panelsOf } from "../dist/report/panels.js";
import { close, folder, readCsv, readFile, succeeds } from "./support/helpers.js";

const results = (rows, parameter = "W") => ({
  pointColumns: ["model", "domain", parameter],
  rows: rows.map((row) =>
    Object.fromEntries(
      Object.entries({
        model: "m",
        domain: 100,
        optimizer: "newton",
        status: "ok",
        kind: "upper",
        ...row,
      }).map(([key, value]) => [key, String(value)]),
    ),
  ),
});
const fourBounds = (point, values) =>
  ["l", "c", "le", "ce"].map((outer, i) => ({
    ...point,
    method: `ltrw-${outer}`,
    log_z: values[i],
  }));
const verdictOn = (pattern, experiment, data) =>
  judgeClaims((name) => (name === experiment ? data : undefined)).find(({ claim }) =>
    pattern.test(claim),
  ).verdict;

test("a verdict follows the data", () => {
  const [good, bad] = [fourBounds({ W: 0 }, [9, 8, 7, 6]), fourBounds({ W: 1 }, [9, 8, 5, 6])];
  const tightest = (rows) => verdictOn(/tightest/, "bounds", results(rows));
  assert.equal([good, [...good, ...bad], bad, good.slice(1)].map(tightest), [
    "reproduced",
    "partly reproduced",
    "not reproduced",
    "not run",
  ]);

  const negative = (values) =>
    verdictOn(/negative Chain/, "ppi-bounds", results(fourBounds({ Chain: -1 }, values), "Chain"));
  assert.equal(
    [
      [10, 8, 5, 0],
      [10, 8, 0.1, 0],
    ].map(negative),
    ["reproduced", "not reproduced"],
  );

  const lovers = (failures) =>
    verdictOn(
      /about half/,
      "bounds",
      results(
        [0, 1, 2, 3].map((W) => ({
          model: "lovers-smokers",
          method: "lbp",
          W,
          status: W < failures ? "not-converged" : "ok",
        })),
      ),
    );
  assert.equal([2, 1, 0].map(lovers), ["reproduced", "partly reproduced", "not reproduced"]);
});

test("verdicts rest on the paper's methods alone", () => {
  const others = [
    { W: 0, method: "ltrw-l", rho: "optimize", log_z: 1 },
    { W: 0, method: "pair", log_z: 0 },
  ];
  assert.is(
    verdictOn(/tightest/, "bounds", results([...others, ...fourBounds({ W: 0 }, [9, 8, 7, 6])])),
    "reproduced",
  );
});

test("a distance is to exact, or else to the best bound, and unconverged points are marked", () => {
  const rows = [
    { W: 0, method: "ltrw-l", log_z: 9 },
    { W: 0, method: "exact", kind: "exact", optimizer: "", log_z: 5 },
    { W: 1, method: "ltrw-l", log_z: 9, status: "not-converged" },
    { W: 1, method: "ltrw-ce", log_z: 8 },
    { W: 1, method: "exact", status: "unsupported", kind: "", optimizer: "", log_z: "" },
  ];
  const [{ points, note }] = panelsOf(
    "e",
    { x: "W", y: "log_z", minus: "best" },
    results(rows),
    new Set(),
  );
  assert.equal(
    points.map(({ x, y, converged }) => [x, y, converged]),
    [
      [0, 4, true],
      [1, 1, false],
      [1, 0, true],
    ],
  );
  assert.is(note, "Not shown: Exact unsupported (1)");
});

test("the PPI likelihood is exact at Chain = Triangle = 0, and its report needs only the CSV file", () => {
  const cwd = folder();
  succeeds("run ppi-likelihood --param Chain=0,-0.05 --param Triangle=0", cwd);
  const [row] = readCsv(cwd, "results/ppi-likelihood.csv");
  close(Number(row.Edge), -5.286276, 1e-6);
  close(Number(row.log_likelihood), -15439.008, 1e-3);

  const alone = folder({
    "ppi-likelihood.csv": readFile(cwd, "results/ppi-likelihood.csv"),
    "notes.csv": "a,b\n1,2\n",
  });
  assert.match(succeeds(["report", alone]).stderr, /notes.csv: not a file of results/);
  const page = readFile(alone, "index.html");
  assert.is(page.match(/<figure>/g).length, 2);
  assert.is(page.match(/data-verdict="not run">/g).length, 9);
  assert.match(page, "von Mering");
});

test.run();
