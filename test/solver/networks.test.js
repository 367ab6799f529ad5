// The network engine against brute force and closed forms.
import { bounds, infer, parseModel, parseUai, query, toUai } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { conditioning } from "../../dist/solver/engines/network/elimination/conditioning.js";
import { exactSum } from "../../dist/solver/engines/network/elimination/exact-sum.js";
import { forwardOnly, inSegments } from "../../dist/solver/engines/network/elimination/layout.js";
import { Passes } from "../../dist/solver/engines/network/elimination/passes.js";
import { planBuckets } from "../../dist/solver/engines/network/elimination/plan.js";
import { scoresOf } from "../../dist/solver/engines/network/graph/scores.js";
import { instantiate } from "../../dist/solver/logic/theory/theory.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { atMost, close, refuses, solve } from "../support/helpers.js";
import { componentsOf } from "../support/engines.js";
import { bruteForce, randomModel } from "../support/random-models.js";
import { grid, ising, randomNetwork, sumNetwork } from "../support/random-networks.js";
import { portion, slowTest } from "../support/thorough.js";

/** Markov logic with `!`, closed worlds and long formulas, and UAI files with zeros and huge scores. */
function* cases(count) {
  for (let seed = 0; seed < count; seed++) {
    const leaves = [3, 9, 14][seed % 3];
    const logic = randomModel(seed, {
      exactlyOne: 0.3,
      closed: 0.25,
      leaves,
      quantifiers: 0.3,
      arity: 3,
    });
    const label = `${logic.text}\n${logic.evidence}`;
    yield {
      label,
      model: parseModel(logic.text),
      evidence: logic.evidence,
      truth: bruteForce(logic),
    };
    const zeros = [0, 0.05, 0.2][seed % 3];
    const network = randomNetwork(seed, {
      variables: 7,
      density: 1 + (seed % 4),
      zeros,
      spread: seed % 5 ? 2 : 300,
    });
    const [evidence, observed] = seed % 2 ? ["1 2 1", { 2: 1 }] : ["0", {}];
    yield {
      label: `network ${seed}`,
      model: parseUai(network.text),
      evidence,
      truth: sumNetwork(network, observed),
    };
  }
}

test("exact, query, bounds and an exported file agree with brute force, and single bounds enclose it", async () => {
  let [unsatisfiable, compared] = [0, 0];
  for (const { label, model, evidence, truth } of cases(portion(90))) {
    if (truth.logZ === -Infinity) {
      unsatisfiable++;
      for (const task of [query, bounds]) {
        await refuses(() => task(model, { evidence }), /unsatisfiable|breaks/);
      }
      continue;
    }
    const tolerance = 1e-9 * Math.max(1, Math.abs(truth.logZ));
    const logZ = async (method, maxIterations) =>
      (await infer(model, { evidence, method, maxIterations })).logZ;
    close(await logZ("exact"), truth.logZ, tolerance, label);
    for (const passes of [1, 2, 5]) atMost(truth.logZ, await logZ("wmb", passes), label, 1e-14);
    atMost(await logZ("mean-field", 3), truth.logZ, label, 1e-14);
    const { lower, upper } = await bounds(model, { evidence });
    for (const end of [lower, upper]) close(end, truth.logZ, tolerance, label);
    const { marginals, errors } = await query(model, { evidence });
    for (const [key, p] of Object.entries(marginals)) {
      close(p, truth.marginals[key], 1e-9, `${key} in ${label}`);
      assert.is(errors[key], 0);
      compared++;
    }
    const { text, offset } = toUai(model, { evidence });
    close(
      (await infer(parseUai(text), { method: "exact" })).logZ + offset,
      truth.logZ,
      tolerance,
      label,
    );
  }
  assert.ok(
    unsatisfiable > portion(5) && unsatisfiable < portion(90),
    `${unsatisfiable} had no world`,
  );
  assert.ok(compared > portion(1500), `${compared} marginals`);
});

slowTest("sampled marginals lie within four reported errors", async () => {
  let [within, all] = [0, 0];
  for (const { label, model, evidence, truth } of cases(25)) {
    if (truth.logZ === -Infinity) continue;
    const options = {
      evidence,
      method: "sampling",
      maxIterations: 60,
      marginals: Object.keys(truth.marginals),
    };
    const { marginals, errors } = await infer(model, options);
    for (const key of options.marginals) {
      if (errors[key] === 0) {
        close(marginals[key], truth.marginals[key], 1e-9, `${key} in ${label}`);
        continue;
      }
      all++;
      if (Math.abs(marginals[key] - truth.marginals[key]) <= 4 * errors[key]) within++;
      assert.ok(errors[key] < 0.2);
    }
  }
  assert.ok(all > 200 && within >= 0.95 * all, `${within} of ${all}`);
});

slowTest(
  "mini-buckets tighten with passes on a frustrated grid, and every method nears the truth",
  async () => {
    const model = parseUai(grid(9, 9, 1, 1.5).text);
    const run = (method, maxIterations) => infer(model, { method, maxIterations });
    const exact = await run("exact");
    const [first, later, lower] = [
      await run("wmb", 1),
      await run("wmb", 6),
      await run("mean-field"),
    ];
    assert.ok(
      first.logZ > later.logZ + 0.5 && later.logZ >= exact.logZ && exact.logZ >= lower.logZ,
    );
    close(later.logZ, exact.logZ, 1.5);
    close(lower.logZ, exact.logZ, 1.5);
    const sampled = await run("sampling", 150);
    close(sampled.logZ, exact.logZ, 4 * sampled.logZError + 1e-6);
    for (const [key, p] of Object.entries(exact.marginals)) {
      close(sampled.marginals[key], p, 0.06, key);
    }
    for (const method of ["trw-l", "ltrw-ce", "pair"]) {
      atMost(exact.logZ, (await run(method)).logZ, method);
    }
  },
);

test("belief propagation is exact on a tree with many values, and on one long clause", async () => {
  for (const text of [
    "day = 4\nsky = {Sun, Rain, Fog}\nSky(day, sky!)\nWet(day)\n1 Sky(d, Rain) <=> Wet(d)\n0.3 Sky(d, Fog)",
    "t = 30\nP(t)\n2 EXIST x P(x)\n-3 P(x)",
  ]) {
    const [bp, exact] = [
      await solve(text, { method: "lbp" }),
      await solve(text, { method: "exact" }),
    ];
    close(bp.logZ, exact.logZ, 1e-7, text);
    for (const [key, p] of Object.entries(exact.marginals)) close(bp.marginals[key], p, 1e-7, key);
  }
});

test("an elimination in segments, or forward only, gives the same sums in less memory", () => {
  const budget = Budget.of();
  const [{ network }] = componentsOf(instantiate(parseUai(grid(30, 14, 2).text), {}));
  const plan = planBuckets(
    network,
    network.sizes.map((_, v) => v),
  );
  const { tables } = scoresOf(network, [1]);
  const layout = inSegments(plan);
  const total = plan.messageSize.reduce((a, b) => a + b);
  assert.ok(
    layout.cuts.length > 3 && layout.length < total / 2 && forwardOnly(layout).length < total / 50,
  );
  const passes = new Passes(layout, budget);
  const logZ = passes.sum(tables);
  const marginals = new Float64Array(840);
  passes.backward(marginals);
  // The slope of log Z in one field is that variable's marginal.
  for (const v of [0, 200, 419]) {
    const shifted = tables.slice();
    shifted[network.tableStart[v] + 1] += 1e-6;
    close(
      (new Passes(forwardOnly(layout), budget).sum(shifted) - logZ) / 1e-6,
      marginals[2 * v + 1],
      1e-5,
    );
  }
});

test("an elimination in cases equals the closed form of a complete bipartite graph", () => {
  const [side, budget] = [22, Budget.of()];
  const edges = Array.from({ length: side * 3 }, (_, i) => [i % 3, 3 + Math.floor(i / 3)]);
  const { text, factors } = ising(3 + side, edges, 4);
  const [{ network }] = componentsOf(instantiate(parseUai(text), {}));
  const { tables, constant } = scoresOf(network, [1]);
  // The worst order: the three hubs go first.
  const plan = conditioning(
    network,
    network.sizes.map((_, v) => v),
  );
  assert.ok(plan.cases > 1 && plan.layout.length < 2 ** side);
  const { logZ, marginals, entries } = exactSum(plan, tables, "entries", budget, false);
  const weights = Array.from({ length: 8 }, (_, hubs) => {
    const value = (hub) => (hubs >> hub) & 1;
    let weight = [0, 1, 2].reduce((all, hub) => all * factors[hub].table[value(hub)], 1);
    for (let v = 3; v < 3 + side; v++) {
      const own = factors.filter(({ scope }) => scope.at(-1) === v);
      const at = (x) =>
        own.reduce(
          (all, { scope, table }) => all * table[scope.length > 1 ? 2 * value(scope[0]) + x : x],
          1,
        );
      weight *= at(0) + at(1);
    }
    return weight;
  });
  const Z = weights.reduce((a, b) => a + b);
  close(constant + logZ, Math.log(Z), 1e-10);
  close(
    marginals[1],
    weights.reduce((all, weight, hubs) => all + (hubs & 1) * weight, 0) / Z,
    1e-10,
  );
  for (let v = 0; v < 3 + side; v++) close(entries[2 * v + 1], marginals[2 * v + 1], 1e-10);
});

test("many values, long quantifiers and long chains are exact", async () => {
  const depots = "parcel = {Box}\ndepot = {1,...,3000}\nSentTo(parcel, depot!)\n1 SentTo(p, 1)";
  close(
    (await query(parseModel(depots))).marginals["SentTo(Box,1)"],
    Math.E / (Math.E + 2999),
    1e-12,
  );
  const crates = parseModel("On(crate, crate)\nEXIST y On(x, y).");
  close((await bounds(crates, { domain: 17 })).upper, 17 * Math.log(2 ** 17 - 1), 1e-9);
  close((await bounds(crates, { domain: 3000 })).lower, 9e6 * Math.LN2, 1e-6);

  const days = Array.from({ length: 49 }, (_, day) => `Next(${day + 1}, ${day + 2})`).join("\n");
  const chain =
    "sky = {A, B, C}\nSky(day, sky!)\n*Next(day, day)\n1 Next(d, e) ^ Sky(d, s) ^ Sky(e, s)";
  const { logZ } = await solve(chain, { evidence: days, method: "exact" });
  close(logZ, Math.log(3) + 49 * Math.log(Math.E + 2), 1e-9);
});

test("a formula can be queried, and a symmetric model stays lifted", async () => {
  const lamps = parseModel("Lit(lamp)\n0.5 Lit(L1)\n1 Lit(L1) <=> Lit(L2)");
  const { marginals } = await query(lamps, { query: "Lit(L1) ^ Lit(L2),Lit(L2)" });
  assert.equal(Object.keys(marginals), ["Lit(L1) ^ Lit(L2)", "Lit(L2)"]);
  close(marginals["Lit(L1) ^ Lit(L2)"], 0.455054, 1e-6);
  await refuses(() => query(lamps, { query: "Lit(x) ^ Lit(L2)" }), /x is free/);

  const triangles = parseModel(
    "p = 1000000 {Anna}\nF(p, p)\n-9 F(x, y)\n-1e-3 F(x, y) ^ F(y, z) ^ F(x, z)",
  );
  const answer = await query(triangles);
  assert.equal(answer.methods, ["lbp"]);
  assert.is(answer.errors["F(Anna,x)"], null);
  close(answer.marginals["F(Anna,x)"], 1 / (1 + Math.exp(9)), 1e-6);
});

slowTest("query samples what is too wide, repeats itself, and keeps the rest exact", async () => {
  const edges = [];
  for (let a = 0; a < 45; a++) for (let b = 0; b < a; b++) edges.push([a, b]);
  const model = parseUai(ising(47, [...edges, [45, 46]], 3, 0.05).text);
  const ask = () => infer(model, { method: "sampling", maxIterations: 5, seed: 7 });
  assert.equal((await ask()).marginals, (await ask()).marginals);
  const { methods, errors, warnings } = await query(model, { steps: 2e8 });
  assert.equal([methods, warnings, errors["X46(1)"]], [["exact", "sampling"], [], 0]);
  assert.ok(errors["X0(1)"] > 0 && errors["X0(1)"] < 0.1);
  await refuses(() => infer(model, { method: "exact" }), /a component of 45 variables needs about/);
});

test("chains that are stuck in different modes say so", async () => {
  // No patch is large enough to change one perfect matching into another, and each chain finds only a few.
  const matchings = parseModel("p = 14\nMate(p, p!)\n!Mate(x, x).\nMate(x, y) => Mate(y, x).");
  const { errors, converged } = await infer(parseUai(toUai(matchings).text), {
    method: "sampling",
    maxIterations: 60,
  });
  assert.not(converged);
  assert.ok(Math.max(...Object.values(errors)) > 0.05);
});

test("a size past a limit is refused with the formula that causes it", async () => {
  const model = parseModel("R(t, t)\n1 R(x, y)\n1 R(x, y) ^ R(y, z) => R(x, z)");
  await refuses(
    () => toUai(model, { domain: 400 }),
    /^model:3:1: this formula has about 64,000,000 ground formulas/,
  );
  await refuses(
    () => solve("v = 100000000\nIs(v!)\n1 Is(A)", { method: "wmb" }),
    /100,000,000 values/,
  );
});

test.run();
