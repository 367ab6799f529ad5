import { UnsatisfiableError, UnsupportedError } from "lifted-trw";
import { atMost, solve } from "./helpers.js";
import { bruteForce, printFormula, seeded } from "./random-models.js";

/** A random model with formulas about three or four individuals, in the form that `bruteForce` takes. */
function randomBlockGraph(seed) {
  const random = seeded(seed);
  const isUndirected = random() < 0.5;
  const hasUnary = random() < 0.4;
  const size = isUndirected && !hasUnary && random() < 0.3 ? 4 : random.pick([2, 3, 3, 3, 3]);
  const members = { a: Array.from({ length: size }, (_, i) => `A${i}`) };
  const atoms = members.a.flatMap((x) => [
    ...members.a.map((y) => `R(${x},${y})`),
    ...(hasUnary ? [`P(${x})`] : []),
  ]);
  const atom = (name, ...args) => ["atom", name, args];
  const literal = (own) => (random() < 0.4 ? ["!", own] : own);
  const link = (x, y) => (random() < 0.5 ? atom("R", x, y) : atom("R", y, x));
  const joined = (parts) => parts.reduce((a, b) => [random.pick(["^", "^", "v", "=>"]), a, b]);
  const weight = () => Number(((2 * random() - 1) * random.pick([0.5, 2, 2, 30, 120])).toFixed(3));
  const over = (names, body, own) => ({
    body,
    free: Object.fromEntries([...names].map((name) => [name, "a"])),
    weight: own,
  });
  const triple = () => [
    link("x", "y"),
    link("y", "z"),
    random.pick([link("x", "z"), hasUnary ? atom("P", "x") : link("x", "z")]),
  ];
  const formulas = [
    over("xy", literal(link("x", "y")), weight()),
    over("xyz", joined(triple().map(literal)), random() < 0.25 ? "hard" : weight()),
    ...(random() < 0.4
      ? [
          over(
            "xyz",
            triple().reduce((a, b) => ["^", a, b]),
            -Math.abs(weight()),
          ),
        ]
      : []),
    ...(random() < 0.15
      ? [
          over(
            "xyzw",
            joined([link("x", "y"), link("y", "z"), link("z", "w")].map(literal)),
            weight(),
          ),
        ]
      : []),
    ...(hasUnary
      ? [
          over(
            "xy",
            joined([atom("P", "x"), link("x", "y"), atom("P", "y")].map(literal)),
            weight(),
          ),
          over("x", ["<=>", atom("P", "x"), atom("R", "x", "x")], weight()),
        ]
      : []),
    ...(isUndirected ? [over("xy", ["=>", atom("R", "x", "y"), atom("R", "y", "x")], "hard")] : []),
  ];
  const facts = new Map(random() < 0.15 ? [[random.pick(atoms), random() < 0.5]] : []);
  const text = [
    `a = {${members.a}}`,
    "R(a, a)",
    ...(hasUnary ? ["P(a)"] : []),
    ...formulas.map(printFormula),
  ].join("\n");
  return {
    text,
    members,
    atoms,
    formulas,
    facts,
    evidence: [...facts].map(([key, value]) => (value ? key : `!${key}`)).join("\n"),
  };
}

/** Asserts that the bound holds on the model of a seed. Returns 1 if there was one to check. */
export async function checkMotifBound(seed) {
  const model = randomBlockGraph(seed);
  const { logZ } = bruteForce(model);
  const options = {
    method: "motif",
    size: 3 + (seed % 3),
    evidence: model.evidence,
    maxIterations: seed % 4 === 0 ? seed % 15 : undefined,
  };
  try {
    atMost(logZ, (await solve(model.text, options)).logZ, `seed ${seed}: ${model.text}`, 1e-13);
    return Number(logZ > -Infinity);
  } catch (error) {
    if (
      error instanceof UnsupportedError ||
      (error instanceof UnsatisfiableError && logZ === -Infinity)
    ) {
      return 0;
    }
    throw error;
  }
}
