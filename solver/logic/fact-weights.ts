// Tuffy's `w: !Sure(x, w) v Red(x)`, whose weight in each grounding is the number that a fact gives to w.
import { checkWeight } from "../formats/mln/parse-weight.js";
import {
  type AtomExpression,
  type Fact,
  type Formula,
  leaves,
  type Model,
  substitute,
} from "../formats/syntax.js";
import { InputError } from "../support/errors.js";
import { withBody } from "./templates.js";

/** The atoms of closed predicates that hold the variable which is a formula's weight. Throws if there is none. */
export function weightAtoms(
  { weight, body, at }: Formula,
  { predicates }: Pick<Model, "predicates">,
): AtomExpression[] {
  if (typeof weight === "string" || weight.variable === undefined) return [];
  const atoms = leaves(body)
    .filter((leaf) => leaf.kind === "atom")
    .filter(({ args }) =>
      args.some(({ kind, name }) => kind === "variable" && name === weight.variable),
    )
    .filter(({ predicate }) => predicates.some(({ name, closed }) => name === predicate && closed));
  if (atoms.length > 0) return atoms;
  throw new InputError(
    `the weight ${weight.variable} must be an argument of a closed predicate in this formula, as with *Sure(item, float_)`,
    at,
  );
}

/** One formula for each number that the facts give to the weight. */
export function expandFactWeight(
  formula: Formula,
  model: Model,
  facts: readonly Fact[],
): Formula[] {
  const variable = typeof formula.weight === "object" ? formula.weight.variable : undefined;
  if (variable === undefined) return [formula];
  const numbers = new Map<string, number>();
  for (const { predicate, args } of weightAtoms(formula, model)) {
    const place = args.findIndex(({ name }) => name === variable);
    for (const fact of facts.filter(
      (own) => own.predicate === predicate && own.value !== "false",
    )) {
      const name = fact.args[place];
      if (name.trim() === "" || Number.isNaN(Number(name))) {
        throw new InputError(
          `${name} stands for the weight ${variable} here, and is no number`,
          fact.at,
        );
      }
      numbers.set(name, checkWeight(Number(name), fact.at));
    }
  }
  return [...numbers].map(([name, coefficient]) => {
    const body = substitute(formula.body, new Map([[variable, { kind: "constant", name }]]));
    return withBody({ ...formula, weight: { coefficient, isFixed: true } }, body);
  });
}
