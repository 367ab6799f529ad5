import { parseModel } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { canonicalForm } from "../../dist/solver/engines/variational/lifting/canonical.js";
import { lift } from "../../dist/solver/engines/variational/lifting/lift.js";
import { shatter } from "../../dist/solver/logic/symmetry/blocks.js";
import { instantiate } from "../../dist/solver/logic/theory/theory.js";
import {
  edgeAppearance,
  entropyWeights,
} from "../../dist/solver/engines/variational/trees/edge-appearance.js";
import { liftedKruskal } from "../../dist/solver/engines/variational/trees/lifted-kruskal.js";
import { close } from "../support/helpers.js";
import { randomModel, seeded } from "../support/random-models.js";
import { bundled } from "../support/reference.js";

const lifted = (model, options = {}) => lift(instantiate(model, options));

/** Textbook Kruskal on the ground graph: how many edges it takes from each orbit. */
function groundKruskal({ theory, graph }, weights) {
  const { theory: ground, original } = shatter(theory);
  const edges = lift(ground).graph.edges.map(({ atoms, ends }) => {
    const { key } = canonicalForm(theory.blocks, atoms.map(original));
    return { ends, orbit: graph.edges.findIndex((edge) => edge.key === key) };
  });
  const parent = new Map();
  const root = (node) => (parent.has(node) ? root(parent.get(node)) : node);
  const [taken, sizes] = [weights.map(() => 0), weights.map(() => 0)];
  for (const { ends, orbit } of edges.sort((a, b) => weights[b.orbit] - weights[a.orbit])) {
    const [a, b] = ends.map(root);
    sizes[orbit]++;
    if (a === b) continue;
    parent.set(a, b);
    taken[orbit]++;
  }
  return { taken, sizes };
}

function* testModels() {
  for (const name of ["friends-smokers", "lovers-smokers", "clique-cycle", "ppi"]) {
    for (const domain of [2, 3, 4, 5]) yield lifted(bundled(name), { domain });
  }
  for (let seed = 0; seed < 150; seed++) {
    const { text, evidence } = randomModel(seed, { atoms: 90, arity: 3, hard: 0, quantifiers: 0 });
    yield lifted(parseModel(text), { evidence });
  }
}

test("lifted Kruskal matches ground Kruskal on random weights", () => {
  const random = seeded(1);
  for (const model of testModels()) {
    const weights = model.graph.edges.map(() => random());
    const { taken, sizes } = groundKruskal(model, weights);
    assert.equal(
      model.graph.edges.map(({ size }) => size),
      sizes,
    );
    liftedKruskal(model.graph, weights).forEach((rho, edge) =>
      close(rho * sizes[edge], taken[edge], 1e-9),
    );
  }
});

test("no ground spanning forest is closer to uniform than the default ρ", () => {
  let checked = 0;
  for (const model of testModels()) {
    if (model.factors.some(({ allowed }) => allowed) || model.graph.edges.length > 100) continue;
    const rho = [...edgeAppearance(model)];
    if (rho.length > 1) checked++;
    // At the least-norm point, the forest of least weight under ρ has the weight |ρ|².
    const { taken, sizes } = groundKruskal(
      model,
      rho.map((value) => -value),
    );
    close(
      rho.reduce((total, value, edge) => total + value * (sizes[edge] * value - taken[edge]), 0),
      0,
      1e-9,
    );
  }
  assert.ok(checked > 50, `${checked} models with a choice of ρ`);
});

test("the default ρ has its known values", () => {
  const cases = [
    ["complete-graph", 10, [2 / 10]],
    ["complete-graph", 1e6, [2 / 1e6]],
    ["friends-smokers", 3, [8 / 15, 8 / 15, 8 / 15, 1]],
    ["clique-cycle", 3, Array(6).fill(8 / 27)],
    ["ppi", 4, [5 / 48, 5 / 48, 5 / 48, 1]],
  ];
  for (const [name, domain, expected] of cases) {
    const rho = [...edgeAppearance(lifted(bundled(name), { domain }))].sort((a, b) => a - b);
    assert.is(rho.length, expected.length);
    rho.forEach((value, i) => close(value / expected[i], 1, 1e-12, name));
  }
});

test("the paper's 10-node example has B̄* = 8H(b) − 5H(r_e) − 2H(b_e) − 2H(k_e)", () => {
  const [b, r] = [0, 1];
  const orbits = {
    nodes: [{ size: 5 }, { size: 5 }],
    edges: [
      [b, r],
      [b, b],
      [b, b],
    ].map((ends) => ({ size: 5, ends })),
  };
  const { nodes, edges } = entropyWeights(orbits, [1, 2 / 5, 2 / 5]);
  assert.equal(
    [...nodes, ...edges].map((weight) => 0 - weight),
    [8, 0, -5, -2, -2],
  );

  // The same graph as a model, with ρ found by the solver: the blue and black edges make up K5.
  const model = lifted(parseModel("t = 5\nB(t)\nR(t)\n1 B(x) ^ R(x)\n1 x != y ^ B(x) ^ B(y)"));
  const found = entropyWeights(model.graph, edgeAppearance(model));
  [...found.nodes, ...found.edges].forEach((weight, i) =>
    close(-weight, [8, 0, -5, -2 - 2][i], 1e-12),
  );
});

test.run();
