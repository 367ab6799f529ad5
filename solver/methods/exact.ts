import { planCount, type PlannedCount } from "../engines/counting/count.js";
import type { Sentence } from "../engines/counting/sentence.js";
import { BestWorld } from "../engines/network/best-world.js";
import { eliminate, eliminationPrice } from "../engines/network/elimination/eliminate.js";
import { type Depth, exactMaximum } from "../engines/network/elimination/exact-sum.js";
import {
  FINISHED,
  type Method,
  type NetworkRoute,
  type SentenceRoute,
  type Want,
} from "./method.js";

const DEPTHS: Record<Want, Depth> = {
  logZ: "logZ",
  marginals: "marginals",
  gradient: "entries",
  world: "marginals",
};

/** A plan is made once for its weights, unless a higher limit may pay for a better one. */
const plans = new WeakMap<
  readonly number[],
  { sentence: Sentence; limit: number; plan: PlannedCount }
>();

function planned(sentence: Sentence, weights: readonly number[], limit: number): PlannedCount {
  const known = plans.get(weights);
  if (known?.sentence === sentence && Math.min(limit, known.plan.cost) <= known.limit) {
    return known.plan;
  }
  const plan = planCount(sentence, weights, limit);
  plans.set(weights, { sentence, limit, plan });
  return plan;
}

const counting: SentenceRoute = {
  on: "sentence",
  name: "counting",
  gives: ["logZ", "marginals", "gradient"],
  price: (sentence, { limit }, weights) => planned(sentence, weights, limit).cost,
  prepare:
    (sentence, { limit, wants }) =>
    (weights, budget) => {
      const { cost, run } = planned(sentence, weights, limit);
      plans.delete(weights);
      budget.report({ stage: "counting" });
      budget.spend(cost);
      const found = run(wants !== "logZ", () => budget.isUpNow());
      return found && { ...FINISHED, ...found };
    },
};

const summing: NetworkRoute = {
  on: "network",
  name: "eliminating",
  gives: ["logZ", "marginals", "gradient"],
  price: (component, { wants, limit }) =>
    eliminationPrice(component.ordered(limit), DEPTHS[wants], limit),
  prepare:
    (component, { wants, limit }) =>
    (weights, budget) => {
      const found = eliminate(component.ordered(limit), weights, DEPTHS[wants], budget);
      return found && { ...FINISHED, ...found };
    },
};

const maximizing: NetworkRoute = {
  ...summing,
  gives: ["world"],
  prepare:
    (component, { limit }) =>
    (weights, budget) => {
      const best = new BestWorld(component.network, weights);
      budget.report({ stage: "eliminating" });
      const values = exactMaximum(
        component.ordered(limit).exact(),
        best.scores.tables,
        budget,
        true,
      );
      if (values === "none") throw component.conflict();
      best.offer(values);
      const world = best.found;
      return world && { ...FINISHED, logZ: world.score, world };
    },
};

/** Lifted counting, and variable elimination. */
export const exact: Method = { kind: "exact", takes: [], routes: [counting, summing, maximizing] };
