import {
  bounds,
  infer,
  isExactInstant,
  learn,
  mostProbable,
  parseModel,
  parseUai,
  printModel,
  query,
  toUai,
  UnsupportedError,
} from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { planCount } from "../../dist/solver/engines/counting/count.js";
import { sentenceOf } from "../../dist/solver/engines/counting/sentence.js";
import { atomOfKey } from "../../dist/solver/logic/theory/keys.js";
import { featureWeights, instantiate } from "../../dist/solver/logic/theory/theory.js";
import { blockAtom, withBlocks } from "../../dist/solver/logic/symmetry/blocks.js";
import { constantAtom } from "../../dist/solver/engines/variational/lifting/lift.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { atMost, close, refuses, solve } from "../support/helpers.js";
import { bruteForce, worldScores } from "../support/random-models.js";
import { randomSentence } from "../support/random-sentences.js";
import { portion } from "../support/thorough.js";

const SEEDS = portion(600);
const NO_WORLD = /unsatisfiable|breaks the/;
const GRAPH = "E(p, p); !E(x, x).; E(x, y) => E(y, x).";
const model = (text) => parseModel(text.replaceAll("GRAPH", GRAPH).replaceAll(";", "\n"));
const exact = (text, options) => infer(model(text), { ...options, method: "exact" });

const upTo = (n) => Array.from({ length: n + 1 }, (_, i) => i);
const factorial = (n) => upTo(n).reduce((all, i) => all * BigInt(i || 1), 1n);
const choose = (n, k) =>
  upTo(k)
    .slice(1)
    .reduce((all, i) => (all * BigInt(n - k + i)) / BigInt(i), 1n);
const total = (terms) => terms.reduce((a, b) => a + b);
const alternating = (n, term) =>
  total(upTo(n).map((k) => (k % 2 ? -1n : 1n) * choose(n, k) * term(k)));
function ln(big) {
  const shift = Math.max(0, big.toString(16).length * 4 - 64);
  return Math.log(Number(big >> BigInt(shift))) + shift * Math.LN2;
}

/** By the rules alone: on such small models the planner would mostly eliminate. Undefined where they do not apply. */
function counted({ text, evidence, atoms }) {
  const theory = instantiate(parseModel(text), { evidence });
  const weights = featureWeights(theory, {});
  const sentence = sentenceOf(withBlocks(theory), Infinity);
  const run = (own) => planCount(sentence, own, 1e9).run(true, Budget.of());
  try {
    const found = run(weights);
    const marginals = atoms.map((key) => {
      const atom = blockAtom(sentence.lifted.theory, atomOfKey(theory, key));
      return (
        found.marginals[sentence.lifted.graph.nodeOf(atom)] ??
        constantAtom(sentence.lifted.theory, atom)
      );
    });
    return { ...found, marginals };
  } catch (error) {
    if (error instanceof UnsupportedError) return undefined;
    throw error;
  }
}

const truths = upTo(SEEDS).map((seed) => {
  const sentence = randomSentence(seed);
  return { seed, sentence, ...bruteForce(sentence) };
});

test("the rules agree with brute force on random sentences: log Z, marginals and expected counts", async () => {
  let covered = 0;
  for (const { seed, sentence, logZ, marginals } of truths) {
    if (logZ === -Infinity) {
      await refuses(
        () =>
          counted(sentence) ??
          solve(sentence.text, { evidence: sentence.evidence, method: "exact" }),
        NO_WORLD,
      );
      continue;
    }
    const found = counted(sentence);
    if (!found) continue;
    covered++;
    close(found.logZ, logZ, 1e-11 * Math.max(1, Math.abs(logZ)), `seed ${seed}`);
    sentence.atoms.forEach((atom, i) =>
      close(found.marginals[i], marginals[atom], 1e-10, `seed ${seed} ${atom}`),
    );
    const [first, ...others] = sentence.formulas;
    if (first.weight === "hard" || seed % 3 > 0) continue;
    const counts = worldScores({ ...sentence, formulas: [{ ...first, weight: 1 }] });
    const chances = worldScores({ ...sentence, formulas: [first, ...others] }).map((score) =>
      Math.exp(score - logZ),
    );
    const expected = total(
      chances.map((chance, world) => (chance > 0 ? chance * counts[world] : 0)),
    );
    close(found.expectedCounts()[0], expected, 1e-9, `seed ${seed} count`);
  }
  atMost(0.7 * SEEDS, covered, "sentences that the rules cover");
});

test("counts are grounded and lifted for the other methods, and print as they were read", async () => {
  for (const { seed, sentence, logZ } of truths.filter(
    (own) => own.seed % 3 === 0 && own.logZ > -Infinity,
  )) {
    const [written, { evidence }] = [parseModel(sentence.text), sentence];
    const printed = parseModel(printModel(written));
    assert.is(printModel(printed), printModel(written));
    // Mini-buckets are exact on so small a network.
    close((await infer(printed, { evidence, method: "wmb" })).logZ, logZ, 1e-6, `seed ${seed}`);
    const best = worldScores(sentence).reduce((a, b) => Math.max(a, b));
    close((await mostProbable(written, { evidence })).score, best, 1e-9, `seed ${seed} map`);
    if (seed % 15 > 0) continue;
    const lower = await infer(written, { evidence, method: "mean-field", steps: 1e6 });
    atMost(lower.logZ, logZ, `seed ${seed} mean-field`, 1e-9);
  }
});

test("a lifted upper bound takes a short count", async () => {
  for (const formula of ["0.7 EXIST=1 y E(x, y)", "|E| <= 2.", "-1 S(x) ^ EXIST>=2 y S(y)"]) {
    const text = `p = 3; GRAPH; S(p); 0.3 E(x, y) ^ S(x); ${formula}`;
    const { logZ } = await exact(text);
    const bound = (await infer(model(text), { method: "ltrw-l" })).logZ;
    atMost(logZ, bound, formula);
    atMost(bound, logZ + 2.5, formula);
  }
});

test("the helpers of a long count leave Z as it is", async () => {
  const names = upTo(59).map((i) => `N${i}`);
  const weights = names.map((_, i) => Math.sin(i));
  const units = names.map((name, i) => `${weights[i]} A(${name})`).join(";");
  const byCount = weights.reduce(
    (old, w) => [...old, 0].map((own, k) => own + (old[k - 1] ?? 0) * Math.exp(w)),
    [1],
  );
  for (const [formula, weightOf] of [
    ["|A| = 25.", (k) => Number(k === 25)],
    ["10 > 1 + |A|.", (k) => Number(k < 9)],
    ["13 |A| = 390.", (k) => Number(k === 30)],
    ["3 |A| >= 100.", (k) => Number(k >= 34)],
    ["1.5 EXIST!=30 x A(x)", (k) => Math.exp(k === 30 ? 0 : 1.5)],
  ]) {
    const { logZ } = await exact(`t = {${names}}; A(t); ${units}; ${formula}`);
    close(logZ, Math.log(total(byCount.map((own, k) => own * weightOf(k)))), 1e-9, formula);
  }
});

test("textbook counts have their closed forms, to eleven digits", async () => {
  // 2-regular graphs, OEIS A001205.
  const cycles = upTo(100)
    .slice(3)
    .reduce((a, n) => [...a, BigInt(n - 1) * a[n - 1] + choose(n - 1, 2) * a[n - 3]], [1n, 0n, 0n]);
  const pairs = (n) => BigInt((n * (n - 1)) / 2);
  const cases = [
    [
      "p = 300; E(p, p); E(x, y) => E(y, x).; EXIST y E(x, y).",
      alternating(300, (k) => 2n ** pairs(301 - k)),
    ],
    ["p = 12; GRAPH; EXIST y E(x, y).", alternating(12, (k) => 2n ** pairs(12 - k))],
    ["p = 100; GRAPH; EXIST=2 y E(x, y).", cycles[100]],
    ["p = 200; GRAPH; EXIST=1 y E(x, y).", factorial(200) / factorial(100) / 2n ** 100n],
    // Cubic graphs, OEIS A002829.
    ["p = 12; GRAPH; EXIST=3 y E(x, y).", 11555272575n],
    ["p = 150; P(p, p!); P(x, z) ^ P(y, z) => x = y.", factorial(150)],
    ["p = 60; P(p, p!); !P(x, x).; EXIST=1 x P(x, y).", alternating(60, (k) => factorial(60 - k))],
    ["a = 50; b = 20; F(a, b!); EXIST x F(x, y).", alternating(20, (k) => BigInt(20 - k) ** 50n)],
    ["a = 40; b = 70; F(a, b!); !F(x, z) v !F(y, z) v x = y.", factorial(70) / factorial(30)],
    ["p = 2000; F(p, p!)", 2000n ** 2000n],
    ["p = 100; GRAPH; |E| = 600.", choose(4950, 300)],
    ["p = 30; R(p, p); EXIST x FORALL y R(x, y).", 2n ** 900n - (2n ** 30n - 1n) ** 30n],
    ["p = 20; R(p, p, p); R(x, y, z) => R(y, z, x).", 2n ** BigInt(20 + (8000 - 20) / 3)],
    [
      "p = 300; A(p); B(p); |A| - 2 |B| = 0.",
      total(upTo(150).map((k) => choose(300, 2 * k) * choose(300, k))),
    ],
    [
      "p = 40; R(p, p); R(x, a) ^ R(x, b) ^ R(x, c) => a = b v a = c v b = c.",
      (1n + 40n + 780n) ** 40n,
    ],
  ];
  for (const [text, count] of cases) {
    close((await exact(text)).logZ, ln(count), 1e-11 * ln(count), text);
  }
});

test("small types are expanded, and separators split the model", async () => {
  const colours =
    "p = 100; c = {C1, C2, C3}; Col(p, c!); GRAPH; E(x, y) => !(Col(x, k) ^ Col(y, k)).";
  close((await exact(colours)).logZ, 2417.163349, 1e-6);
  const chain = model("p = 100; A(p, p); B(p, p); 0.1 A(x, y) => B(y, z)");
  close((await bounds(chain)).upper, 107087.722139, 1e-6);
  const { marginals, errors } = await query(chain);
  close(marginals["A(x,y)"], 0.24243, 1e-6);
  assert.is(errors["A(x,y)"], 0);
});

test("a constant beside two variables is folded into the relations", async () => {
  const text =
    "a = 60; P(a); Q(a, a); 0.2 x != y ^ P(x) ^ (Q(A, x) => Q(y, y)); -0.1 (P(x) => Q(y, x)) <=> P(x)";
  assert.ok(isExactInstant(model(text), {}));
  const { text: network, offset } = toUai(model(text), { domain: 5 });
  const ground = (await infer(parseUai(network), { method: "exact" })).logZ + offset;
  close(
    counted({ text: text.replace("60", "5").replaceAll(";", "\n"), atoms: [] }).logZ,
    ground,
    1e-10,
  );
});

test("the search keeps enough effort for every value of a few global atoms", async () => {
  const text =
    "a = 25; P(a); Q; R(a, a); -0.102 x != y ^ !(P(x) <=> R(y, y)); -0.272 (R(A, x) => Q) ^ R(y, y)";
  close((await exact(text)).logZ, 418.722287234, 1e-9);
});

test("query is exact with a weighted quantifier and unary evidence", async () => {
  const [n, w] = [500, 1.3];
  const employment = model(
    `p = ${n}; Works(p, p); Boss(p); -4 Works(x, y); ${w} EXIST y Works(x, y) v Boss(x)`,
  );
  const { marginals, methods } = await query(employment, { evidence: "!Boss(Ann)\nBoss(Bo)" });
  const [all, p] = [(1 + Math.exp(-4)) ** n, 1 / (1 + Math.exp(4))];
  const [boss, other] = [Math.exp(w) * all, Math.exp(w) * (all - 1) + 1];
  assert.equal(methods, ["exact"]);
  close(marginals["Boss(x)"], boss / (boss + other), 1e-12);
  close(marginals["Works(Ann,x)"], (p * boss) / other, 1e-12);
  close(marginals["Works(Bo,x)"], p, 1e-12);
});

test("learning is exact under a count", async () => {
  // Each of 40 people has one mate, and 30 of these 40 atoms of Mate come with Friend: 30 of 40 against 78 of 1,560.
  const people = upTo(39);
  const facts = people.flatMap((i) => [
    `Mate(P${i}, P${i ^ 1})`,
    ...(i < 30 ? [`Friend(P${i}, P${i ^ 1})`] : []),
    ...(i < 39 ? [`Friend(P${i}, P${(i + 2) % 40})`, `Friend(P${i}, P${(i + 4) % 40})`] : []),
  ]);
  const mates = model(
    "Mate(p, p); Friend(p, p); !Mate(x, x).; Mate(x, y) => Mate(y, x).; EXIST=1 y Mate(x, y).; A Friend(x, y); B Mate(x, y) ^ Friend(x, y)",
  );
  const { method, weights } = await learn(mates, facts.join("\n"), { prior: false });
  assert.is(method, "exact");
  close(weights.A, Math.log(78 / 1482), 1e-5);
  close(weights.A + weights.B, Math.log(3), 1e-5);
});

test("a count without a world names the model's own hard formulas", () =>
  refuses(
    () => exact("p = 31; GRAPH; EXIST=1 y E(x, y)."),
    /unsatisfiable[^]*model:5:2: EXIST=1 y E\(x, y\)$/,
  ));

test("evidence that breaks a `!` on a large type is named", () =>
  refuses(
    () => exact("p = 50; F(p, p!)", { evidence: "F(A, B)\nF(A, C)" }),
    /the evidence F\(A, B\), F\(A, C\) breaks/,
  ));

test("the pseudo-likelihood takes a weighted count", async () => {
  // Four of the five atoms are true. Dropping any of them would lose the count, and adding the fifth would too.
  const { logLikelihood } = await learn(
    model("t = 5; A(t); B(t); 1.5 |A| = 4; W B(x)"),
    "A(P)\nA(Q)\nA(R)\nA(S)\nB(P)",
    { method: "pseudo", prior: false },
  );
  close(logLikelihood, -5 * Math.log(1 + Math.exp(-1.5)) + Math.log(0.2) + 4 * Math.log(0.8), 1e-8);
});

test("a count that is out of reach is refused by its price", async () => {
  await refuses(
    () => exact("p = 5000; GRAPH; EXIST=6 y E(x, y)."),
    /out of reach: counting .* needs about/,
  );
});

test.run();
