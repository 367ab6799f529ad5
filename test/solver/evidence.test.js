import { parseModel } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { lift } from "../../dist/solver/engines/variational/lifting/lift.js";
import { withBlocks } from "../../dist/solver/logic/symmetry/blocks.js";
import { instantiate } from "../../dist/solver/logic/theory/theory.js";
import { atMost, close, folder, refuses, solve, succeeds } from "../support/helpers.js";
import { seeded } from "../support/random-models.js";

const HEAD = "Friends(person, person)\nSmokes(person)\nCancer(person)\n";
const SMOKERS = `${HEAD}1.5 Smokes(x) => Cancer(x)\n0.4 Friends(x, y) => (Smokes(x) <=> Smokes(y))\n-0.5 Smokes(x)`;
const exact = (text, options) => solve(text, { method: "exact", ...options });

test("a closed-world network gives the marginals of Alchemy's tutorial weights", () => {
  const cwd = folder({
    "m.mln": `${HEAD}6.18039 Smokes(p) => Cancer(p)\n1.22424 Friends(p, q) => (Smokes(p) <=> Smokes(q))\n5.13753 Smokes(p)\n-6.17535 Cancer(p)`,
    "e.db":
      ["A B", "C D", "E F", "A E"]
        .flatMap((pair) =>
          [pair.split(" "), pair.split(" ").reverse()].map((ends) => `Friends(${ends})`),
        )
        .join("\n") + "\nSmokes(A)\nSmokes(F)",
  });
  const { marginals } = JSON.parse(
    succeeds(
      "infer m.mln --evidence e.db --query Smokes,Cancer --split-clauses --method exact --json",
      cwd,
    ).stdout,
  );
  close(marginals["Smokes(B)"], 0.705779, 1e-6);
  close(marginals["Smokes(D)"], 0.368541, 1e-6);
  close(marginals["Cancer(E)"], 0.446762, 1e-6);
  assert.is(Object.keys(marginals).length, 12);
});

test("a query closes the other predicates that have evidence, but for their ? atoms", async () => {
  const free = async (evidence, query) =>
    (await exact(`person = {A, B}\n${HEAD}`, { evidence, query })).logZ / Math.LN2;
  close(await free("Friends(A, B)"), 7, 1e-12);
  close(await free("Friends(A, B)", "Smokes"), 4, 1e-12);
  close(await free("Friends(A, B)\n?Friends(B, A)", "Smokes"), 5, 1e-12);
  close(await free("Friends(A, B)", "Friends(B,A)"), 7, 1e-12);
});

test("keys name the mentioned individuals, and the rest once", async () => {
  const keys = async (options) =>
    Object.keys((await solve(`person = 5 {Zoe}\n${SMOKERS}`, options)).marginals);
  const evidence = 'Smokes(Anna)\nSmokes("Bo b")';
  assert.equal(await keys({ evidence, query: "Cancer" }), [
    "Cancer(Anna)",
    'Cancer("Bo_b")',
    "Cancer(x)",
  ]);
  assert.equal(
    await keys({ evidence, query: "Friends" }),
    ["Anna,Anna", 'Anna,"Bo_b"', "Anna,x", "x,Anna", "x,x", "x,y"].map(
      (args) => `Friends(${args})`,
    ),
  );
  assert.equal(await keys({ query: "Friends(Zoe, Kim),Smokes(Zoe)" }), [
    "Friends(Zoe,Kim)",
    "Smokes(Zoe)",
  ]);
  assert.equal(await keys({ query: "Cancer(x)" }), ["Cancer(x)"]);
  await refuses(() => solve(SMOKERS, { evidence: Buffer.from(evidence) }), /must be the text/);
  await refuses(
    () => solve(SMOKERS, { evidence, query: "Cancer(Ana)" }),
    /Ana is not a member of the type person/,
  );
});

test("people with the same evidence share a block", async () => {
  const evidence = Array.from(
    { length: 10_000 },
    (_, i) => `${i % 3 ? "!" : ""}Smokes(P${i})`,
  ).join("\n");
  const { theory, factors } = lift(instantiate(parseModel(SMOKERS), { evidence }));
  assert.equal(
    theory.blocks.map(({ size }) => size),
    [3334, 6666],
  );
  assert.is(factors.length, 3);
  const [bound, truth] = [await solve(SMOKERS, { evidence }), await exact(SMOKERS, { evidence })];
  close(bound.logZ / truth.logZ, 1, 1e-9);
  close(bound.marginals["Cancer(P9999)"], 1 / (1 + Math.exp(-1.5)), 1e-6);

  const towns = instantiate(parseModel("Lives(person, town)"), {
    evidence: "Lives(A, X)\nLives(B, X)\nLives(C, Y)",
  });
  assert.equal(
    withBlocks(towns).blocks.map(({ names }) => names.join("")),
    ["AB", "C", "X", "Y"],
  );
});

test("a network of 200 people and 1,000 friendships converges", async () => {
  const random = seeded(3);
  const evidence = Array.from(
    { length: 1000 },
    (_, i) => `Friends(P${i % 200}, P${random.below(200)})`,
  ).join("\n");
  const run = (method) => solve(SMOKERS, { evidence, query: "Smokes,Cancer", method });
  const [bound, estimate] = [await run("ltrw-l"), await run("lbp")];
  assert.ok(bound.converged && estimate.converged);
  // On an attractive model the Bethe value is a lower bound (Ruozzi, 2012).
  atMost(estimate.logZ, bound.logZ);
});

test("a closed world equals its facts written out, with every other atom false", async () => {
  const text =
    "p = {A, B, C, D, E, F, G}\nR(p, p)\nS(p)\n0.7 R(x, y) ^ R(y, z) ^ S(x) => S(z)\n-0.4 S(y) ^ R(x, y)\n0.2 R(x, x) v S(x)";
  const atoms = [..."ABCDEFG"].flatMap((a) => [..."ABCDEFG"].map((b) => `R(${a}, ${b})`));
  for (let seed = 0; seed < 20; seed++) {
    const random = seeded(seed);
    const marks = atoms.map(() => (random() < 0.12 ? random.pick(["", "", "", "?"]) : "!"));
    const facts = atoms.map((atom, i) => marks[i] + atom);
    const closed = await exact(text, {
      evidence: facts.filter((fact) => fact[0] !== "!").join("\n"),
      query: "S",
    });
    close(
      closed.logZ,
      (await exact(text, { evidence: facts.join("\n") })).logZ,
      1e-10,
      `seed ${seed}`,
    );
  }
});

test("evidence that cannot hold is reported with its formula and atoms", async () => {
  const hard = `${HEAD}Friends(x, y) ^ Smokes(x) => Smokes(y).`;
  await refuses(
    () => solve(hard, { evidence: "Friends(A, B)\nSmokes(A)\n!Smokes(B)" }),
    /model:4:1: the evidence Friends\(A, B\), Smokes\(A\), !Smokes\(B\) breaks the hard formula Friends\(x, y\) \^/,
  );
  const chain = "Friends(A, B)\nFriends(B, C)\nSmokes(A)\n!Smokes(C)";
  for (const method of ["ltrw-l", "lbp", "exact"]) {
    await refuses(
      () => solve(hard, { evidence: chain, method }),
      /model:4:1: .*!Smokes\(C\).*hard formula Friends\(x, y\)[^]*Smokes\(A\)/,
    );
  }
  await refuses(
    () => solve("Feels(p, mood!)", { evidence: "Feels(A, Glad)\nFeels(A, Sad)" }),
    /Feels\(A, Glad\), Feels\(A, Sad\) breaks/,
  );
});

test("bad evidence is named with its line", async () => {
  const cases = [
    ["Smokes(A)\n!Smokes(A)", /evidence:2:2: Smokes\(A\) is false here, but true at evidence:1:1/],
    ["Smoke(A)", /evidence:1:1: unknown predicate Smoke/],
    ["Friends(A)", /takes 2 arguments/],
    ["1.5 Smokes(A)", /probability, from 0 to 1/],
    ["A = Mother(B)", /unknown predicate Mother/],
    ["Smokes(A)\nSmokes(B)\nSmokes(C)", /size of person is 2, but 3 members have names/],
  ];
  for (const [evidence, message] of cases) {
    await refuses(() => solve(`person = 2\n${SMOKERS}`, { evidence }), message);
  }
});

test.run();
