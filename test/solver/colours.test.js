// Lifting by colour refinement, and TRW on large ground graphs.
import { bounds, infer, learn, parseModel, parseUai, query, UnsatisfiableError } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { Colours } from "../../dist/solver/engines/network/coloured.js";
import { refine } from "../../dist/solver/engines/network/graph/refinement.js";
import { scoresOf } from "../../dist/solver/engines/network/graph/scores.js";
import { edgesOf, TreeMessages } from "../../dist/solver/engines/network/graph/tree-messages.js";
import { solverFor, trwProblem } from "../../dist/solver/methods/trw/trw.js";
import { instantiate } from "../../dist/solver/logic/theory/theory.js";
import { orbitsOfNetwork } from "../../dist/solver/engines/variational/lifting/network-orbits.js";
import {
  parallelEdges,
  regionsOfColours,
} from "../../dist/solver/engines/variational/polytope/colour-regions.js";
import { cellForests } from "../../dist/solver/engines/variational/trees/cell-forests.js";
import { packForests } from "../../dist/solver/engines/variational/trees/packing.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { listsOf } from "../../dist/solver/support/collections.js";
import { newtonSettings } from "../../dist/solver/tasks/options.js";
import { atMost, close, folder, refuses, solve, succeeds } from "../support/helpers.js";
import { componentsOf } from "../support/engines.js";
import { randomModel, seeded } from "../support/random-models.js";
import { grid, uaiText } from "../support/random-networks.js";
import { bundled } from "../support/reference.js";
import { portion, slowTest } from "../support/thorough.js";

const budget = Budget.of();
const settings = newtonSettings({}, budget);
const networkOf = (model) => componentsOf(instantiate(model, {}))[0].network;
const onColours = (model, method, more) => infer(model, { method, symmetry: "colours", ...more });

/** Ground TRW by Newton, with a ρ for each pair of variables. */
function groundBound(network, rhoOf) {
  const { orbits } = orbitsOfNetwork(network, undefined);
  const rho = orbits.graph.edges.map(({ atoms }) =>
    rhoOf(...atoms.map(({ predicate }) => predicate)),
  );
  return solverFor(trwProblem(orbits, []), rho, settings)([1], budget).logZ;
}

/** A random cover of a small graph: each node becomes a cell, and each edge a matching or, as a loop, cycles. */
function planted(seed) {
  const random = seeded(seed);
  const [cells, size] = [1 + random.below(3), 4 + random.below(3)];
  const weight = () => Math.exp([1, 4, 12][seed % 3] * (2 * random() - 1));
  const factors = [];
  for (let a = 0; a < cells; a++) {
    const field = [1, weight()];
    for (let i = 0; i < size; i++) factors.push({ scope: [a * size + i], table: field });
    for (let b = 0; b <= a; b++) {
      const [shared, order] = [
        weight(),
        Array.from({ length: size }, (_, i) => [random(), i])
          .sort()
          .map(([, i]) => i),
      ];
      const table = [weight(), shared, a === b ? shared : weight(), weight()];
      const next = (i) => (size === 6 && seed % 2 ? i - (i % 3) + ((i + 1) % 3) : (i + 1) % size);
      order.forEach((v, i) =>
        factors.push({ scope: [a * size + v, b * size + (a === b ? order[next(i)] : i)], table }),
      );
    }
  }
  return { cells, model: parseUai(uaiText(Array(cells * size).fill(2), factors)) };
}

const ring = (members) => members.map((v, i) => [v, members[(i + 1) % members.length]]);
const hexagonAndTriangles = (coupling, field) => {
  const edges = [...ring([0, 1, 2, 3, 4, 5]), ...ring([6, 7, 8]), ...ring([9, 10, 11])];
  const table = [coupling, 0, 0, coupling].map(Math.exp);
  const fields = edges.map(([v]) => ({ scope: [v], table: [1, Math.exp(field)] }));
  return {
    cells: 1,
    model: parseUai(
      uaiText(Array(12).fill(2), [...fields, ...edges.map((scope) => ({ scope, table }))]),
    ),
  };
};

test("the bound on colours equals the ground bound under the same ρ, and BP on colours ground BP", async () => {
  const unlike = [-20, -3, 3, 20].flatMap((coupling) =>
    [0, 0.7].map((field) => hexagonAndTriangles(coupling, field)),
  );
  for (const [i, { cells, model }] of [
    ...unlike,
    ...Array.from({ length: 40 }, (_, seed) => planted(seed)),
  ].entries()) {
    const { logZ, classes, converged } = await onColours(model, "ltrw-l");
    assert.equal([classes, converged], [cells, true], `case ${i}`);
    atMost((await infer(model, { method: "exact" })).logZ, logZ, `case ${i}`, 1e-13);

    const network = networkOf(model);
    const { colouring } = new Colours(network).under([1], budget);
    const { graph } = regionsOfColours(colouring, undefined);
    const rho = cellForests(graph, parallelEdges(network, colouring));
    const edgeOf = (...ends) =>
      graph.edges.findIndex(
        (edge) =>
          edge.ends.toSorted().join() ===
          ends
            .map((v) => colouring.colourOf[v])
            .sort()
            .join(),
      );
    close(
      logZ,
      groundBound(network, (a, b) => rho[edgeOf(a, b)]),
      1e-7 * Math.max(1, Math.abs(logZ)),
      `case ${i}`,
    );

    const [lifted, ground] = [
      await onColours(model, "lbp", { maxIterations: 40 }),
      await infer(model, { method: "lbp", maxIterations: 40 }),
    ];
    close(lifted.logZ, ground.logZ, 1e-8, `case ${i}`);
    for (const [key, p] of Object.entries(ground.marginals)) {
      close(lifted.marginals[key], p, 1e-8, `${key} in case ${i}`);
    }
  }
});

test("on a complete graph the colours give the paper's bound", async () => {
  const [model, options] = [bundled("complete-graph"), { domain: 30, params: { W: -1 } }];
  close(
    (await onColours(model, "ltrw-l", options)).logZ,
    (await infer(model, { ...options, method: "ltrw-l" })).logZ,
    1e-7,
  );
});

test("with longer formulas, hard ones and evidence, the bound on colours is never below exact", async () => {
  let compared = 0;
  for (let seed = 0; seed < portion(250); seed++) {
    const { text, evidence } = randomModel(seed, {
      atoms: 20,
      leaves: 4,
      spread: [2, 8][seed % 2],
    });
    const exact = await solve(text, { evidence, method: "exact" }).catch((error) =>
      error instanceof UnsatisfiableError ? undefined : Promise.reject(error),
    );
    if (!exact) continue;
    compared++;
    atMost(
      exact.logZ,
      (await onColours(parseModel(text), "ltrw-l", { evidence })).logZ,
      text,
      1e-12,
    );
  }
  assert.ok(compared > portion(200), `${compared} models`);
});

test("refinement finds the partition that repeated counting does", () => {
  for (let seed = 0; seed < portion(200); seed++) {
    const random = seeded(seed);
    const half = 2 + random.below(12);
    const edges = Array.from({ length: random.below(3 * half) }, () => [
      random.below(half),
      half + random.below(half),
      random.below(1 + (seed % 2)),
    ]);
    const arcs = edges.flatMap(([a, b, label]) => [
      [a, b, label],
      [b, a, label],
    ]);
    const [lists, labels] = [1, 2].map((part) =>
      listsOf(2 * half, (visit) => arcs.forEach((arc) => visit(arc[0], arc[part]))),
    );
    const cells = Int32Array.from({ length: 2 * half }, (_, v) => Number(v >= half));
    let expected = [...cells];
    const numbered = (keys) => keys.map((key) => keys.indexOf(key));
    for (let round = 0; round < 2 * half; round++) {
      expected = numbered(
        expected.map((own, v) =>
          [
            own,
            ...arcs
              .filter(([from]) => from === v)
              .map(([, to, label]) => `${expected[to]}:${label}`)
              .sort(),
          ].join(),
        ),
      );
    }
    refine(cells, lists, labels.items);
    assert.equal(numbered([...cells]), expected, `seed ${seed}`);
  }
});

slowTest(
  "methods that need orbits refuse colours, and query and bounds use them where they pay",
  async () => {
    for (const [method, why] of [
      ["ltrw-ce", /cuts of ltrw-ce need true orbits/],
      ["exact", /whole worlds/],
    ]) {
      await refuses(() => onColours(parseModel("A"), method), why);
    }
    await refuses(
      () => onColours(parseModel("A"), "ltrw-l", { rho: "optimize" }),
      /lifted Kruskal/,
    );
    const evidence = Array.from({ length: 3000 }, (_, a) =>
      [1, 7, 49, 343, 1000].map((step) => `Near(A${a}, A${(a + step) % 3000})`),
    )
      .flat()
      .join("\n");
    const model = parseModel("*Near(t, t)\nS(t)\n0.1 Near(x, y) => (S(x) <=> S(y))\n2 S(x)");
    const { attempts, lower, upper } = await bounds(model, { evidence, steps: 5e8 });
    assert.ok(
      attempts.some(({ symmetry }) => symmetry === "colours") && upper - lower < 10,
      `${upper - lower}`,
    );
    assert.equal((await query(model, { evidence, steps: 5e8 })).methods, ["lbp"]);
    assert.is(
      JSON.parse(
        succeeds(
          "infer clique-cycle --param W=1 --domain 9 --method lbp --symmetry colours --json",
          folder(),
        ).stdout,
      ).classes,
      1,
    );
  },
);

test("messages bound the TRW optimum wherever they stop, and reach it", () => {
  for (const spread of [0.5, 2, 300]) {
    const network = networkOf(parseUai(grid(5, 6, 1, spread).text));
    const ends = edgesOf(network);
    const rho = packForests(30, ends);
    close(
      rho.reduce((a, b) => a + b),
      29,
      1e-9,
    );
    const optimum = groundBound(network, (a, b) =>
      rho.find((_, e) => ends[2 * e] === Math.min(a, b) && ends[2 * e + 1] === Math.max(a, b)),
    );
    const { tables, constant } = scoresOf(network, [1]);
    const messages = new TreeMessages(network, tables, ends, rho, budget);
    for (let sweep = 0; sweep < 400; sweep++, messages.sweep()) {
      atMost(optimum, constant + messages.bound(), "bound", 1e-8);
      atMost(constant + messages.beliefs().objective, optimum, "objective", 1e-12);
    }
    if (spread < 1) close(constant + messages.bound(), optimum, 1e-6);
  }
});

test("a large grid converges to a bound near its exact log Z, under weak and strong couplings", async () => {
  for (const spread of [1, 5]) {
    const model = parseUai(grid(70, 9, 2, spread).text);
    const [exact, bound, early] = await Promise.all(
      [{ method: "exact" }, { method: "trw-l" }, { method: "ltrw-l", maxIterations: 2 }].map(
        (options) => infer(model, options),
      ),
    );
    assert.ok(bound.converged && !early.converged);
    assert.ok(
      exact.logZ < bound.logZ && bound.logZ < 1.3 * exact.logZ && bound.logZ < early.logZ,
      `${exact.logZ} ${bound.logZ} ${early.logZ}`,
    );
  }
});

test("learning by messages finds the exact weight of a long chain, where TRW is exact", async () => {
  const random = seeded(1);
  const states = Array.from({ length: 1200 }, () => random() < 0.7);
  const data = states
    .flatMap((up, i) => [`${up ? "" : "!"}Up(S${i})`, ...(i > 0 ? [`Next(S${i - 1}, S${i})`] : [])])
    .join("\n");
  const model = parseModel("*Next(t, t)\nUp(t)\nUp(x)\nNext(x, y) ^ Up(x) ^ Up(y)");
  const [exact, bound] = [await learn(model, data), await learn(model, data, { method: "ltrw-l" })];
  assert.equal([exact.method, Object.keys(exact.weights).length], ["exact", 2]);
  for (const [name, weight] of Object.entries(exact.weights)) {
    close(bound.weights[name], weight, 1e-3, name);
  }
});

test.run();
