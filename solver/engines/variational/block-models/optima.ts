import type { Budget } from "../../../support/budget.js";
import { memoize } from "../../../support/collections.js";
import type { LiftedModel } from "../lifting/lift.js";
import { scoreTable } from "../polytope/regions.js";
import { bestFirst } from "./block-model.js";
import { blockModels } from "./family.js";
import { type Found, localOptima, type SearchLimits } from "./search.js";
import { schemesOf } from "./typing.js";

export const familiesOf = memoize((lifted: LiftedModel) =>
  schemesOf(lifted).map((scheme) => blockModels(lifted, scheme)),
);

/** The feasible block models that local search finds in all families, the best first. Their scores lack the model's constant. */
export function blockOptima(
  lifted: LiftedModel,
  weights: readonly number[],
  budget: Budget,
  limits?: SearchLimits,
): Found[] {
  const scores = lifted.factors.map((factor) => scoreTable(factor, weights));
  return bestFirst(
    familiesOf(lifted).flatMap((family) =>
      limits?.mayFindNone && budget.isUp ? [] : localOptima(family, scores, budget, limits),
    ),
  );
}
