// Whole worlds, and the errors of sampled values, against brute force.
import { infer, learn, parseData, parseModel, parseUai, sample } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { distributionOf, fitsDistribution, numberOf } from "../support/chi-squared.js";
import { SAMPLERS } from "../support/engines.js";
import { close, refuses } from "../support/helpers.js";
import { bruteForce, randomModel } from "../support/random-models.js";
import { randomNetwork } from "../support/random-networks.js";
import { portion, slowTest } from "../support/thorough.js";

const MIXED = {
  atoms: 10,
  exactlyOne: 0.15,
  closed: 0.1,
  constants: 0.08,
  quantifiers: 0.2,
  twoTypes: 0.4,
  leaves: 4,
  spread: 1.5,
};
const satisfiable = (count, options) =>
  Array.from({ length: count }, (_, seed) => randomModel(seed, { ...MIXED, ...options(seed) }))
    .map((model) => ({ model, truth: bruteForce(model) }))
    .filter(({ truth }) => truth.logZ > -Infinity);

test("drawn worlds pass a chi-squared test, by elimination and by the chains of each engine", async () => {
  for (const [seed, { model, truth }] of satisfiable(portion(30), () => ({})).entries()) {
    const probabilities = distributionOf(model);
    for (const [name, table] of [["exact", undefined], ...Object.entries(SAMPLERS)]) {
      const options = { evidence: model.evidence, count: 1500, seed };
      const { worlds, methods, warnings } = await sample(parseModel(model.text), options, table);
      assert.equal(methods, [table ? "sampling" : "exact"]);
      // Chains cannot tell a world that hard formulas force from one that holds them, and then they say so.
      const isForced = Object.values(truth.marginals).every((p) => [0, 0.5, 1].includes(p));
      assert.ok(
        isForced || !warnings.some((warning) => /; try /.test(warning)),
        `${name} at seed ${seed}`,
      );
      fitsDistribution(
        worlds.map((world) => numberOf(model, world)),
        probabilities,
        `${name} at seed ${seed}`,
      );
    }
  }
});

test("individuals that the network holds once are drawn independently, and so are atoms in no formula", async () => {
  const { worlds } = await sample(
    parseModel("p = 3\nc = {A, B}\nS(p)\nT(p)\nHue(p, c!)\n1 S(x) => T(x)"),
    { count: 4000 },
  );
  const chance = (Math.E + 1) / (3 * Math.E + 1);
  const share = (holds) => worlds.filter(holds).length / worlds.length;
  close(
    share((world) => world.includes("S(P1)") && world.includes("S(P3)")),
    chance ** 2,
    0.025,
  );
  close(
    share((world) => world.includes("Hue(P1,A)") && world.includes("Hue(P2,B)")),
    0.25,
    0.025,
  );
  assert.is(
    share((world) => world.filter((atom) => atom.startsWith("Hue")).length === 3),
    1,
  );
});

test("the worlds of a UAI model follow its tables", async () => {
  const { text, sizes, factors } = randomNetwork(4, { variables: 5, zeros: 0.1 });
  const numberOfValues = (values, scope) => scope.reduce((all, v) => all * sizes[v] + values[v], 0);
  const weights = Array.from({ length: sizes.reduce((a, b) => a * b) }, (_, world) => {
    const values = sizes.map(
      (size, v) => Math.floor(world / sizes.slice(v + 1).reduce((a, b) => a * b, 1)) % size,
    );
    return factors.reduce((all, { scope, table }) => all * table[numberOfValues(values, scope)], 1);
  });
  const total = weights.reduce((a, b) => a + b);
  const drawn = await sample(parseUai(text), { count: 2000, withText: true });
  const worlds = drawn.text
    .trim()
    .split("\n")
    .map((line) => numberOfValues(line.split(" ").map(Number), [...sizes.keys()]));
  fitsDistribution(
    worlds,
    weights.map((weight) => weight / total),
    "UAI",
  );
});

test("a seed names its worlds, and `learn` finds the weights that they were drawn from", async () => {
  const text = "p = 6\nS(p)\nF(p, p)\nA S(x)\nB F(x, y) ^ S(x)";
  const draw = (seed) =>
    sample(parseModel(text), { params: { A: -2, B: 0.6 }, count: 150, seed, withText: true });
  const [first, again, other] = [await draw(1), await draw(1), await draw(2)];
  assert.equal(again, first);
  assert.not.equal(other.worlds, first.worlds);
  const { weights, errors } = await learn(
    parseModel(text),
    parseData(first.text, parseModel(text)),
  );
  close(weights.A, -2, 3 * errors.A);
  close(weights.B, 0.6, 3 * errors.B);
});

slowTest(
  "chains give whole permutations, and say so when the budget leaves successive worlds alike",
  async () => {
    const model = parseModel("t = 12\nF(t, t!)\nG(t, t!)\nF(x, y) ^ G(y, z) => x = z.");
    const { worlds, methods, rHat, ess, warnings } = await sample(model, {
      count: 3000,
      steps: 2e8,
    });
    assert.equal(methods, ["sampling"]);
    assert.ok(rHat >= 1 && ess > 0);
    for (const world of worlds) {
      const inverses = world
        .filter((atom) => atom[0] === "F")
        .map((atom) => atom.replace(/F\((.*),(.*)\)/, "G($2,$1)"));
      assert.equal(inverses.sort(), world.filter((atom) => atom[0] === "G").sort());
      assert.is(world.length, 24);
    }
    assert.match(warnings[0], /; try more --time/);
  },
);

test("a count that is no count, or that would not fit, is refused", async () => {
  const model = parseModel("p = 100\nF(p, p)\n1 F(x, y)");
  for (const count of [0, 2.5, "3"]) {
    await refuses(() => sample(model, { count }), /count must be a whole number/);
  }
  await refuses(
    () => sample(model, { count: 1e6 }),
    /at most [\d,]+ worlds of 10,000 unobserved atoms/,
  );
});

/** Of distances in standard errors, 19 in 20 must be within 3. */
function cover(distances, least, label) {
  const misses = distances.filter((distance) => !(distance <= 3)).length;
  assert.ok(
    distances.length >= least && misses <= distances.length / 20,
    `${label}: ${misses} of ${distances.length} miss`,
  );
}
const distance = (found, truth, error) =>
  Math.max(0, Math.abs(found - truth) - 1e-9) / (error || 1e-300);

slowTest(
  "the errors of each engine's chains cover the truth, for marginals and for log Z",
  async () => {
    for (const [name, table] of Object.entries(SAMPLERS)) {
      const [marginals, logZ] = [[], []];
      for (const [seed, { model, truth }] of satisfiable(70, (seed) => ({
        atoms: 13,
        variables: 3 + (seed % 2),
      })).entries()) {
        const options = {
          method: "sampling",
          evidence: model.evidence,
          marginals: model.atoms,
          steps: 8e6,
          seed,
        };
        const found = await infer(parseModel(model.text), options, table);
        logZ.push(distance(found.logZ, truth.logZ, found.logZError));
        for (const key of model.atoms) {
          marginals.push(distance(found.marginals[key], truth.marginals[key], found.errors[key]));
        }
      }
      cover(marginals, 200, `marginals ${name}`);
      cover(logZ, 40, `log Z ${name}`);
    }
  },
);

slowTest("so they do over many like pieces, which each have a stream of their own", async () => {
  // Each of ten predicates is a part of its own.
  const pieces = Array.from(
    { length: 10 },
    (_, i) => `S${i}(p)\n0.3 S${i}(x) <=> S${i}(y)\n0.2 S${i}(x)`,
  );
  const model = parseModel(`p = 7\n${pieces.join("\n")}`);
  const truth = await infer(model, { method: "exact" });
  for (const [name, table] of Object.entries(SAMPLERS)) {
    const [marginals, logZ] = [[], []];
    for (let seed = 0; seed < 10; seed++) {
      const found = await infer(model, { method: "sampling", steps: 2e8, seed }, table);
      logZ.push(distance(found.logZ, truth.logZ, found.logZError));
      for (const [key, p] of Object.entries(truth.marginals)) {
        marginals.push(distance(found.marginals[key], p, found.errors[key]));
      }
      assert.is(new Set(Object.values(found.marginals)).size, 10, name);
    }
    cover(marginals, 100, `marginals ${name}`);
    cover(logZ, 10, `log Z ${name}`);
  }
});

test.run();
