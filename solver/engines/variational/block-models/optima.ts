import type { Budget } from "../../../support/budget.js";
import { getOrCreate, memoize } from "../../../support/collections.js";
import type { LiftedModel } from "../lifting/lift.js";
import { scoreTable } from "../polytope/regions.js";
import { blockModels } from "./family.js";
import { bestFirst, type Found, localOptima } from "./search.js";
import { schemesOf } from "./typing.js";

export const familiesOf = memoize((lifted: LiftedModel) =>
  schemesOf(lifted).map((scheme) => blockModels(lifted, scheme)),
);

/** By model: the last search that ran to its end, which the lower bound and the sampler both ask for. */
const searches = memoize<LiftedModel, Map<string, { found: Found[]; steps: number }>>(
  () => new Map(),
);

/** The feasible block models that local search finds in all families, the best first. Their scores lack the model's constant. */
export function blockOptima(
  lifted: LiftedModel,
  weights: readonly number[],
  budget: Budget,
  maxRounds?: number,
): Found[] {
  const [known, key] = [searches(lifted), [maxRounds, ...weights].join()];
  if (!known.has(key)) known.clear();
  const first = budget.spent;
  const { found, steps } = getOrCreate(known, key, () => {
    const scores = lifted.factors.map((factor) => scoreTable(factor, weights));
    const found = bestFirst(
      familiesOf(lifted).flatMap((family) => localOptima(family, scores, budget, maxRounds)),
    );
    return { found, steps: budget.spent - first };
  });
  // What follows must get the same budget, whether or not the search was remembered.
  budget.spend(steps - (budget.spent - first));
  if (budget.isUp) known.clear();
  return found;
}
