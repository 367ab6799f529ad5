import { infer, parseModel, randomEvidence } from "lifted-trw";
import { gzipSync } from "node:zlib";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  atMost,
  close,
  folder,
  readCsv,
  readFile,
  refuses,
  rejects,
  succeeds,
} from "../support/helpers.js";
import { slowTest } from "../support/thorough.js";

const uai = (a) => `MARKOV 2 2 3 1 2 0 1 6 ${a} 1 1 1 1 1`;

slowTest("a pattern stands for many UAI files, each with the evidence beside it", () => {
  const cwd = folder({
    "nets/a.uai": uai(1),
    "nets/b.uai.gz": gzipSync(uai(2)),
    "nets/c.uai": uai(3),
    "nets/c.uai.evid": "1 0 0",
    "e.json": { models: ["nets/*"], domains: [5, 6], methods: ["exact"] },
    "one.json": { models: ["nets/c.uai"], methods: ["exact"] },
    "none.json": { models: ["nets/*.mln"] },
  });
  succeeds("run e.json --report", cwd);
  const rows = readCsv(cwd, "results/e.csv");
  assert.equal(
    rows.map(({ model, domain, log_z }) => [model, domain, Math.round(Math.exp(log_z))]),
    [
      ["a", "", 6],
      ["b", "", 7],
      ["c", "", 5],
    ],
  );
  assert.match(succeeds("run one.json", cwd).stderr, "nets/c.uai runs without nets/c.uai.evid");
  rejects("run none.json", cwd, /no model matches nets.\*\.mln/);
});

slowTest("a list of times is swept, and drawn with the interval at each", () => {
  const figures = [{ x: "time", y: "log_z", band: true }];
  const config = {
    models: ["clique-cycle"],
    domains: [12],
    params: { W: [0.3] },
    methods: ["wmb", "mean-field"],
    time: [0.01, 0.2],
    figures,
  };
  const cwd = folder({ "e.json": config });
  succeeds("run e.json --report", cwd);
  const rows = readCsv(cwd, "results/e.csv");
  assert.equal(
    rows.map(({ method, time }) => `${method} ${time}`),
    ["wmb 0.01", "wmb 0.2", "mean-field 0.01", "mean-field 0.2"],
  );
  for (const i of [0, 1]) atMost(Number(rows[2 + i].log_z), Number(rows[i].log_z));
  const [band] = JSON.parse(readFile(cwd, "results/e.vl.json")).layer;
  assert.equal(
    band.data.values.map(({ x }) => x),
    [0.01, 0.2],
  );
});

slowTest(
  "a parameter may be called time, facts or symmetry, unless the config sweeps that itself",
  () => {
    const config = {
      models: ["m.mln"],
      params: { time: [1, 2], facts: 0, symmetry: 0 },
      methods: ["wmb"],
      time: 1,
    };
    const cwd = folder({
      "m.mln": "a = 1\nP(a)\ntime P(x)\nfacts P(x)\nsymmetry P(x)",
      "e.json": config,
      "f.json": { ...config, time: [1] },
    });
    succeeds("run e.json --report", cwd);
    for (const { time, log_z } of readCsv(cwd, "results/e.csv")) {
      close(Number(log_z), Math.log1p(Math.exp(time)), 1e-9);
    }
    rejects("run f.json", cwd, /time is also a column/);
  },
);

const FRIENDS =
  "person = 6\nKnows(person, person)\nHue(person, hue!)\nhue = {Red, Teal}\n0.5 Knows(x, y) => Knows(y, x)";

test("random evidence is seeded, has distinct atoms, and grows by extension", async () => {
  const model = parseModel(FRIENDS);
  const draw = (options) =>
    randomEvidence(model, { predicate: "Knows", ...options }).facts.map(({ args, value }) => [
      args.join(),
      value,
    ]);
  const all = draw({ facts: 36 });
  assert.is(new Set(all.map(([atom]) => atom)).size, 36);
  assert.is(new Set(all.map(([, value]) => value)).size, 2);
  assert.equal(draw({ facts: 9 }), all.slice(0, 9));
  assert.not.equal(draw({ facts: 9, seed: 2 }), all.slice(0, 9));
  assert.ok(draw({ facts: 20, chance: 1 }).every(([, value]) => value === "true"));
  await refuses(() => draw({ facts: 37 }), /Knows has 36 atoms, too few for 37 facts/);
  await refuses(() => draw({ predicate: "Hue", facts: 1 }), /would break the ! of Hue/);
});

slowTest("a config sweeps the amount of evidence, under renaming and under colours", async () => {
  const models = [
    { file: "m.mln", randomEvidence: { predicate: "Knows", facts: [0, 7], seed: 3 } },
  ];
  const methods = [
    "lbp",
    { method: "lbp", symmetry: "colours" },
    { method: "ltrw-ce", symmetry: "colours" },
  ];
  const figures = [{ x: "facts", y: "log_z", where: { symmetry: ["colours", "renaming"] } }];
  const cwd = folder({ "m.mln": FRIENDS, "e.json": { models, methods, figures } });
  succeeds("run e.json --report", cwd);
  const [rows, model] = [readCsv(cwd, "results/e.csv"), parseModel(FRIENDS)];
  assert.equal(
    rows.map(({ symmetry, facts }) => `${facts} ${symmetry}`),
    ["0 renaming", "0 colours", "0 colours", "7 renaming", "7 colours", "7 colours"],
  );
  for (const { method, facts, log_z, message } of rows) {
    const evidence = randomEvidence(model, { predicate: "Knows", facts: Number(facts), seed: 3 });
    if (method === "lbp") {
      close(Number(log_z), (await infer(model, { evidence, method: "exact" })).logZ, 1e-6);
    } else assert.match(message, "need true orbits");
  }
  assert.match(readFile(cwd, "results/e.svg"), />renaming<[^]*>colours</);
});

test.run();
