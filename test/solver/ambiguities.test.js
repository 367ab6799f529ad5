// What another tool reads otherwise is read as that tool does, or gets a warning.
import { findWarnings, learn, parseData, parseModel, printModel, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { inPageTerms } from "../../dist/explorer/advice.js";
import { close, refuses } from "../support/helpers.js";

const HEAD = "t = {A, B}\nF(t, t)\nP(t)\nQ(t)\nR(t)\n";
const printed = (formula, head = HEAD) =>
  printModel(parseModel(head + formula))
    .trim()
    .split("\n")
    .at(-1);
const warnings = (formula, head = HEAD) => findWarnings(parseModel(head + formula)).join("\n");
const logistic = (w) => 1 / (1 + Math.exp(-w));

test("pracmln's EXIST ends at its bracket, and elsewhere that shape gets a warning", async () => {
  const formula = "2 EXIST ?y (F(?x, ?y)) => R(?x)";
  const { marginals } = await query(parseModel(HEAD + formula), {
    evidence: "F(A, B)",
    query: "R",
  });
  close(marginals["R(A)"], logistic(2), 1e-12);
  assert.is(warnings(formula), "");
  assert.is(
    printed("1 !EXIST ?y (P(?y)) v EXIST ?y (Q(?y)) ^ R(?y)"),
    "1  !(EXIST ?y (P(?y))) v ((EXIST ?y (Q(?y))) ^ R(?y))",
  );

  const ours = formula.replaceAll("?", "");
  assert.is(printed(ours), "2  EXIST y (F(x, y) => R(x))");
  assert.match(warnings(ours), /^model:6:21: the quantifier reaches past its bracket/);
  assert.is(warnings("2 (EXIST y (F(x, y))) => R(x)\n1 R(x) => EXIST y (F(x, y) ^ P(y))"), "");
});

test("a learned model of an earlier release keeps the meaning of its quantifiers", () => {
  const written = "1.5  EXIST ?y (P(?y) v Q(?y)) ^ F(?x, ?y)";
  assert.is(printed(written), "1.5  EXIST ?y ((P(?y) v Q(?y)) ^ F(?x, ?y))");
  assert.match(warnings(written), /reaches past its bracket/);
});

test("v beside ^ gets a warning in ProbCog's files, and brackets in ours", () => {
  assert.match(
    warnings("logx(2) P(x) v Q(x) ^ R(x)"),
    /^model:6:14: .* ProbCog, which reads \(A v B\) \^ C/,
  );
  assert.match(warnings("1 P(x) ^ Q(x) v R(x)", `${HEAD}Has(t, domColour!)\n`), /ProbCog/);
  for (const clear of [
    "1 P(x) v Q(x) ^ R(x) // not logx(2)",
    "logx(2) P(x) v (Q(x) ^ R(x))",
    "logx(2) P(?x) v Q(?x) ^ R(?x)",
  ]) {
    assert.is(warnings(clear), "", clear);
  }
  assert.is(printed("1 P(x) v Q(x) ^ R(x)"), "1  P(x) v (Q(x) ^ R(x))");
});

test("Tuffy's conditions are read, and its arithmetic gets a warning where it differs", async () => {
  const head = "*num(t, n)\nRed(t)\n";
  for (const [condition, holds] of [
    ["n <> 5", false],
    ["[n > 1 AND n <> 4]", true],
    ["[n < 1 OR n > 7 AND n > 2]", false],
    ["[n < 1 || NOT (n > 7 && n > 2)]", true],
  ]) {
    const model = parseModel(`${head}1 num(x, n), ${condition} => Red(x)`);
    const { marginals } = await query(model, { evidence: "num(A, 5)", query: "Red" });
    close(marginals["Red(A)"], logistic(Number(holds)), 1e-12, condition);
  }
  assert.match(
    warnings("1 num(x, n), n / 2 > 2 => Red(x)", head.slice(1)),
    /^model:3:16: .*Tuffy, which divides exactly/,
  );
  assert.match(warnings("1 num(x, n) ^ n + 1 % 2 = 0 => Red(x)", head), /binds as loosely as \+/);
  assert.is(warnings("1 num(x, n) ^ (n + 1) % 2 = 0 => Red(x)", head), "");
  assert.is(warnings("1 num(x, n) ^ n / 2 > 2 => Red(x)", head.slice(1)), "");
});

test("other tools' constructs are refused by name, at their place", async () => {
  for (const [text, message] of [
    ["domain Town 4 {a, b}\npredicate wet(Town)", /^model:1:1: Forclift's factor graphs/],
    [`${HEAD}|x| F(x, y) <= 1`, /^model:6:1: RockIt's cardinality/],
    [`${HEAD}log(1/domSize(t)) P(x)`, /^model:6:7: ProbCog's domSize/],
    [`${HEAD}count(F(x, y) | x) = 1.`, /^model:6:1: pracmln's and ProbCog's count/],
    [`${HEAD}1 P|Q(?x)`, /^model:6:4: pracmln's groups/],
    [`${HEAD}1 P(x) & Q(x)`, /^model:6:8: this is no connective/],
    [`${HEAD}log(2) P("A") -> Q(x)`, /^model:6:15: this is no connective/],
    [`${HEAD}1 P(x) =>\n  Q(x) | R(x)`, /^model:7:8: this is no connective/],
  ]) {
    await refuses(() => parseModel(text), message);
  }
  await refuses(
    () => query(parseModel("person = 3\nKnows(person)\nSmokes(persn)")),
    /^model:3:1: .*did you mean person\?/,
  );
});

test("a column beside an edge list's ends says which links are present, or is named", async () => {
  const model = parseModel("R(t, t)\nW R(x, y)");
  const read = (text) => parseData(text, model, { file: "e.csv" });
  const values = (text) =>
    read(text)
      .facts.map(({ value }) => value)
      .join();
  for (const text of [
    "from,to,link\nA,B,1\nB,C,0",
    "A\tB\tTRUE\nB\tC\tFALSE",
    "from,to,year,tie\nA,B,1999,1.0\nB,C,2001,0.0",
  ]) {
    assert.is(values(text), "true,false", text);
  }
  const { weights } = await learn(model, read("from,to,link\nA,B,1\nB,C,0"), { prior: false });
  close(weights.W, Math.log(1 / 8), 1e-5);
  assert.is(values("from,to,link\nA,B,1\nB,C,NA\nC,A,"), "true,unknown,unknown");
  const weighted = "from,to,weight,year\nA,B,2,1\nB,C,0,0";
  assert.is(values(weighted), "true,true");
  assert.match(
    read(weighted).notes.join(),
    "column 3 (weight), column 4 (year) are passed over, so every line is a link",
  );
});

const linksOf = (header, cells) =>
  parseData(
    [header, ...["A,B", "B,C", "C,D", "A,D"].map((ends, i) => `${ends},${cells[i]}`)].join("\n"),
    parseModel("R(t, t)\nW R(x, y)"),
    { file: "e.csv" },
  )
    .facts.map(({ value }) => value)
    .join();

test("in an edge list, n/a is unknown and 1.00E+00 is 1", () => {
  assert.is(linksOf("from,to,link", ["n/a", 0, 1, 0]), "unknown,false,true,false");
  assert.is(linksOf("from,to,link", ["1.00E+00", "0.00E+00", 1, 0]), "true,false,true,false");
});

test("an odd cell in an edge list's column of 0 and 1 is refused at its line", async () => {
  for (const header of ["from,to,link", "from,to,friends", ""]) {
    for (const odd of ["2", "-1", "maybe"]) {
      await refuses(() => linksOf(header, [0, odd, 1, 0]), new RegExp(`^e.csv:3:.*"${odd}"`));
    }
  }
});

test("weights, dates and labels beside an edge list's ends leave every line a link", () => {
  for (const [header, cells] of [
    ["from,to,weight", [2, 0, 1, 0]],
    ["from,to,label", [2, 0, 1, 0]],
    ["from,to,tie", [1, 1, 2, 1]],
    ["from,to,link", ["friend", "foe", "no", "friend"]],
    ["", [0.5, 0, 1, 0.25]],
    ["", ["2001-01-01", "n/a", "2003-05-01", ""]],
  ]) {
    assert.is(linksOf(header, cells), "true,true,true,true", `${header} ${cells}`);
  }
});

test("the explorer's messages advise nothing that only the command line has", () => {
  for (const [message, reworded] of [
    [
      'no members; declare "t = 10", pass --domain t=10, or give evidence',
      'no members; declare "t = 10", or give evidence',
    ],
    ["too few; pass --domain t=4 or more", "too few; set the domain size to 4 or more"],
    ["too many; try a smaller --size, or pair", "too many; try pair"],
    [
      "too long; split the formula, or try `ltrw query`, which has no such limit",
      "too long; split the formula",
    ],
    [
      "large; use fewer, or --query to close them\n  1 P(x --y)",
      "large; use fewer, or a query to close them\n  1 P(x --y)",
    ],
  ]) {
    assert.is(inPageTerms(message), reworded);
  }
});

test.run();
