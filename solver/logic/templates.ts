import { tooManyFormulas } from "../formats/mln/parse-mln.js";
import { printExpression } from "../formats/mln/print.js";
import {
  type Expression,
  type Formula,
  leaves,
  mapParts,
  type Model,
  substitute,
  termsOf,
} from "../formats/syntax.js";
import { cartesian } from "../support/collections.js";
import { LIMITS } from "../support/limits.js";
import { resolve } from "./resolve.js";

/** One formula for each choice of signs of the atoms written `*P(x)`. */
export function expandSigns(formula: Formula): Formula[] {
  const starred = leaves(formula.body).filter((leaf) => leaf.kind === "atom" && leaf.bothSigns);
  if (starred.length === 0) return [formula];
  if (2 ** starred.length > LIMITS.variants) throw tooManyFormulas(formula.at, LIMITS.variants);
  return cartesian(starred.map(() => [false, true])).map((negated) => {
    const sign = (node: Expression): Expression => {
      if (node.kind !== "atom" || !node.bothSigns) return mapParts(node, sign);
      const atom = { ...node, bothSigns: false };
      return negated[starred.indexOf(node)] ? { kind: "not", body: atom } : atom;
    };
    return withBody(formula, sign(formula.body));
  });
}

export function perConstantVariables({ body }: Formula): string[] {
  const terms = termsOf(body).filter(({ perConstant }) => perConstant);
  return [...new Set(terms.map(({ name }) => name))];
}

/** One formula for each choice of constants for the variables written `+x`. */
export function expandConstants(
  formula: Formula,
  model: Model,
  membersOf: (type: number) => readonly string[],
): Formula[] {
  const variables = perConstantVariables(formula);
  if (variables.length === 0) return [formula];
  const { slots } = resolve(formula.body, model);
  const members = variables.flatMap((name) =>
    slots
      .filter((slot) => slot.role === "free" && slot.name === name)
      .map(({ type }) => membersOf(type)),
  );
  if (members.reduce((count, { length }) => count * length, 1) > LIMITS.formulas) {
    throw tooManyFormulas(formula.at);
  }
  return cartesian(members).map((constants) => {
    const values = new Map(
      variables.map((name, i) => [name, { kind: "constant", name: constants[i] } as const]),
    );
    return withBody(formula, substitute(formula.body, values));
  });
}

export function withBody(formula: Formula, body: Expression): Formula {
  return { ...formula, body, text: printExpression(body) };
}

/** Replaces each formula by several, within the limit on their number. */
export function expandEach(
  formulas: readonly Formula[],
  expand: (formula: Formula) => Formula[],
): Formula[] {
  let count = 0;
  return formulas.flatMap((formula) => {
    const expanded = expand(formula);
    if ((count += expanded.length) > LIMITS.formulas) throw tooManyFormulas(formula.at);
    return expanded;
  });
}
