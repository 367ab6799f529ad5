// What happens to results after their run: drawing, comparing, and being replaced.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { folder, ltrw, readCsv, readFile, rejects, succeeds } from "../support/helpers.js";
import { slowTest } from "../support/thorough.js";

const CONFIG = {
  models: ["coins.mln"],
  params: { W: [0, 1] },
  methods: ["exact", "pair"],
  tables: [{ columns: "W", value: "log_z", precision: 6 }],
};
let first;

/** A folder in which the config has run. */
function finished() {
  if (!first) {
    succeeds(
      "run e.json",
      (first = folder({ "coins.mln": "coin = 3\nHeads(coin)\nW Heads(x)", "e.json": CONFIG })),
    );
  }
  const cwd = folder();
  cpSync(first, cwd, { recursive: true });
  return cwd;
}

slowTest("draw makes every format from the CSV file alone", () => {
  const cwd = finished();
  const before = readFile(cwd, "results/e.csv");
  rmSync(join(cwd, "coins.mln"));
  writeFileSync(
    join(cwd, "e.json"),
    JSON.stringify({ ...CONFIG, figures: [{ x: "model", y: "log_z", title: "New title" }] }),
  );
  succeeds("draw e.json --formats svg,pdf,tex,md", cwd);
  assert.is(readFile(cwd, "results/e.csv"), before);
  assert.match(readFile(cwd, "results/e.svg"), />New title</);
  assert.not.match(readFile(cwd, "results/e.svg"), /†|log_z/);
  assert.match(readFile(cwd, "results/e.pdf"), /^%PDF[^]*FontFile2/);
  assert.not.match(readFile(cwd, "results/e.pdf"), /\/Subtype \/Image|Helvetica/);
  assert.match(readFile(cwd, "results/e-table.tex"), /\\caption[^]*Exact & 2.07944 & 3.93979/);
  assert.match(readFile(cwd, "results/e-table.md"), "| Exact | 2.07944 | 3.93979 |");

  succeeds("draw e.json --formats svg,tex --bare", cwd);
  assert.not.match(readFile(cwd, "results/e.svg"), "New title");
  assert.not.match(readFile(cwd, "results/e-table.tex"), "caption");
  rejects("draw e.json --out elsewhere", cwd, /there is no elsewhere.e.csv to draw/);
  rejects("draw e.json --formats eps", cwd, /eps/);
});

slowTest("a run keeps the rows of another sweep, and rebuilds a page that exists", () => {
  const cwd = finished();
  const before = readFile(cwd, "results/e.csv");
  succeeds("report", cwd);
  assert.not.match(
    readFile(cwd, "results/index.html"),
    /data-verdict="not run">|The paper's claims/,
  );
  assert.match(
    succeeds("run e.json --param W=1,2", cwd).stderr,
    /has 2 rows that this sweep lacks.*previous/,
  );
  assert.is(readFile(cwd, "results/previous/e.csv"), before);
  assert.match(readFile(cwd, "results/index.html"), "<td>6.38078</td>");

  assert.not.match(succeeds("run e.json --param W=1,2,3", cwd).stderr, "previous");
  writeFileSync(join(cwd, "results/index.html"), "my own page");
  succeeds("run e.json", cwd);
  assert.is(readFile(cwd, "results/previous/e.csv"), before);
  assert.is(readCsv(cwd, "results/previous/2/e.csv").length, 6);
  assert.is(readFile(cwd, "results/index.html"), "my own page");
});

slowTest("repeated cells are named", () => {
  const cwd = finished();
  writeFileSync(join(cwd, "results/e.csv"), readFile(cwd, "results/e.csv").repeat(2));
  assert.match(
    succeeds("report", cwd).stderr,
    "4 cells are repeated, with more than one row: coins domain=3 W=0 exact;",
  );
});

slowTest("the record has the commit, and whether anything but results has changed", () => {
  const cwd = finished();
  const revision = () => JSON.parse(readFile(cwd, "results/e.meta.json")).git;
  const git = (...words) =>
    spawnSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...words], {
      cwd,
      encoding: "utf8",
    }).stdout.trim();
  for (const words of [["init"], ["add", "e.json", "coins.mln"], ["commit", "-m", "Start"]]) {
    git(...words);
  }
  succeeds("run e.json", cwd);
  assert.equal(revision(), { commit: git("rev-parse", "HEAD"), clean: true });
  writeFileSync(join(cwd, "coins.mln"), "coin = 3\nHeads(coin)\nW !Heads(x)");
  succeeds("run e.json", cwd);
  assert.is(revision().clean, false);
});

test("compare lists what changed, what moved by more than its spread, and what came and went", () => {
  const csv = (...rows) =>
    [
      "model,domain,method,optimizer,W,status,log_z,gap,iterations,ms,kind,rho,ms_mad,samples,message",
      ...rows.map(
        ([W, status, logZ, ms, mad]) =>
          `m,3,exact,,${W},${status},${logZ},0,0,${ms},exact,,${mad},10,`,
      ),
    ].join("\n");
  const record = (cpu) => ({
    ...JSON.parse(readFile(finished(), "results/e.meta.json")),
    machine: { cpu, cores: 2, memoryGiB: 1, system: "Linux", versions: {} },
  });
  const cwd = folder({
    "a/e.csv": csv(
      [0, "ok", 1, 10, 1],
      [1, "ok", 2, 10, 1],
      [2, "ok", 3, 10, 4],
      [3, "ok", 4, 10, 1],
      [4, "ok", 5, 10, 1],
    ),
    "b/e.csv": csv(
      [5, "ok", 6, 10, 1],
      [3, "not-converged", 4, 2, 1],
      [2, "ok", 3.000000000001, 20, 4],
      [1, "ok", 2.0001, 10, 1],
      [0, "ok", 1, 20, 1],
    ),
    "a/e.meta.json": record("One"),
    "b/e.meta.json": record("Other"),
  });
  const found = JSON.parse(succeeds("compare a b --json", cwd).stdout);
  const lists = ["changed", "slower", "faster", "added", "removed"].map((list) =>
    found[list].map(({ W }) => W),
  );
  assert.equal([found.matched, ...lists], [4, [3, 1], [0], [3], [5], [4]]);
  assert.equal(found.changed[1].changes, [{ column: "log_z", old: 2, new: 2.0001 }]);

  const { status, stdout } = ltrw("compare a/e.csv b/e.csv --check --out page", cwd);
  assert.is(status, 1);
  for (const text of [stdout, readFile(cwd, "page/compare.html")]) {
    assert.match(text, /2\.0001[^]*two different machines/);
  }
  assert.match(succeeds("compare a a --check", cwd).stdout, "5 cells matched: 0 changed");
  rejects("compare a nowhere", cwd, /there is no file or folder nowhere/);
  assert.equal([readdirSync(join(cwd, "b")).length, existsSync(join(cwd, "results"))], [2, false]);
});

test.run();
