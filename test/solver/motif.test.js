// The motif bound.
import { bounds, infer, learn, parseModel } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  grown,
  motifCount,
  ONE_INDIVIDUAL,
} from "../../dist/solver/engines/variational/motifs/motifs.js";
import { atMost, close, refuses, solve } from "../support/helpers.js";
import { checkMotifBound } from "../support/motif-check.js";
import { bundled, THREE_VARIABLES } from "../support/reference.js";
import { portion, slowTest } from "../support/thorough.js";

const GRAPH = "E(p, p)\n!E(x, x).\nE(x, y) => E(y, x).";
const TRANSITIVE = "L(p, p)\nL(x, y) ^ L(y, z) => L(x, z).";

test("graphs, digraphs and tournaments have their known numbers of motifs", () => {
  for (const [mirror, counts] of [
    [
      [0, 1],
      [2, 4, 11, 34],
    ],
    [
      [0, 2, 1, 3],
      [3, 16, 218],
    ],
    [
      [1, 0],
      [1, 2, 4, 12],
    ],
  ]) {
    const alphabet = { mirror, allows: () => true };
    counts.reduce((smaller, count, i) => {
      const motifs = grown(alphabet, smaller, Infinity);
      assert.equal([motifs.classes.length, motifCount(alphabet, i + 2)], [count, count]);
      return motifs;
    }, ONE_INDIVIDUAL);
  }
});

test("on random models it is never below log Z, wherever it stops", async () => {
  let checked = 0;
  for (let seed = 0; seed < portion(60); seed++) checked += await checkMotifBound(seed);
  assert.ok(checked > portion(35), `${checked} models`);
});

test("it stays above the counts of triangle-free graphs, partial orders and transitive relations", async () => {
  // OEIS A213434, A001035 and A006905, and what a conic solver gives for the same bound.
  for (const [text, size, count, reference] of [
    [`p = 16\n${GRAPH}\n!(E(x, y) ^ E(y, z) ^ E(x, z)).`, 5, 57.570598, 65.6],
    [`p = 18\n${TRANSITIVE}\n!L(x, x).`, 4, 81.473995, 113.6],
    [`p = 18\n${TRANSITIVE}`, 4, 93.970003, 128.75],
  ]) {
    const { logZ } = await solve(text, { method: "motif", size });
    atMost(count, logZ);
    close(logZ, reference, 0.05);
  }
});

slowTest(
  "on the paper's three-variable models it lies between the truth and the reference",
  async () => {
    for (const { model, domain, params, logZ, error, upper } of THREE_VARIABLES.filter(
      ({ params: { W = 0 } }) => W === 0,
    )) {
      const found = await infer(bundled(model), {
        method: "motif",
        domain,
        params,
        size: model === "ppi" ? 5 : 4,
      });
      atMost(logZ - error, found.logZ, JSON.stringify(params));
      atMost(found.logZ, upper, JSON.stringify(params));
    }
  },
);

test("tiny masses and a million individuals do not break it", async () => {
  for (const [domain, Edge] of [
    [100, -69],
    [1e6, -13],
    [1e6, 30],
  ]) {
    const { logZ } = await infer(bundled("ppi"), {
      method: "motif",
      size: 4,
      domain,
      params: { Edge, Chain: 0, Triangle: 0 },
    });
    const truth = ((domain * (domain - 1)) / 2) * Math.log1p(Math.exp(Edge));
    atMost(truth, logZ);
    atMost(logZ, truth * 1.002 + 1e-6);
  }
});

test("a size out of reach is refused with its number of motifs", async () => {
  await refuses(
    () => solve(`p = 50\n${GRAPH}\n-1 E(x, y) ^ E(y, z)`, { method: "motif", size: 8 }),
    /8 individuals have 12,346 motifs/,
  );
  await refuses(() => solve(`p = 50\n${GRAPH}`, { method: "motif", size: 2 }), /3 or more/);
});

test("bounds takes it, and learning has its gradient", async () => {
  const { upper, upperMethod } = await bounds(bundled("ppi"), {
    params: { Edge: -5.293, Triangle: -0.021, Chain: 0.01 },
    steps: 3e8,
  });
  assert.ok(upperMethod === "motif" && upper < 1831, `${upper} by ${upperMethod}`);
  const model = parseModel(`p = 6\n${GRAPH}\nEdge E(x, y)\nPath x != z ^ E(x, y) ^ E(y, z)`);
  const data = ["A, B", "B, C", "C, D", "B, E", "E, F"]
    .flatMap((pair) => [`E(${pair})`, `E(${pair.split(", ").reverse()})`])
    .join("\n");
  const [exact, motif, pair] = await Promise.all(
    ["exact", "motif", "pair"].map((method) => learn(model, data, { method, size: 4 })),
  );
  assert.ok(
    motif.converged &&
      pair.logLikelihood < motif.logLikelihood &&
      motif.logLikelihood <= exact.logLikelihood,
  );
});

test.run();
