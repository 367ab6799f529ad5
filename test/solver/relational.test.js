// Sampling on relations of bits, and the hidden labels of mean field.
import { infer, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { atMost, close, solve } from "../support/helpers.js";
import { bundled, THREE_VARIABLES } from "../support/reference.js";
import { sampleRelations } from "../support/relational.js";
import { slowTest } from "../support/thorough.js";

const GRAPH = "E(p, p)\n!E(x, x).\nE(x, y) => E(y, x).";
const TRIANGLE_FREE = `${GRAPH}\n!(E(x, y) ^ E(y, z) ^ E(x, z)).`;

slowTest(
  "sparse sweeps, frozen types, classes and formulas beside the bits agree with exact counts",
  async () => {
    for (const [text, keys] of [
      [
        `p = 150\n${GRAPH}\nS(p)\n-2.5 E(x, y)\n0.1 E(x, y) ^ S(x) ^ S(y)\n-0.3 S(x)`,
        ["E(x,y)", "S(x)"],
      ],
      ["p = 40\nS(p)\nF(p, p)\n-1 F(x, y)\n2 F(x, y) ^ S(x) ^ !S(y)\n3 S(x)", ["F(x,y)", "S(x)"]],
      [
        `p = 7\nc = {A, B, C}\nHue(p, c!)\n${GRAPH}\n-1 E(x, y)\n0.4 E(x, y) ^ Hue(x, A) ^ Hue(y, A)`,
        ["E(x,y)", "Hue(x,A)"],
      ],
      ["p = 8\nR(p, p)\n-2 R(x, y)\n1.5 EXIST y R(x, y)", ["R(x,y)"]],
    ]) {
      const [truth, found] = [
        await solve(text, { method: "exact", marginals: keys }),
        sampleRelations(text, { steps: 2e8 }),
      ];
      close(found.logZ, truth.logZ, 4 * found.logZError, text);
      atMost(found.logZError, 2.5, text);
      for (const key of keys) {
        close(
          found.at(key).p,
          truth.marginals[key],
          Math.min(0.02, 4 * found.at(key).error),
          `${key} in ${text}`,
        );
      }
    }
  },
);

slowTest(
  "individuals move between the classes of an equivalence, which no single pair can do",
  () => {
    const found = sampleRelations(
      "p = 12\nE(p, p)\nE(x, x).\nE(x, y) => E(y, x).\nE(x, y) ^ E(y, z) => E(x, z).",
      { steps: 6e8 },
    );
    // The Bell numbers of 11 and 12.
    close(found.at("E(x,y)").p, 678570 / 4213597, 0.01);
    close(found.logZ, Math.log(4213597), Math.min(1, 4 * found.logZError));
  },
);

test("two modes of like weight are mixed, and told of if their weights are unsure", () => {
  const found = sampleRelations("p = 30\nS(p)\n0.1 S(x) <=> S(y)\n0.03 S(x)", { steps: 1e8 });
  const { p, error } = found.at("S(x)");
  close(p, 1 / (1 + Math.exp(-0.9)), Math.max(0.01, 4 * error));
  assert.is(found.at("S(x)").doubt, error > 0.01 ? "contested" : undefined);
});

test("a queried formula is observed, and evidence pins both directions of an edge", () => {
  const options = { evidence: "E(A, B)", query: "E,E(B, C) v E(C, A)", steps: 3e7 };
  const found = sampleRelations(`p = 5\n${GRAPH}`, options);
  assert.equal(found.at("E(B,A)"), { p: 1, error: 0 });
  close(
    found.marginals.find((p) => p > 0.6 && p < 0.9),
    0.75,
    0.03,
  );
});

slowTest("mean field reaches the reference lower bounds, and finds a bipartition", async () => {
  for (const { model, domain, params, lower, logZ, error } of THREE_VARIABLES) {
    const found = await infer(bundled(model), { method: "mean-field", domain, params });
    atMost(lower, found.logZ, JSON.stringify(params));
    atMost(found.logZ, logZ + error, JSON.stringify(params));
  }
  close(
    (await solve(`p = 100\n${TRIANGLE_FREE}`, { method: "mean-field" })).logZ,
    2500 * Math.LN2,
    1e-6,
  );
});

slowTest(
  "on the paper's three-variable models, sampling finds the right side of each transition",
  async () => {
    const isNearTransition = ({ params: { Chain, W } }) =>
      [0.01, 0.025].includes(Chain) || W === -3;
    for (const { model, domain, params, logZ, marginals } of THREE_VARIABLES.filter(
      isNearTransition,
    )) {
      const found = await infer(bundled(model), { method: "sampling", domain, params });
      close(found.logZ, logZ, 0.002 * logZ, JSON.stringify(params));
      assert.ok(found.converged);
      for (const [key, p] of Object.entries(marginals)) {
        close(found.marginals[key], p, Math.min(0.01, 0.03 * p), key);
      }
    }
  },
);

slowTest("past the sampler's size, query says that it falls back", async () => {
  const { warnings, marginals } = await query(bundled("ppi"), {
    domain: 1e6,
    params: { Edge: -15, Chain: 0, Triangle: -1 },
  });
  assert.match(warnings[0], /too large to sample.*lifted methods/);
  close(marginals["R(x,y)"] / Math.exp(-15), 1, 0.01);
});

slowTest(
  "chains keep the even split of a bipartite mode, which other starts find lopsided",
  async () => {
    const found = await infer(bundled("lovers-smokers"), { method: "sampling", params: { W: 4 } });
    assert.ok(found.converged);
    close(found.marginals["Loves(x,y)"], 0.502, 0.005);
  },
);

test.run();
