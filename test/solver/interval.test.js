import { bounds, infer, learn, parseModel, UnsupportedError } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { atMost, close, refuses, solve, succeeds } from "../support/helpers.js";
import { bruteForce, randomModel, seeded } from "../support/random-models.js";
import { bundled } from "../support/reference.js";
import { portion, slowTest } from "../support/thorough.js";

const unlessRefused = (promise) =>
  promise.catch((error) => (error instanceof UnsupportedError ? undefined : Promise.reject(error)));

test("on random small models, mean field ≤ brute force ≤ pair", async () => {
  const seen = { models: 0, hard: 0, evidence: 0, twoTypes: 0, threeVariables: 0 };
  for (let seed = 2000; seed < 2000 + portion(450); seed++) {
    const model = randomModel(seed, {
      atoms: 10,
      hard: [0.05, 0.3][seed % 2],
      spread: [1, 3, 20][seed % 3],
    });
    const { logZ } = bruteForce(model);
    const run = (method, more) => solve(model.text, { evidence: model.evidence, method, ...more });
    if (logZ === -Infinity) {
      await refuses(
        () => run("mean-field"),
        /no feasible distribution|unsatisfiable|breaks the hard/,
      );
      continue;
    }
    atMost((await run("mean-field")).logZ, logZ, `seed ${seed}`);
    atMost(logZ, (await run("pair")).logZ, `seed ${seed}`);
    atMost(
      logZ,
      (
        await run("pair", {
          optimizer: ["newton", "frank-wolfe"][seed % 2],
          maxIterations: seed % 5,
        })
      ).logZ,
      `seed ${seed}`,
    );
    seen.models++;
    seen.hard += model.formulas.some(({ weight }) => weight === "hard");
    seen.evidence += model.facts.size > 0;
    seen.twoTypes += "b" in model.members;
    seen.threeVariables += model.formulas.some(({ free }) => "z" in free);
  }
  assert.ok(
    seen.models > portion(350) && Object.values(seen).every((count) => count > portion(40)),
    JSON.stringify(seen),
  );
});

test("the same holds against lifted counting at n = 100 and n = 10^6", async () => {
  let compared = 0;
  for (let seed = 0; seed < portion(70); seed++) {
    const { text, evidence } = randomModel(seed, {
      variables: 2,
      quantifiers: 0,
      constants: 0,
      twoTypes: 0,
      hard: 0,
      spread: [0.02, 2][seed % 2],
    });
    const run = (method) =>
      unlessRefused(solve(text, { evidence, method, domain: seed % 5 === 0 ? 1e6 : 100 }));
    const [truth, upper] = [await run("exact"), await run("pair")];
    if (!truth || !upper) continue;
    atMost((await run("mean-field")).logZ, truth.logZ, `seed ${seed}`);
    atMost(truth.logZ, upper.logZ, `seed ${seed}`);
    compared++;
  }
  assert.ok(compared > portion(55));
});

slowTest("at n = 100 both bounds reach those of a separate prototype, to 0.05 nats", async () => {
  // Model, W, the prototype's lower bound, exact log Z, and the prototype's pair bound.
  const rows = [
    ["friends-smokers", -2, -6561.93, -6553.927137571, -6552.03],
    ["friends-smokers", 0, -1762.79, -1754.79, -1753.02],
    ["friends-smokers", 2, 11237.24, 11245.23733788, 11246.42],
    ["clique-cycle", 0.1, 209.03, 220.0088208363, 223.35],
    ["clique-cycle", 1, 390.79, 397.3379269181, 403.46],
    ["lovers-smokers", -5, -Infinity, undefined, 10509.96],
    ["lovers-smokers", 0, 17822.78, undefined, 23052.09],
  ];
  for (const [name, W, low, truth, high] of rows) {
    const [lower, upper] = await Promise.all(
      ["mean-field", "pair"].map((method) => infer(bundled(name), { method, params: { W } })),
    );
    assert.ok(upper.converged);
    const chain = [low - 0.05, lower.logZ, truth ?? lower.logZ, upper.logZ, high + 0.05];
    chain.slice(1).forEach((value, i) => atMost(chain[i], value, `${name} ${W}`));
  }
});

slowTest("pair stays tight where it needs hundreds of variance cuts", async () => {
  for (const [domain, W] of [
    [1e4, 1],
    [1e5, 0.1],
    [1e6, 1],
  ]) {
    const [lower, upper] = await Promise.all(
      ["mean-field", "pair"].map((method) =>
        infer(bundled("clique-cycle"), { method, domain, params: { W } }),
      ),
    );
    close(upper.logZ / lower.logZ, 1.001, 0.001, `n = ${domain}`);
  }
});

test("tables over three individuals tighten a transitive model, and keep the bound valid", async () => {
  atMost(
    (await infer(bundled("lovers-smokers"), { method: "pair", params: { W: 0 } })).logZ,
    21600,
  );
  const random = seeded(6);
  for (let trial = 0; trial < 30; trial++) {
    const literal = (args) => `${random.pick(["", "", "!"])}R(${args})`;
    const pattern = ["x,y", "y,z", random.pick(["x,z", "z,x"])].map(literal).join(" ^ ");
    const formula = `x != y ^ y != z ^ z != x ^ ${pattern}`;
    const text = `t = 4\nR(t, t)\n${4 * random() - 1} R(x, y)\n${trial % 3 ? `${-9 * random()} ${formula}` : `!(${formula}).`}`;
    atMost(
      (await solve(text, { method: "exact" })).logZ,
      (await solve(text, { method: "pair" })).logZ,
      text,
    );
  }
});

test("mean field gives the same answer every time, and respects hard formulas", async () => {
  const run = async () => ({
    ...(await infer(bundled("lovers-smokers"), { method: "mean-field", params: { W: -3 } })),
    ms: 0,
  });
  assert.equal(await run(), await run());
  const mean = (text) => solve(text, { method: "mean-field" });
  close(
    (await mean("t = 1000\nBoss(t)\nx != y => !(Boss(x) ^ Boss(y)).")).logZ,
    Math.log(1000),
    1e-9,
  );
  close((await mean("p = 1000\nc = 3\nIs(p, c!)")).logZ, 1000 * Math.log(3), 1e-9);
  await refuses(() => mean("t = 3\nA(t)\nx != y => (A(x) <=> !A(y))."), /unsatisfiable/);
});

test("bounds hold where huge weights cancel, and exact says how far off it may be", async () => {
  const cases = [
    ["1 P(x)\n1 P(x) ^ y != z ^ z != w\n-1 P(x) ^ y != z ^ y != w", 1e6, 1],
    ["1 P(x)\n1e6 P(x) ^ y != z\n-1e6 P(x) ^ y != z", 1e4, 1],
    ["0.00005 P(x)\n1e12 P(x)\n-1e12 P(x)", 1e6, 0.00005],
  ];
  for (const [formulas, domain, weight] of cases) {
    const model = parseModel(`P(p)\n${formulas}`);
    const truth = domain * Math.log(1 + Math.exp(weight));
    for (const method of ["ltrw-ce", "pair"]) {
      atMost(truth, (await infer(model, { domain, method })).logZ, formulas);
    }
    const { lower, upper } = await bounds(model, { domain });
    assert.ok(lower <= truth && truth <= upper, formulas);
    const { logZ, gap, converged } = await infer(model, { domain, method: "exact" });
    assert.not(converged);
    close(logZ, truth, gap);
  }
  const steep = await solve("P(p)\n1e6 P(x) <=> P(y)\n0.00001 P(x)", {
    domain: 1e5,
    method: "exact",
  });
  close(steep.marginals["P(x)"], 1 / (1 + Math.exp(-1)), 1e-9);
  const sparse = await learn(parseModel("F(p, p)\n!F(x, y)"), "F(A, B)", {
    domain: 1e9,
    method: "exact",
    prior: false,
  });
  atMost(sparse.logLikelihood, -1 - Math.log(1e18));
});

test("pair refuses wide tables and ternary atoms", async () => {
  const predicates = [..."ABCDEF"];
  const wide = `t = 9\n${predicates.map((p) => `${p}(t)`).join("\n")}\n${predicates.map((p) => `1 ${p}(x) ^ A(y)`).join("\n")}`;
  await refuses(() => solve(wide, { method: "pair" }), /table over 12 atoms, past the limit of 10/);
  await refuses(
    () => solve("t = 3\nT(t, t, t)\n1 T(x, y, z)", { method: "pair" }),
    /at most two individuals, and T has more/,
  );
});

slowTest(
  "bounds closes to a point where exact is cheap, and otherwise names both methods",
  async () => {
    const point = JSON.parse(succeeds("bounds friends-smokers --param W=-2 --json").stdout);
    assert.equal(
      [point.lower, point.lowerMethod, point.upperMethod],
      [point.upper, "exact", "exact"],
    );
    close(point.lower, -6553.927137571, 1e-6);
    assert.match(
      succeeds("bounds lovers-smokers --param W=0").stdout,
      /^lower +17822\.\d+ +mean-field\nupper +\d+\.\d+ +motif\nwidth/,
    );
    const order =
      "R(t, t)\nx != y => (R(x, y) <=> !R(y, x)).\nR(x, y) ^ R(y, z) ^ x != z => R(x, z).";
    const open = await bounds(parseModel(order), { domain: 1000 });
    assert.equal(
      [open.lower, open.lowerMethod],
      [-Infinity, null],
      "no block model is a total order",
    );
    const grounded = await bounds(parseModel(order), { domain: 7 });
    const logZ = Math.log(5040) + 7 * Math.LN2;
    atMost(grounded.lower, logZ, "lower", 1e-12);
    atMost(logZ, grounded.upper, "upper", 1e-12);
  },
);

test("learning with pair gets closer to the exact likelihood than with TRW", async () => {
  const model = parseModel("t = 6\nS(t)\nF(t, t)\nS(x)\nF(x, y)\nF(x, y) => (S(x) <=> S(y))");
  const data =
    "S(A)\nS(B)\nS(C)\nF(A,B)\nF(B,A)\nF(B,C)\nF(C,A)\nF(D,E)\nF(E,G)\nF(G,D)\nF(E,D)\nF(A,D)";
  const [trw, pair, exact] = await Promise.all(
    ["ltrw-ce", "pair", "exact"].map(
      async (method) => (await learn(model, data, { method })).logLikelihood,
    ),
  );
  assert.ok(trw + 0.1 < pair && pair <= exact, `${trw} ${pair} ${exact}`);
});

test.run();
