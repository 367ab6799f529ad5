import { parseModel } from "lifted-trw";
import { BITSET } from "../../dist/solver/engines/bitset.js";
import { Chain, movesUnder } from "../../dist/solver/engines/bitset/chain.js";
import { movesFor } from "../../dist/solver/engines/bitset/moves/moves.js";
import { Scoring } from "../../dist/solver/engines/bitset/scoring.js";
import { evenStart } from "../../dist/solver/engines/bitset/starts.js";
import { formOf } from "../../dist/solver/engines/engine.js";
import { atomOfKey } from "../../dist/solver/logic/theory/keys.js";
import { onRelations } from "../../dist/solver/methods/sampling/relational.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { seededRandom } from "../../dist/solver/support/random.js";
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

/** A chain on the relations of a model, from a random world. */
export function chainOn(text, { evidence, seed = 1 } = {}) {
  const { model: part, weights } = questionOf(parseModel(text), { evidence });
  const scoring = new Scoring(formOf(part, BITSET).model, weights);
  const moves = movesUnder(scoring, movesFor(scoring.model));
  return Chain.from(evenStart(0.5), scoring, moves, Budget.of({}, 1e6), seededRandom(seed));
}
