import { BITSET } from "../../engines/bitset.js";
import type { Chain } from "../../engines/bitset/chain.js";
import { chainFrom, type Mode, round, sweepCost } from "../../engines/bitset/mode.js";
import { findModes, weighModes } from "../../engines/bitset/modes.js";
import { observe } from "../../engines/bitset/observe.js";
import { trueValue } from "../../engines/bitset/places.js";
import { type Population, talliedPlaces } from "../../engines/bitset/population.js";
import { Scoring } from "../../engines/bitset/scoring.js";
import { evenStart, startsOf } from "../../engines/bitset/starts.js";
import type { Budget } from "../../support/budget.js";
import { range, sum } from "../../support/numeric.js";
import { seededRandom } from "../../support/random.js";
import { SAMPLING } from "../../support/thresholds.js";
import type { Finding, Route, Settings, Spread } from "../method.js";
import { mixtureOf } from "./mixture.js";
import { CHAINS, type ChainSummary, Tallies } from "./tallies.js";

/** Half as many chains run if the budget buys fewer `rounds`, or if there is no time limit and a round exceeds `cost`. */
const ALL_CHAINS = { rounds: 600, cost: 2e5 };
/** The errors are first looked at after so many rounds, and then whenever those have grown by this factor. */
const [FIRST_LOOK, NEXT_LOOK] = [24, 1.3];
/** Without a time limit, sampling ends once each standard error is below `error` and about `share` of its marginal. */
const GOOD_ENOUGH = { error: 2e-3, share: 6e-3 };
/** Without a time limit, integration ends once the error of log Z is below `nats`, or below `share` of |log Z|. */
const GOOD_LOG_Z = { nats: 0.2, share: 5e-4 };

/** Chains on relations of bits, whose work and memory grow with the atoms, and not with the ground formulas. */
export const onRelations: Route<Population> = {
  on: BITSET,
  name: "running chains on relations",
  gives: ["logZ", "marginals"],
  isAnytime: true,
  price: ({ model }) => SAMPLING.leastSweeps * sweepCost(model, evenStart(0)),
  prepare:
    (population, settings) =>
    (weights, budget, { otherwise = 0 }) =>
      sample(population, weights, budget, settings, Math.max(SAMPLING.alwaysAffordable, otherwise)),
};

function sample(
  population: Population,
  weights: readonly number[],
  budget: Budget,
  { seed, maxIterations = Infinity, ignoresLogZ }: Settings,
  affordable: number,
): Finding {
  const [model, random] = [population.model, seededRandom(seed)];
  const scoring = new Scoring(model, weights);
  budget.report({ stage: "finding modes" });
  const found = findModes(
    scoring,
    startsOf(model, population.orbits(), weights, budget.share(SAMPLING.starts)),
    budget,
    random,
    affordable,
  );
  const isEnough = (error: number, logZ: number): boolean =>
    ignoresLogZ === true ||
    (!budget.isTimed && error <= Math.max(GOOD_LOG_Z.nats, GOOD_LOG_Z.share * Math.abs(logZ)));
  budget.report({ stage: "weighing modes" });
  const modes =
    found.length > 1 ? weighModes(found, budget.share(SAMPLING.weighingModes), isEnough) : found;

  budget.report({ stage: "sampling" });
  const sampling = budget.share(ignoresLogZ ? SAMPLING.marginalsAlone : SAMPLING.marginals);
  const runs = modes.map((mode, i) =>
    runChains(mode, sampling.share(1 / (modes.length - i)), maxIterations),
  );
  budget.report({ stage: "estimating log Z" });
  weighModes(modes, budget, isEnough);

  const {
    logZ,
    logZError,
    spread: spreadAt,
    marginals,
  } = mixtureOf(
    modes.map((mode, i) => ({
      ...runs[i],
      ...(modes.length > 1 ? mode.weight : (mode.estimate ?? mode.weight)),
    })),
  );
  const places = talliedPlaces(population);
  const spread = (chosen: readonly number[]): Spread => {
    const own = chosen.flatMap((place) =>
      typeof places[place] === "number" ? [] : trueValue(places[place].place),
    );
    return own.length > 0 ? spreadAt(own) : { error: 0, range: [0, 0] };
  };
  return {
    logZ,
    logZError,
    gap: 0,
    converged: places.every((_, place) => !spread([place]).doubt),
    iterations: sum(runs.map(({ rounds }) => rounds)),
    marginals: places.map((own) =>
      typeof own === "number" ? own : marginals[trueValue(own.place)],
    ),
    spread,
  };
}

/** Runs independent chains from a mode's start. Atoms that never change then differ by chain, and show in the errors. */
function runChains(
  mode: Mode,
  budget: Budget,
  mostRounds: number,
): { summary: ChainSummary; rounds: number } {
  const { scoring, random } = mode.pilot;
  const { atoms } = scoring.model.places;
  const affordable = budget.left / mode.cost;
  const count =
    affordable >= ALL_CHAINS.rounds && (budget.isTimed || mode.cost <= ALL_CHAINS.cost)
      ? CHAINS
      : CHAINS / 2;
  const burnIn = Math.min(mode.burnIn, (SAMPLING.burnIn * affordable) / count);
  const safe = budget.safeFor(Infinity);
  const chains = range(count).map((): Chain => {
    const chain = chainFrom(scoring, mode.start, safe, random);
    for (let i = 0; i < burnIn && !budget.isUp; i++) {
      chain.tune();
      round(chain, budget);
    }
    return chain;
  });
  const feasible = chains.filter(({ state }) => state.isFeasible);
  const kept = feasible.length >= 2 ? feasible : [mode.pilot, mode.pilot];

  const tallies = new Tallies(
    new Int32Array(atoms.length).fill(2),
    kept.length,
    atoms.flatMap((count) => [count, count]),
  );
  for (
    let look = FIRST_LOOK, all = budget.left;
    tallies.rounds === 0 || (!budget.isSpent && tallies.rounds < mostRounds);
  ) {
    kept.forEach((chain, i) => {
      round(chain, safe, tallies.totals[i]);
      observe(chain.state, tallies.totals[i]);
    });
    tallies.endRound();
    budget.report({ done: 1 - budget.left / all });
    if (tallies.rounds < look || budget.isTimed) continue;
    if (isGoodEnough(tallies.summary(), atoms, kept.length * tallies.rounds)) break;
    look *= NEXT_LOOK;
  }
  const summary = tallies.summary();
  if (!mode.isSettled || feasible.length < 2) summary.distrust();
  return { summary, rounds: tallies.rounds };
}

function isGoodEnough(
  { marginals, spread }: ChainSummary,
  atoms: readonly number[],
  sweeps: number,
): boolean {
  const { error, share } = GOOD_ENOUGH;
  return atoms.every((count, place) => {
    const at = trueValue(place);
    return (
      count === 0 ||
      spread([at]).error <= Math.min(error, share * marginals[at] + 1.5 / (sweeps * count))
    );
  });
}
