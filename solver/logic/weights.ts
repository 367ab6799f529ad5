import { checkWeight } from "../formats/mln/parse-weight.js";
import type { Formula, Model } from "../formats/syntax.js";
import { choices, InputError } from "../support/errors.js";

export type Params = Readonly<Record<string, number>>;

/** The named parameters of a model, in order of first use. */
export function parameterNames(model: Model): string[] {
  const names = model.formulas.flatMap(({ weight }) =>
    typeof weight === "object" && weight.parameter !== undefined ? [weight.parameter] : [],
  );
  return [...new Set(names)];
}

/** Rejects a value that is no number, and a name that the model does not have. */
export function checkParams(names: readonly string[], params: Params): void {
  for (const [name, value] of Object.entries(params)) {
    if (!names.includes(name)) throw new InputError(`unknown parameter ${name}; ${choices(names)}`);
    if (!Number.isFinite(value)) {
      throw new InputError(
        `the parameter ${name} must be a finite number, but is ${typeof value === "string" ? `the text "${String(value)}"` : value}`,
      );
    }
  }
}

export function requireWeights(model: Model): void {
  const formula = model.formulas.find(({ weight }) => weight === "missing");
  if (!formula) return;
  throw new InputError(
    'this formula has no weight; give it one, end it with "." to make it hard, or fit one with `ltrw learn`',
    formula.at,
  );
}

/** The weight of a formula under the given parameters; 0 for a hard one. */
export function weightOf({ weight, at }: Formula, params: Params): number {
  if (typeof weight === "string") return 0;
  const { coefficient, parameter } = weight;
  if (parameter === undefined) return coefficient;
  if (!Object.hasOwn(params, parameter)) {
    throw new InputError(
      `the parameter ${parameter} has no value; set it, as in --param ${parameter}=1`,
      at,
    );
  }
  return checkWeight(coefficient * params[parameter], at);
}
