import { printExpression } from "../../formats/mln/print.js";
import type { Expression, Fact, Formula, Model, Predicate, Term } from "../../formats/syntax.js";
import { splitIntoClauses, withoutOuterForall } from "../clauses.js";
import { expandFactWeight } from "../fact-weights.js";
import { resolve, type ResolvedFormula } from "../resolve.js";
import { expandEach, expandSigns } from "../templates.js";
import { type GroupSize, softEvidence } from "./soft-evidence.js";

/** One feature of the log-linear model, or one hard constraint. */
export interface Feature extends ResolvedFormula {
  readonly formula: Formula;
  readonly hard: boolean;
  /** Whether it only spells out a predicate's `!`, which a variable with many values says by itself. */
  readonly isExactlyOne: boolean;
}

/** With `membersOf`, formulas are split into clauses. Soft evidence on a `!` needs `groupSize`. */
export function featuresOf(
  model: Model,
  facts: readonly Fact[] = [],
  {
    membersOf,
    groupSize,
  }: { membersOf?: (type: number) => readonly string[] | undefined; groupSize?: GroupSize } = {},
): Feature[] {
  const signed = expandEach(model.formulas, (formula) =>
    expandFactWeight(formula, model, facts).flatMap(expandSigns),
  );
  const written = membersOf
    ? expandEach(signed, (formula) => splitIntoClauses(formula, model, membersOf))
    : signed;
  const formulas = [...written, ...softEvidence(model, facts, groupSize)];
  // A UAI model is never lifted.
  const exactlyOne = model.tables ? [] : model.predicates.flatMap(exactlyOneFormulas);
  return [...formulas, ...exactlyOne].map((formula, i) => {
    const hard = formula.weight === "hard";
    // A hard "FORALL x F" allows the same worlds as a hard F, whose scopes do not grow with n.
    const body = hard ? withoutOuterForall(formula.body) : formula.body;
    const { slots, root } = resolve(body, model, { whole: formula.whole, hard });
    return { slots, root, formula, hard, isExactlyOne: i >= formulas.length };
  });
}

/** `P(a, b!)` as two hard formulas: at least one b for each a, and at most one. */
function exactlyOneFormulas({ name, types, exactlyOne, at }: Predicate): Formula[] {
  if (exactlyOne.length === 0) return [];
  // "#" keeps these variables apart from every name that a model can spell.
  const variable = (name: string): Term => ({
    kind: "variable",
    name: `${name}#`,
    perConstant: false,
    at,
  });
  const atom = (marked: string): Expression => ({
    kind: "atom",
    predicate: name,
    args: types.map((_, i) => variable(exactlyOne.includes(i) ? marked + i : `x${i}`)),
    bothSigns: false,
  });
  const variables = (marked: string): Term[] => exactlyOne.map((i) => variable(marked + i));
  const same = exactlyOne.map((i): Expression => ({
    kind: "equal",
    args: [variable(`y${i}`), variable(`z${i}`)],
  }));
  const atLeastOne: Expression = { kind: "exists", variables: variables("y"), body: atom("y") };
  const atMostOne: Expression = {
    kind: "implies",
    parts: [
      { kind: "and", parts: [atom("y"), atom("z")] },
      { kind: "and", parts: same },
    ],
  };
  return [atLeastOne, atMostOne].map((body) => {
    return { weight: "hard", body, text: printExpression(body).replaceAll("#", ""), at };
  });
}
