import { Part } from "../engines/part.js";
import type { Model } from "../formats/syntax.js";
import { byParameter, type Statistics } from "../learning/data.js";
import { gradientQuestion, normalizerOf } from "../learning/normalizers.js";
import { featureWeights, instantiate, type ModelOptions } from "../logic/theory/theory.js";
import { parameterNames } from "../logic/weights.js";
import { BUILT_IN } from "../methods/table.js";
import { InputError } from "../support/errors.js";
import { newtonSettings, toBudget } from "./options.js";

/**
 * The maximum-likelihood value of one parameter while all others are 0, where it then tosses M
 * independent coins: ln(s / (M − s)) for s heads. This is the paper's first step for the edge weight.
 */
export function fitInClosedForm(
  model: Model,
  options: ModelOptions,
  { counts }: Statistics,
  name: string,
): number {
  const [theory, budget] = [instantiate(model, options), toBudget({})];
  const normalizer = normalizerOf(
    gradientQuestion(new Part(theory, budget), BUILT_IN, newtonSettings({}, budget)),
    "ltrw-l",
  );
  const expectedHeads = (value: number): number => {
    const params = Object.fromEntries(
      parameterNames(model).map((other) => [other, other === name ? value : 0]),
    );
    const expected = normalizer.at(featureWeights(theory, params)).counts;
    return byParameter(theory.features, Array.from(expected)).counts[name];
  };
  const heads = counts[name];
  const value = Math.log(heads / (Math.round(2 * expectedHeads(0)) - heads));
  if (Number.isFinite(value) && Math.abs(expectedHeads(value) - heads) <= 1e-4 * heads) {
    return value;
  }
  throw new InputError(
    `${name} has no finite closed-form fit in this model; find its value with \`ltrw learn\``,
  );
}
