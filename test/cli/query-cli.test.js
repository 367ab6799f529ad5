// The commands on ground networks, as a user runs them.
import { infer, parseUai } from "lifted-trw";
import { spawnSync } from "node:child_process";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  CLI,
  close,
  folder,
  ltrw,
  readCsv,
  readFile,
  refuses,
  rejects,
  startLtrw,
  succeeds,
  until,
} from "../support/helpers.js";
import { grid } from "../support/random-networks.js";
import { slowTest } from "../support/thorough.js";

const BAYES = "BAYES\n2\n2 3\n2\n1 0\n2 0 1\n2\n0.2 0.8\n6\n0.5 0.5 0\n0.1 0.3 0.6\n";
const DEPOTS = "parcel = {Box}\ndepot = {1,...,17}\nSentTo(parcel, depot!)\n1 SentTo(p, 1)";
const json = (args, cwd) => JSON.parse(succeeds(`${args} --json`, cwd).stdout);

test("a UAI file is a model, packed or not, with either form of evidence", () => {
  const cwd = folder({
    "n.uai.gz": gzipSync(BAYES),
    "n.txt": BAYES,
    "new.evid": "1 1 1\n",
    "old.evid": "1\n1 1 1\n",
  });
  for (const files of ["n.uai.gz --evidence new.evid", "n.txt --evidence old.evid"]) {
    const { marginals, errors, methods } = json(`query ${files}`, cwd);
    assert.equal(Object.keys(marginals), ["X0(0)", "X0(1)", "X1(0)", "X1(1)", "X1(2)"]);
    close(marginals["X0(0)"], 0.1 / 0.34, 1e-12);
    assert.equal([marginals["X1(1)"], errors["X0(0)"], methods], [1, 0, ["exact"]]);
  }
});

test("a broken UAI file names the place", async () => {
  for (const [text, message] of [
    [BAYES.slice(0, -5), /^model:11:8: the file ends where entry 5 of factor 1/],
    [BAYES.replace("\n6\n", "\n5\n"), /^model:9:1: the number of entries of factor 1 must be 6/],
    [BAYES.replace("2 0 1", "2 0 2"), /^model:6:5: a variable of factor 1/],
    [BAYES.replace("0.8", "-0.8"), /entry 1 of factor 0 must be a finite number, 0 or more/],
    [`${BAYES}7`, /expected the end of the file/],
  ]) {
    await refuses(() => parseUai(text), message);
  }
  await refuses(() => infer(parseUai(BAYES), { evidence: "1 1 3" }), /value of variable 1 must be/);
  await refuses(
    () => infer(parseUai(BAYES), { evidence: "2 0 0 1 2", method: "exact" }),
    /unsatisfiable/,
  );
  await refuses(() => infer(parseUai(BAYES)), /Boolean variables only/);
  rejects(
    "query n.uai.gz",
    folder({ "n.uai.gz": gzipSync(BAYES).subarray(0, 30) }),
    /cannot unpack n.uai.gz/,
  );
});

test("query writes a CSV file, export a UAI file, and neither an input", () => {
  const cwd = folder({ "m.mln": DEPOTS });
  assert.match(
    succeeds("query m.mln --out p.csv", cwd).stdout,
    /^method +exact\n\natom +P\(true\)\nSentTo\(Box,1\) +0.145221/,
  );
  const rows = readCsv(cwd, "p.csv");
  assert.equal([rows.length, rows[0].atom, rows[0].error], [17, "SentTo(Box,1)", "0"]);
  const { offset } = json("export m.mln --out m.uai", cwd);
  close(json("bounds m.uai", cwd).upper + offset, Math.log(Math.E + 16), 1e-12);
  rejects("export m.mln --out m.mln", cwd, /overwrite the input/);
  rejects("query m.mln --time 0", cwd, /seconds above 0/);
  assert.is(readFile(cwd, "m.mln"), DEPOTS);
});

test("infer points to query where it is refused, or where exact is instant", () => {
  const cwd = folder({ "m.mln": DEPOTS });
  assert.match(ltrw("infer m.mln", cwd).stderr, /limit of 16[^]*`ltrw query`/);
  assert.match(
    succeeds("infer complete-graph --param W=1", cwd).stderr,
    /^`ltrw query` gives the exact[^\n]*\n$/,
  );
});

slowTest("long work shows its interval, and Ctrl-C prints the best answer so far", async () => {
  const cwd = folder({ "g.uai": grid(40, 40, 1, 3).text });
  const { child, ended, output } = startLtrw("bounds g.uai --time 600 --json", cwd);
  // How soon the interval is narrow depends on the machine, so the test waits for that.
  const isNarrow = () =>
    [...output.stderr.matchAll(/^\d+ s: .*between ([\d.]+) and ([\d.]+)\D/gm)].some(
      ([, lower, upper]) => Number(upper) < 1.09 * Number(lower),
    );
  try {
    await until(isNarrow, "a narrow interval");
  } finally {
    child.kill("SIGINT");
  }
  const { status, stdout } = await ended;
  const { lower, upper } = JSON.parse(stdout);
  assert.is(status, 130);
  assert.ok(lower < upper && upper < 1.1 * lower, stdout);
});

slowTest("the network methods run in configs, on UAI files too", () => {
  const methods = ["exact", "wmb", "mean-field", "sampling", "lbp"];
  const cwd = folder({
    "n.uai": BAYES,
    "n.evid": "1 1 1",
    "c.json": {
      models: [{ file: "n.uai", evidence: "n.evid" }],
      methods,
      marginals: ["X0(0)"],
      seed: 3,
      time: 0.1,
    },
  });
  succeeds("run c.json", cwd);
  const rows = readCsv(cwd, "results/c.csv");
  assert.equal(
    rows.map(({ method }) => method),
    methods,
  );
  for (const row of rows) {
    close(Number(row.log_z), Math.log(0.34), 1e-6, row.method);
    close(Number(row["X0(0)"]), 0.1 / 0.34, 1e-6, row.method);
  }
});

test("--out writes the competition's result files", () => {
  const cwd = folder({ "m.uai": "MARKOV 2 2 3 2 1 0 1 1 2 1 3 3 5 10 10", "e.evid": "1 0 1" });
  const written = (command, file) => (
    succeeds(`${command} m.uai --out ${file}`, cwd),
    readFile(cwd, file)
  );
  const rounded = (text) =>
    text.replace(/\d\.\d+/g, (number) => String(Number(Number(number).toFixed(9))));
  assert.is(rounded(written("query --evidence e.evid", "q.MAR")), "MAR\n2 2 0 1 3 0.2 0.4 0.4\n");
  assert.is(
    rounded(written("infer --method exact", "i.mar")),
    "MAR\n2 2 0.25 0.75 3 0.2 0.4 0.4\n",
  );
  assert.is(rounded(written("bounds", "b.PR")), "PR\n2\n");
  assert.is(rounded(written("infer --method exact", "i.PR")), "PR\n2\n");
  assert.match(written("map", "m.MAP"), /^MAP\n2 1 [12]\n$/);
  rejects("query m.uai --out q.PR", cwd, /a .PR file comes from ltrw bounds or infer/);
  rejects("query complete-graph --param W=1 --out q.MAR", cwd, /variables of a UAI model/);
});

slowTest("the bundle of the solving commands answers, and refuses flags, as the modules do", () => {
  const modules = join(dirname(CLI), "all-commands.js");
  for (const words of [
    "query friends-smokers --param W=1 --json",
    "query",
    "map ppi --sed 1 --x",
    "map ppi --time",
  ]) {
    const outcomes = [CLI, modules].map((program) => {
      const { status, stdout, stderr } = spawnSync(
        process.execPath,
        [program, ...words.split(" ")],
        { encoding: "utf8" },
      );
      return { status, text: status === 0 ? stdout : stderr };
    });
    assert.equal(outcomes[0], outcomes[1]);
  }
});

test("sample prints worlds, and writes a file that learn reads", () => {
  const cwd = folder({ "m.mln": "p = 3\nS(p)\nC(p)\nW S(x) => C(x)\n", "e.db": "S(Anna)\n" });
  const asked = "sample m.mln --param W=40 --evidence e.db --count 12";
  const { worlds, methods } = JSON.parse(succeeds(`${asked} --json --out w.db`, cwd).stdout);
  assert.equal([worlds.length, methods], [12, ["exact"]]);
  assert.ok(worlds.every((world) => world.includes("C(Anna)") && !world.includes("S(Anna)")));
  assert.is(readFile(cwd, "w.db").match(/^S\(Anna\)$/gm).length, 12);
  assert.ok(JSON.parse(succeeds("learn m.mln --data w.db --json", cwd).stdout).weights.W > 2);
  assert.match(succeeds(asked, cwd).stdout, /world 10: .*C\(Anna\).*\n… and 2 more worlds/);
  rejects("sample m.mln --param W=1 --count 0", cwd, /count must be a whole number/);
  rejects(`${asked} --out e.db`, cwd, /e\.db/);
});

test.run();
