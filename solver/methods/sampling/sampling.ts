import { NETWORK } from "../../engines/network.js";
import type { Component, Ordered } from "../../engines/network/component.js";
import type { Budget } from "../../support/budget.js";
import { seededRandom } from "../../support/random.js";
import { WITHIN } from "../../support/thresholds.js";
import type { Finding, Method, Route, Settings } from "../method.js";
import { annealing } from "./annealing.js";
import { Chains } from "./chains.js";
import { onRelations } from "./relational.js";
import { simulation } from "./simulation.js";
import { Tallies } from "./tallies.js";

/** Rounds after which cooling and burning in end whatever the budget, and their share of a given number of rounds. */
const [LONGEST_BURN_IN, BURN_IN_PER_ROUND] = [200, 0.2];
/** The errors are first looked at after so many rounds, and then whenever those have grown by this factor. */
const [FIRST_LOOK, NEXT_LOOK] = [500, 1.2];
/** Sampling ends once no standard error is above the first of these or, under a time limit, the second. */
const [GOOD_ENOUGH, AS_GOOD_AS_EXACT] = [3e-3, 2e-5];
/** With fewer effective draws, the estimate of Z is mostly far too low. */
const FEW_DRAWS = 10;
/** For each variable of each factor, the steps that get the errors below about 0.01. */
const STEPS_TO_SAMPLE = 30_000;

const onNetwork: Route<Component> = {
  on: NETWORK,
  name: "running chains",
  gives: ["logZ", "marginals"],
  isAnytime: true,
  price: ({ network }) => STEPS_TO_SAMPLE * network.scopes.length,
  prepare: (component, settings) => (weights, budget) =>
    sample(component.ordered(settings.limit), weights, budget, settings),
};

export const sampling: Method = {
  kind: "estimate",
  takes: ["maxIterations", "time", "seed"],
  routes: [onRelations, onNetwork, annealing],
  simulation,
};

function sample(
  component: Ordered,
  weights: readonly number[],
  budget: Budget,
  { seed, maxIterations = Infinity }: Settings,
): Finding {
  const chains = new Chains(component, weights, budget, seededRandom(seed));
  const longest = Math.min(LONGEST_BURN_IN, BURN_IN_PER_ROUND * maxIterations);
  chains.cool(budget.share(WITHIN.cooling), longest);

  const [warm, kept] = [new Tallies(component.network.sizes), new Tallies(component.network.sizes)];
  chains.round(warm);
  chains.findModes(budget.share(WITHIN.findingModes), longest);
  const burning = budget.share(WITHIN.burnIn);
  while (!burning.isSpent && warm.rounds < longest) chains.round(warm);

  const enough = budget.isTimed ? AS_GOOD_AS_EXACT : GOOD_ENOUGH;
  for (let look = FIRST_LOOK, all = budget.left; !budget.isSpent && kept.rounds < maxIterations;) {
    chains.round(kept);
    budget.report({ done: 1 - budget.left / all });
    if (kept.rounds < look) continue;
    if (kept.summary().every(({ error }) => error <= enough)) break;
    look *= NEXT_LOOK;
  }

  const { importance, constant } = chains;
  const summary = (kept.rounds > 0 ? kept : warm).summary();
  return {
    logZ: constant + importance.logZ,
    logZError: importance.effectiveDraws >= FEW_DRAWS ? importance.logZError : Infinity,
    gap: 0,
    converged: kept.rounds > 0 && summary.every(({ doubt }) => !doubt),
    iterations: kept.rounds,
    marginals: summary.marginals,
    spread: summary.spread,
  };
}
