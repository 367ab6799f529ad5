// `query` is right, or says that it may not be. Budgets are counted, so nothing here depends on the clock.
import { bounds, infer, parseModel, parseUai, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { close, solve } from "../support/helpers.js";
import { doubtsOf, largestError, POPULATIONS } from "../support/populations.js";
import { seeded } from "../support/random-models.js";
import { ising, uaiText } from "../support/random-networks.js";
import { bundled } from "../support/reference.js";
import { slowTest, some } from "../support/thorough.js";

const modelOf = (lines) => parseModel(lines.replaceAll("; ", "\n"));
/** A hundred times the paper's network, with the same mean degree. */
const ppi = (Chain) =>
  query(bundled("ppi"), {
    domain: 81_300,
    params: { Edge: -9.9, Triangle: -0.021, Chain: Chain / 100 },
  });

test("random three-variable models are within 0.01 of Gibbs chains, with errors", async () => {
  for (const { text, marginals } of some(POPULATIONS.slice(2, 5))) {
    const answer = await query(parseModel(text));
    close(largestError(answer.marginals, marginals), 0, 0.01, text);
    assert.equal([doubtsOf(answer), Object.values(answer.errors).includes(null)], [[], false]);
  }
});

test("an estimate below the certified lower bound is not believed", async () => {
  const options = { params: { W: 0 }, steps: 1e8 };
  const refuted = await infer(bundled("lovers-smokers"), { ...options, method: "lbp" });
  assert.ok(refuted.converged && refuted.marginals["Loves(x,y)"] < 0.2);
  close((await query(bundled("lovers-smokers"), options)).marginals["Loves(x,y)"], 0.3909, 0.01);
});

slowTest(
  "without the sampler, the interval picks the mode, and methods that disagree say so and what to try",
  async () => {
    const sparse = await ppi(0.005);
    close(sparse.marginals["R(x,y)"] / 5.03e-5, 1, 0.02);
    assert.equal(doubtsOf(sparse), []);
    // In truth, half of all pairs are edges here.
    close((await ppi(0.025)).marginals["R(x,y)"], 0.5, 1e-3);
    const lovers = await query(bundled("lovers-smokers"), { domain: 30_000, params: { W: -2 } });
    assert.match(doubtsOf(lovers)[0], /disagree on 1 atom.*Loves.* by mean-field.*try a smaller/);
  },
);

test("methods that agree at the foot of a wide interval say so", async () => {
  const model = modelOf(
    "a = 30000; b = 30000; R(a, b); -3 R(x, y); 1e-8 x != z ^ y != w ^ R(x, y) ^ R(z, w) ^ !R(x, w) ^ !R(z, y)",
  );
  assert.match(doubtsOf(await query(model))[0], /leaves room for a mode.* by lbp.* by mean-field/);
});

test("with next to no budget the answer is a finished one, and is marked as unchecked", async () => {
  const answer = await query(bundled("lovers-smokers"), { params: { W: 1 }, steps: 1 });
  assert.ok(answer.marginals["Smokes(x)"] > 0.99);
  assert.match(doubtsOf(answer)[0], /no other method could check/);
});

slowTest(
  "orbits that can be counted stay exact beside others of their predicate that cannot",
  async () => {
    const text = (size) =>
      `p = 2000 {A}; c = ${size}; S(p); F(c, c); 0.002 x != A ^ y != A ^ (S(x) <=> S(y)); 0.01 S(x); 1 S(A) ^ F(a, b) ^ F(b, d) ^ !F(a, d)`;
    const small = await query(modelOf(text(3)));
    assert.equal(small.methods, ["exact"]);
    const { lower, upper } = await bounds(modelOf(text(3)));
    assert.is(lower, upper);
    const large = await query(modelOf(text(500)));
    assert.equal([large.errors["S(x)"], large.errors["F(x,y)"]], [0, null]);
    for (const { marginals } of [small, large]) close(marginals["S(x)"], 0.999664, 1e-6);
  },
);

test("a relaxation's optimum does not stand in for the one mode that has the mass", async () => {
  const answer = await query(
    modelOf(
      "time = 100; f = 2; Next(time, time); Start(f, time); On(f, time); Next(t, s) ^ Start(g, s) => On(g, t).; Next(t, s) ^ !On(g, s) => !On(g, t).",
    ),
  );
  assert.ok(answer.marginals["On(x,y)"] > 0.999);
});

slowTest(
  "an orbit's marginal is its mean over the orbit, under every method on the network",
  async () => {
    const matching = "p = 18\nMate(p, p!)\n!Mate(x, x).\nMate(x, y) => Mate(y, x).";
    for (const text of [matching, `${matching}\nS(p)\n0.5 Mate(x, y) ^ S(x) => S(y)`]) {
      for (const method of ["sampling", "mean-field", "wmb"]) {
        close(
          (await solve(text, { method, steps: 2e7 })).marginals["Mate(x,y)"],
          1 / 17,
          1e-9,
          method,
        );
      }
      close((await query(parseModel(text), { steps: 2e7 })).marginals["Mate(x,y)"], 1 / 17, 1e-9);
    }
    // Named individuals with the same evidence are an orbit too.
    const evidence = "T(A)\nT(B)\nT(C)";
    const { marginals } = await solve(`${matching}\n*T(p)\n0.4 Mate(x, y) ^ T(x) ^ T(y)`, {
      evidence,
      method: "mean-field",
      steps: 2e7,
      byName: true,
    });
    close(marginals["Mate(A,B)"], marginals["Mate(C,A)"], 0);
    close(2 * marginals["Mate(A,B)"] + 15 * marginals["Mate(A,x)"], 1, 1e-9);
  },
);

test("each of many components gets its own method", async () => {
  // Every third is a clique that no elimination can take. The others are hard, but within reach.
  const sizes = Array.from({ length: 27 }, (_, i) => (i % 9 === 0 ? 40 : 18));
  const firsts = sizes.map((_, i) => sizes.slice(0, i).reduce((a, b) => a + b, 0));
  const edges = sizes.flatMap((size, i) =>
    Array.from({ length: size }, (_, a) =>
      Array.from({ length: a }, (_, b) => [firsts[i] + a, firsts[i] + b]),
    ).flat(),
  );
  const model = parseUai(ising(firsts.at(-1) + 18, edges, 1, 0.05).text);
  const { errors, methods } = await query(model, { steps: 3e8 });
  assert.ok(methods.includes("exact") && methods.length > 1);
  sizes.forEach((size, i) =>
    assert.is(errors[`X${firsts[i]}(1)`] === 0, size === 18, `component ${i}`),
  );
});

/** A spin glass on a complete bipartite graph, with weak fields: its modes come in mirror images. */
function glass(seed, side) {
  const random = seeded(seed);
  const signed = (most) => most * (2 * random() - 1);
  const factors = Array.from({ length: 2 * side }, (_, v) => ({
    scope: [v],
    table: [1, Math.exp(signed(0.6))],
  }));
  for (let a = 0; a < side; a++) {
    for (let b = side; b < 2 * side; b++) {
      const coupling = signed(4);
      factors.push({
        scope: [a, b],
        table: [coupling, -coupling, -coupling, coupling].map(Math.exp),
      });
    }
  }
  return parseUai(uaiText(Array(2 * side).fill(2), factors));
}

slowTest(
  "sampling weighs modes that no patch connects, and its errors cover the truth",
  async () => {
    for (const seed of [1, 2, 3]) {
      const model = glass(seed, 16);
      const truth = (await infer(model, { method: "exact" })).marginals;
      const { marginals, errors } = await infer(model, { method: "sampling", steps: 3e8 });
      for (const [key, p] of Object.entries(truth)) {
        close(marginals[key], p, 5 * errors[key], `${key}, seed ${seed}`);
        assert.ok(errors[key] < 0.06, `${key}, seed ${seed}: ${errors[key]}`);
      }
    }
  },
);

test("a few sweeps are not convergence", async () => {
  const model = glass(1, 6);
  assert.not((await infer(model, { method: "sampling", maxIterations: 2 })).converged);
  assert.ok((await infer(model, { method: "sampling", maxIterations: 300 })).converged);
  const hurried = await query(glass(1, 40), { steps: 1e6 });
  assert.match(doubtsOf(hurried)[0], /chains are too short.*try more --time/);
});

test.run();
