import { parseModel } from "lifted-trw";
import { onRelations } from "../../dist/solver/methods/sampling/relational.js";
import { atomOfKey } from "../../dist/solver/logic/theory/keys.js";
import { questionOf } from "../../dist/solver/tasks/question.js";

/** Samples on relations, which the planner would not do for so small a model. `at` gives an atom's probability and error. */
export function sampleRelations(text, options) {
  const { model, weights, settings, budget } = questionOf(parseModel(text), options, {
    defines: true,
  });
  const { pieces, locate } = model.view(onRelations.on.compile);
  const finding = onRelations.prepare(pieces[0].form, settings)(weights, budget, {});
  function at(key) {
    const placed = locate(atomOfKey(model.theory, key));
    if (typeof placed === "number") return { p: placed, error: 0 };
    return { p: finding.marginals[placed.place], ...finding.spread([placed.place]) };
  }
  return { ...finding, at };
}
