import { getOrCreate } from "../../support/collections.js";
import { sum } from "../../support/numeric.js";
import { SAMPLING } from "../../support/thresholds.js";
import { popcount, type Relation } from "./bits.js";
import { dyadCount } from "./dyads.js";
import { STEPS_PER_VISIT } from "./field.js";
import { visitRate, watchedOf } from "./gibbs.js";
import type { RelationalModel } from "./model.js";
import { expectationsOf, type Start } from "./starts.js";

/** About the steps of a sweep, from a start. */
export function sweepCost(model: RelationalModel, start: Start): number {
  const { kinds, sizes, ground } = model;
  const expected = expectationsOf(model, start);
  const densities = new Map(
    kinds.flatMap(({ atoms }, k) =>
      atoms.map(({ relation }) => [relation, expected[k].density] as const),
    ),
  );
  const density = (relation: Relation): number =>
    getOrCreate(densities, relation, () => model.blank.density(relation, sizes));
  const costs = kinds.map((kind, k) => {
    const watched = sum(
      kind.types.map((type) => sum(watchedOf(model)[type]?.map(popcount) ?? []) / sizes[type]),
    );
    const share = Math.min(
      1,
      expected[k].unusual + visitRate(kind, sizes, expected[k].unusual) + watched,
    );
    const each =
      STEPS_PER_VISIT +
      sum(
        kind.influences.map(({ matcher }) =>
          matcher.hasLoop && matcher.relations.every((own) => model.isEvidence(own))
            ? 1
            : matcher.cost(density),
        ),
      );
    const shifts = sum(
      model.shifts[k].flat().map(({ matcher }) => STEPS_PER_VISIT + matcher.cost(density)),
    );
    return dyadCount(kind, sizes) * share * (each + shifts);
  });
  // Counting every term in a whole world is needed only at a chain's start, so its cost is spread over the sweeps.
  const counting =
    sum(model.terms.map(({ matcher }) => matcher.cost(density))) / SAMPLING.leastSweeps;
  return sum(costs) + counting + 60 * ground.network.scopes.length;
}
