import type { Model, TypeDeclaration } from "../formats/syntax.js";
import type { Theory } from "../logic/theory/theory.js";
import { type Params, weightOf } from "../logic/weights.js";
import { maximum } from "../support/numeric.js";

/**
 * The model with numbers for weights. A listed type keeps a list. Any other keeps the data's size but not
 * its names, and that size gives way to the individuals of other evidence.
 */
export function withValues(model: Model, weights: Params, worlds: readonly Theory[]): Model {
  const types = model.types.map((declared, type): TypeDeclaration => {
    const domains = worlds.map(({ domains }) => domains[type]);
    const size = maximum(domains.map(({ size }) => size));
    const isNamed = domains.every(({ size, names }) => names.size === size);
    if (declared.size === undefined && declared.members.length > 0 && isNamed) {
      return { ...declared, members: [...new Set(domains.flatMap(({ names }) => [...names]))] };
    }
    return size > 0
      ? { name: declared.name, size, slack: isNamed ? "?" : "+", members: declared.members }
      : declared;
  });
  const formulas = model.formulas.map((formula) =>
    formula.weight === "hard"
      ? formula
      : { ...formula, weight: { coefficient: weightOf(formula, weights) } },
  );
  return { ...model, types, formulas };
}
