// Nothing among the known answers, or beside a model, is passed over in silence.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { close, folder, readCsv, rejects, succeeds } from "../support/helpers.js";
import { slowTest } from "../support/thorough.js";

const COIN = "t = 1\nHeads(t)\nW Heads(x)";
const UAI = "MARKOV 1 2 1 1 0 2 1 3";

test("headers and names match whatever their case and spacing, and the rest is named", () => {
  const cwd = folder({
    "tiny.mln": COIN,
    "known.csv":
      "Model,W,Log Z,P(heads( x )),source\nTINY,0,0.5,0.25,book\ntiny.mln,7,1,1,book\nhuge,0,2,1,book\n",
    "c.json": { models: ["tiny.mln"], params: { W: 0 }, methods: ["exact"], expected: "known.csv" },
  });
  const { stderr } = succeeds("run c.json", cwd);
  const [row] = readCsv(cwd, "results/c.csv");
  close(Number(row.log_z_error), Math.LN2 - 0.5, 1e-12);
  close(Number(row.marginal_error), 0.25, 1e-12);
  assert.match(stderr, "known.csv: nothing matches the column source");
  assert.match(stderr, "known.csv: no model of the experiment matches the row huge");
  assert.match(stderr, "known.csv: no cell of the experiment matches the line 3");
});

test("x.evid is named, and Merlin's output is no known answer", () => {
  const cwd = folder({
    "a.uai": UAI,
    "a.evid": "1 0 1",
    "a.PR": "PR 0.477",
    "b.uai": UAI,
    "b.uai.PR": "PR\n1.5 (4.481689e+00)\nSTATUS\ntrue: Consistent evidence\n",
    "c.json": { models: ["*.uai"], methods: ["exact"] },
  });
  const { stderr } = succeeds("run c.json", cwd);
  assert.match(stderr, "a.uai runs without a.evid");
  assert.match(stderr, /b.uai.PR is passed over: it has the form of Merlin's output/);
  assert.not.ok("log_z_error" in readCsv(cwd, "results/c.csv")[0]);
});

test("a single command names the evidence beside a model, and does not read it", () => {
  for (const evidence of ["u/x.evid", "u/x.uai.evid"]) {
    const cwd = folder({ "u/x.uai": UAI, [evidence]: "1 0 1" });
    const { stdout, stderr } = succeeds("infer u/x.uai --method exact --json", cwd);
    close(JSON.parse(stdout).logZ, Math.log(4), 1e-12);
    assert.match(stderr, `u/x.uai runs without ${evidence}`);
    assert.match(succeeds("map u/x.uai", cwd).stderr, "runs without");
    assert.not.match(succeeds(`bounds u/x.uai --evidence ${evidence}`, cwd).stderr, "runs without");
  }
});

const withAnswers = (known) =>
  folder({
    "tiny.mln": COIN,
    "known.csv": known,
    "c.json": {
      models: ["tiny.mln"],
      params: { W: [0, 1] },
      methods: ["exact"],
      expected: "known.csv",
    },
  });

test("rows that spell one model in different ways all count", () => {
  const cwd = withAnswers("model,W,log_z\nTINY,0,0\ntiny,1,0\n");
  succeeds("run c.json", cwd);
  for (const row of readCsv(cwd, "results/c.csv")) assert.is(row.log_z_error, row.log_z);
});

test("rows that only a misnamed column tells apart are refused with its name", () => {
  const cwd = withAnswers("model,weight,log_z\ntiny,0,0\ntiny,1,0\n");
  rejects("run c.json", cwd, /known.csv:3: .*nothing matches the column weight/);
});

slowTest("compare --check says when it has compared nothing, and still passes", () => {
  const cwd = folder({
    "m.mln": COIN,
    "c.json": { models: ["m.mln"], params: { W: 0 }, methods: ["exact"] },
  });
  succeeds("run c.json --out old", cwd);
  succeeds("run c.json --out new --param W=1", cwd);
  assert.match(succeeds("compare old new --check", cwd).stderr, "nothing was compared");
  assert.is(succeeds("compare old old --check", cwd).stderr, "");
});

test.run();
