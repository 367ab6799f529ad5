// WFOMC's two kinds of file, against closed forms and the same models in our own syntax.
import { infer, parseModel, printModel, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { close, refuses } from "../support/helpers.js";

const logZ = async (text, options) =>
  (await infer(parseModel(text), { method: "exact", ...options })).logZ;

const CLUBS = String.raw`# Everyone joins one club, and some lead it.
\forall P: (\exists_{=1} C: (joins(P, C))) &
\forall P: (\forall C: (leads(P, C) -> joins(P, C) & ~shy(P))) &
ExactlyOne[shy, bold]

folk = 4
2.5 0.5 leads
|bold| - 2 |leads| >= 0
~shy(folk0), shy(folk3)`;

test("a sentence has its weights, cardinalities and evidence, and prints as a model with the same Z", async () => {
  const ours = `folk = 4
    joins(folk, folk!)
    leads(folk, folk)
    shy(folk)
    leads(p, c) => joins(p, c) ^ !shy(p).
    log(2.5) leads(p, c)
    log(0.5) !leads(p, c)
    |shy| + 2 |leads| <= 4.`;
  const expected = await logZ(ours, { evidence: "!shy(A)\nshy(D)" });
  close(await logZ(CLUBS), expected, 1e-11);
  close(await logZ(printModel(parseModel(CLUBS))), expected, 1e-11);
  // By the bold ones beside folk0, and the leaders: 0.5^16 × 4^4 × Σ C(2, b) C(1 + b, l) 5^l, with 2l ≤ 1 + b.
  close(expected, Math.log((4 ** 4 / 2 ** 16) * (1 + 2 * 11 + 16)), 1e-11);
});

test("a query does not close a predicate for the file's own evidence", async () => {
  const all = (await query(parseModel(CLUBS))).marginals;
  assert.is(all["shy(folk3)"], 1);
  close(
    (await query(parseModel(CLUBS), { query: "bold" })).marginals["bold(x)"],
    all["bold(x)"],
    1e-12,
  );
});

test("rules are told from Alchemy's by the whole file, and take another domain size", async () => {
  close(await logZ("1.5 tall(X)\nkid = 3", { domain: 7 }), 7 * Math.log(1 + Math.exp(1.5)), 1e-12);
  close(
    await logZ("rain() -> wet(X).\n-1 rain\nx = {x, y}\nwet(x)"),
    Math.log(2 + Math.exp(-1)),
    1e-12,
  );
  await refuses(
    () => parseModel("t = 3\nP(t)\nQ(t)\n1 P(x) | Q(x)"),
    /^model:4:8: this is no connective here/,
  );
  await refuses(
    () => parseModel("P(t)\nQ(t)\n1 P(x) | Q(x)\nt = 3"),
    /^model:3:8: this is no connective here/,
  );
});

test("a slip in an Alchemy file with one-letter constants gets its own message", () =>
  refuses(() => parseModel("P(t)\n1.5 P(A)\n0.5 Q(B)"), /^model:3:5: unknown predicate Q/));

test("what is not read is refused by name, at its place", async () => {
  for (const [text, message] of [
    ["\\forall X: (\\forall Y: (LEQ(X, Y) -> P(X)))\nd = 3", /1:25: WFOMC's order axiom LEQ/],
    ["\\forall X: (\\exists Y: (PRED1(X, Y)))\nd = 3", /order axiom PRED1/],
    ["\\forall X: (\\exists_{0mod2} Y: (E(X, Y)))\nd = 3", /counting modulo/],
    ["\\forall X: (P(X) | Q(X))\nd = 3\n1 -1 P", /3:3: WFOMC's negative atom weights/],
    [
      "\\forall X: (P(X) | Q(X))\nd = 3\nP(d3)",
      /3:1: d3 is not in the domain d, whose members are d0 to d2/,
    ],
    ["\\forall X: (P(X) | Q(X))\nd = 3\n|R| = 1", /3:2: unknown predicate R/],
    ["\\forall X: (P(X) | P(X, X))\nd = 3", /P has 1 argument earlier, but 2 here/],
    ["\\forall X: (P(X) | Q(X))", /and then a domain/],
  ]) {
    await refuses(() => parseModel(text), message);
  }
});

test.run();
