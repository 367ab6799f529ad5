import { type Mixing, worstOf } from "../mcmc/diagnostics.js";
import { burnIn, type MarkovChain, runChains } from "../mcmc/driver.js";
import type { Estimates } from "../mcmc/estimates.js";
import type { Simulator } from "../methods/method.js";
import type { Budget } from "../support/budget.js";
import { range, sum } from "../support/numeric.js";
import type { Sample } from "./likelihood.js";
import type { FeatureMap } from "./parameters.js";

const CHAINS = 4;
/** Chains burn in for at most this share of their rounds, or for so many if that is more. */
const BURN_IN = { share: 0.2, rounds: 6 };
/** A chain is ended once a count is this many times the data's, with so much to spare. */
const ESCAPED = { times: 20, spare: 2000 };

/** The counts of the parameters under the model, summed over all worlds of the data. */
export interface Moments {
  readonly mean: Float64Array;
  readonly covariance: readonly Float64Array[];
  /** The least and the greatest sum that the draws allow. */
  readonly least: Float64Array;
  readonly most: Float64Array;
  /** One estimate of `mean` from each chain. */
  readonly byChain: readonly Float64Array[];
  /** The coordinates whose counts no chain of some sample has changed, where hard formulas may be the cause. */
  readonly frozen: ReadonlySet<number>;
  /** The worst among the counts of all samples. */
  readonly mixing: () => Mixing;
}

/** One sample, with its features' coordinates and the means to draw worlds of it. */
export interface Drawable {
  readonly sample: Sample;
  readonly map: FeatureMap;
  readonly simulatorAt: (point: Float64Array) => Simulator;
}

export function parameterCounts(
  map: FeatureMap,
  counts: ArrayLike<number>,
  size: number,
): Float64Array {
  const totals = new Float64Array(size);
  map.addTo(totals, counts, 1);
  return totals;
}

/** Runs chains from the observed worlds, for about so many draws of each sample. */
export function momentsAt(
  sources: readonly Drawable[],
  point: Float64Array,
  draws: number,
  budget: Budget,
): Moments {
  const vector = (): Float64Array => new Float64Array(point.length);
  const runs: Estimates[] = [];
  const moments = {
    mean: vector(),
    covariance: [...point].map(vector),
    least: vector(),
    most: vector(),
    byChain: range(CHAINS).map(vector),
    frozen: new Set<number>(),
    mixing: () => worstOf(runs.map((run) => run.overall())),
  };
  for (const source of sources) {
    const { worlds } = source.sample;
    const simulator = source.simulatorAt(point);
    const rounds = Math.ceil(draws / CHAINS);
    const started = range(CHAINS).map((c) =>
      byParameter(simulator.chainFrom(worlds[c % worlds.length]), source.map, point.length),
    );
    burnIn(started, budget, { mostRounds: Math.max(BURN_IN.rounds, BURN_IN.share * rounds) });
    const run = runChains(started, budget, { mostRounds: rounds, keepsAll: true });
    const chains = run.statistics.batches;
    runs.push(run);
    const all = chains.flat();
    const meanOf = (own: readonly Float64Array[]): Float64Array =>
      vector().map((_, i) => sum(own.map((counts) => counts[i])) / own.length);
    const means = chains.map(meanOf);
    const mean = meanOf(means);
    mean.forEach((centre, i) => {
      const isStill = (own: readonly Float64Array[]): boolean =>
        own.every((counts) => counts[i] === own[0][i]);
      if (simulator.mayFreeze && chains.every(isStill)) moments.frozen.add(i);
      moments.mean[i] += worlds.length * centre;
      moments.least[i] +=
        worlds.length * all.reduce((low, counts) => Math.min(low, counts[i]), Infinity);
      moments.most[i] +=
        worlds.length * all.reduce((high, counts) => Math.max(high, counts[i]), -Infinity);
      means.forEach((own, c) => (moments.byChain[c][i] += worlds.length * own[i]));
      const row = moments.covariance[i];
      for (const counts of all) {
        const weight = (worlds.length * (counts[i] - centre)) / (all.length - 1);
        for (let j = 0; j < row.length; j++) row[j] += weight * (counts[j] - mean[j]);
      }
    });
    budget.spend(all.length * point.length ** 2);
  }
  return moments;
}

/** The chain with the counts of the parameters as its statistics. It stands still once those have run far from the data. */
function byParameter(chain: MarkovChain, map: FeatureMap, size: number): MarkovChain {
  const statistics = (): Float64Array => parameterCounts(map, chain.statistics(), size);
  const observed = statistics();
  // Worlds that have filled up are dear to sweep, and have nothing more to tell.
  const hasEscaped = (count: number, j: number): boolean =>
    Math.abs(count) > ESCAPED.times * Math.abs(observed[j]) + ESCAPED.spare;
  return {
    statistics,
    tune: () => chain.tune(),
    advance: (budget) => statistics().some(hasEscaped) || chain.advance(budget),
  };
}
