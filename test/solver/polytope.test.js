import { infer, UnsatisfiableError } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { LinearProgram, loadGlpk } from "../../dist/solver/optimize/glpk.js";
import { exchangeableFacet } from "../../dist/solver/engines/variational/polytope/exchangeable-cuts.js";
import { atMost, close, refuses, solve } from "../support/helpers.js";
import { bruteForce, randomModel, seeded } from "../support/random-models.js";
import { bundled } from "../support/reference.js";
import { portion } from "../support/thorough.js";

test("the exchangeable facets describe the polygon of the paper's c_k theorem", async () => {
  const glpk = await loadGlpk();
  const random = seeded(2);
  for (const n of [3, 4, 7, 20]) {
    // The corners (τ00, τ01, τ11) of the theorem, at which one c_k is 1.
    const corners = Array.from({ length: n + 1 }, (_, k) =>
      [(n - k) * (n - k - 1), (n - k) * k, k * (k - 1)].map((pairs) => pairs / (n * (n - 1))),
    );
    // The polygon that the facets cut out, in the variables τ01 and τ11.
    const lp = new LinearProgram(glpk, 2);
    lp.addRow({ indices: [0, 1], values: [-2, -1], constant: 1 });
    for (let k = 0; k < n; k++) {
      const [neither, one, , both] = exchangeableFacet(n, k);
      lp.addRow({
        indices: [0, 1],
        values: [2 * one - 2 * neither, both - neither],
        constant: neither,
      });
    }
    // Two convex sets are equal if they reach equally far in every direction.
    for (let trial = 0; trial < 200; trial++) {
      const [a, b] = [Math.cos, Math.sin].map((part) => part(0.0314 * (trial + random())));
      lp.setCosts(Float64Array.of(a, b));
      assert.ok(lp.solve("costs"));
      close(
        a * lp.column(0) + b * lp.column(1),
        Math.max(...corners.map(([, one, both]) => a * one + b * both)),
        1e-9,
      );
    }
    lp.dispose();
  }
});

test("lifted TRW equals ground TRW for L and C", async () => {
  const cases = [
    ["complete-graph", 10, { W: -1 }],
    ["friends-smokers", 4, { W: -2 }],
    ["lovers-smokers", 3, { W: 0 }],
    ["clique-cycle", 3, { W: 1 }],
    ["ppi", 4, { Edge: -1, Chain: 2, Triangle: -3 }],
  ];
  for (const [name, domain, params] of cases) {
    for (const outer of ["l", "c"]) {
      const run = (method, more) => infer(bundled(name), { domain, params, method, ...more });
      const [lifted, ground] = [await run(`ltrw-${outer}`), await run(`trw-${outer}`)];
      close(
        ground.logZ,
        lifted.logZ,
        1e-8 * Math.max(1, Math.abs(lifted.logZ)),
        `${name} ${outer}`,
      );
      for (const [key, p] of Object.entries(lifted.marginals)) {
        close(ground.marginals[key], p, 1e-5, key);
      }
      const slow = await run(`trw-${outer}`, { optimizer: "frank-wolfe", maxIterations: 40 });
      atMost(lifted.logZ, slow.logZ, name, 1e-8);
      atMost(slow.logZ - slow.gap, lifted.logZ, name, 1e-8);
    }
  }
});

test("on random models, brute force ≤ CE ≤ C, LE ≤ L, and lifted equals ground", async () => {
  let tightened = 0;
  for (let seed = 1000; seed < 1000 + portion(300); seed++) {
    const model = randomModel(seed, { atoms: 9, arity: 3, spread: [1, 4, 20][seed % 3] });
    const { logZ: truth } = bruteForce(model);
    const bound = (method, more) =>
      solve(model.text, { evidence: model.evidence, method, ...more }).then(
        ({ logZ }) => logZ,
        (error) => (error instanceof UnsatisfiableError ? -Infinity : Promise.reject(error)),
      );
    const [l, c, le, ce, groundL, groundC] = await Promise.all(
      ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce", "trw-l", "trw-c"].map((method) => bound(method)),
    );
    const label = `seed ${seed}`;
    for (const optimizer of ["newton", "frank-wolfe"]) {
      atMost(truth, await bound("ltrw-ce", { optimizer, maxIterations: seed % 7 }), label);
    }
    atMost(truth, ce, label);
    if (truth === -Infinity) continue;
    for (const [a, b] of [
      [ce, c],
      [ce, le],
      [c, l],
      [le, l],
      [l, groundL],
      [groundL, l],
      [c, groundC],
      [groundC, c],
    ]) {
      atMost(a, b, label, 1e-8);
    }
    if (ce < l - 1e-3) tightened++;
  }
  assert.ok(tightened > portion(5), "the cuts matter on some of these models");
});

test("TRW is exact on a forest, at any size", async () => {
  const { logZ, marginals } = await solve(
    "t = 1000000000\nA(t)\nB(t)\nC(t, t, t)\n1.5 A(x) => B(x)",
  );
  close(logZ / (1e9 * Math.log(3 * Math.exp(1.5) + 1) + 1e27 * Math.LN2), 1, 1e-12);
  close(marginals["A(x)"], (Math.exp(1.5) + 1) / (3 * Math.exp(1.5) + 1), 1e-6);
});

test("zeros that follow from other zeros are found", async () => {
  const text =
    "t = 50\nA(t)\nB(t)\nC(t)\nA(x) => B(x).\nB(x) => C(x).\nC(x) => A(x).\n!B(x) v !C(x).\n3 A(x)";
  for (const optimizer of ["newton", "frank-wolfe"]) {
    const { logZ, marginals } = await solve(text, { optimizer });
    close(logZ, 0, 1e-9);
    assert.equal(marginals, { "A(x)": 0, "B(x)": 0, "C(x)": 0 });
  }
});

test("an unsatisfiable model is refused, also where only the cuts show it", async () => {
  await refuses(
    () => solve("t = 3\nA(t)\nA(x).\n!A(x)."),
    /unsatisfiable[^]*model:3:1[^]*model:4:1/,
  );
  await refuses(() => solve("t = 3\nA(t)\nA(x) ^ !A(x)."), /model:3:1.*unsatisfiable/);
  const oddCycle = "t = 3\nA(t)\nx != y => (A(x) <=> !A(y)).";
  for (const method of ["ltrw-c", "ltrw-le", "trw-c"]) {
    await refuses(() => solve(oddCycle, { method }), /unsatisfiable/);
  }
  close((await solve(oddCycle, { domain: 2 })).logZ, Math.LN2, 1e-9);
});

test("a hard count over a large table gives the same bound as its mirror image", async () => {
  const boundWith = async (count) => (await solve(`t = 2\ns = 6\nP(t, s)\n|P| ${count}.`)).logZ;
  close(await boundWith(">= 6"), await boundWith("<= 6"), 1e-7);
});

test.run();
