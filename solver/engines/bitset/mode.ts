import type { Budget } from "../../support/budget.js";
import { getOrCreate, once } from "../../support/collections.js";
import { sum } from "../../support/numeric.js";
import { SAMPLING, SCHEDULE } from "../../support/thresholds.js";
import { BaseDistribution } from "./base-distribution.js";
import { popcount, type Relation } from "./bits.js";
import { Chain, visitRate, watchedOf } from "./chain.js";
import { dyadCount } from "./dyads.js";
import { type Integral, Integration } from "./integration.js";
import type { RelationalModel } from "./model.js";
import { resampleRows, rowTypes } from "./resample-rows.js";
import { type Scoring, STEPS_PER_VISIT } from "./scoring.js";
import { drawState, expectationsOf, type Start } from "./starts.js";

/** Burn-in runs batches of rounds that double from the first size; if rounds are cheap, at least to the second. */
const [FIRST_BLOCK, AMPLE_BLOCK] = [3, 48];
/** The sweeps over which a world that breaks hard formulas is annealed from a high temperature. */
const COOLING = 30;
/** Two densities belong to one mode if they differ by less than `deviations` deviations plus `share` of their size. */
const ALIKE = { deviations: 4, share: 0.1 };
/** A lag above `nats` that keeps `share` of its size when the pass is made longer indicates a phase transition. */
const STUBBORN = { nats: 10, share: 0.7 };

/** An integration is abandoned once it costs this many times the expected work of its sweeps one way. */
const RUNAWAY = 12;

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
    return dyadCount(kind, sizes) * share * each;
  });
  // Counting every term in a whole world is needed only now and then, so its cost is spread over the sweeps.
  const counting =
    sum(model.terms.map(({ matcher }) => matcher.cost(density))) / SAMPLING.leastSweeps;
  return sum(costs) + counting + 60 * ground.network.scopes.length;
}

/** A sweep, and some rows resampled. */
export function round(chain: Chain, budget: Budget, tally?: Float64Array): boolean {
  resampleRows(chain, budget);
  return chain.sweep(budget, tally);
}

/** A chain from a start, cooled if that breaks a hard formula. */
export function chainFrom(
  scoring: Scoring,
  start: Start,
  budget: Budget,
  random: () => number,
): Chain {
  const chain = new Chain(
    scoring,
    drawState(scoring.model, start, random),
    expectationsOf(scoring.model, start),
    random,
  );
  if (
    chain.state.isFeasible ||
    (chain.sweep(budget) && chain.sweep(budget) && chain.state.isFeasible)
  ) {
    return chain;
  }
  for (let i = 0; i <= COOLING && !budget.isUp; i++) {
    chain.beta = scoring.penalty ** (i / COOLING - 1);
    chain.tune();
    chain.sweep(budget);
  }
  chain.beta = 1;
  return chain;
}

function densitiesOf({ state }: Chain): number[] {
  return state.model.kinds.flatMap((kind) => state.densities(kind));
}

interface MeanAndDeviation {
  readonly mean: number;
  readonly deviation: number;
}

function momentsOf(values: readonly number[]): MeanAndDeviation {
  const mean = sum(values) / values.length;
  return {
    mean,
    deviation: Math.sqrt(
      sum(values.map((value) => (value - mean) ** 2)) / Math.max(1, values.length - 1),
    ),
  };
}

/** Where one start leads: the worlds that a local chain reaches from it. */
export class Mode {
  /** The rounds that burning in took, and whether its score had come to rest by then. */
  burnIn = 0;
  isSettled = false;
  /** The steps of a round. */
  cost: number;
  estimate: Integral | undefined;
  /** Its path to the base distribution meets a transition, so that more sweeps will not help. */
  isStubborn = false;
  /** The way back from the base distribution led elsewhere. */
  isLost = false;
  readonly pilot: Chain;
  private readonly budget: Budget;
  #score: MeanAndDeviation | undefined;
  #densities: MeanAndDeviation[] = [];
  #integration: Integration | undefined;

  /** Burns a chain in, within the budget. */
  constructor(
    scoring: Scoring,
    readonly start: Start,
    budget: Budget,
    random: () => number,
  ) {
    this.budget = budget.safeFor(Infinity);
    this.cost = sweepCost(scoring.model, start);
    this.pilot = chainFrom(scoring, start, budget, random);
    for (let block = FIRST_BLOCK; ; block *= 2) {
      this.watch(block, budget);
      const next = 2 * block * this.cost;
      if (
        next >= budget.left ||
        (this.isSettled &&
          (block >= AMPLE_BLOCK ||
            next > (scoring.model.hasPenalties ? SCHEDULE.instant : SCHEDULE.negligible)))
      ) {
        return;
      }
    }
  }

  /** Runs the pilot chain for more rounds, to measure the mode's score, densities and cost and see if it has settled. */
  watch(rounds: number, budget: Budget): void {
    const { pilot } = this;
    const first = budget.spent;
    let isTuned = true;
    const seen: number[][] = [];
    do {
      isTuned = pilot.tune() && isTuned;
      round(pilot, budget);
    } while (seen.push([pilot.score, ...densitiesOf(pilot)]) < rounds && !budget.isUp);
    const [score, ...densities] = seen[0].map((_, i) => momentsOf(seen.map((values) => values[i])));
    const isLevel =
      this.#score !== undefined &&
      Math.abs(score.mean - this.#score.mean) <= 2 * score.deviation + 1 &&
      this.#hasDensities(densities, 2);
    if (!budget.isUp) {
      this.isSettled = (isTuned && isLevel) || (this.isSettled && this.#integration !== undefined);
    }
    [this.#score, this.#densities, this.cost] = [
      score,
      densities,
      Math.max(budget.isUp ? this.cost : 0, (budget.spent - first) / seen.length),
    ];
    this.burnIn += seen.length;
  }

  /** Its log Z for weighing it against others. */
  get weight(): { readonly logZ: number; readonly error: number } {
    if (this.estimate) return this.isStubborn ? this.estimate.cautious : this.estimate;
    const { lower, upper } = this.enclosure();
    return { logZ: (lower + upper) / 2, error: Math.abs(upper - lower) / 2 };
  }

  /** Rough ends for its log Z, from one world. */
  readonly enclosure = once(() => {
    const { lower, upper } = this.#path.enclosure;
    const noise = ALIKE.deviations * (1 + (this.#score?.deviation ?? 0));
    return { lower: lower - noise, upper: upper + noise };
  });

  /**
   * The mode's integration, which has a chain of its own. Resampling rows moves individuals between hidden labels, so
   * where the pilot has done that, a fresh chain is started. If that misses the mode, the labels are not used.
   */
  get #path(): Integration {
    if (this.#integration) return this.#integration;
    const { pilot, start, budget } = this;
    let [chain, hasLabels] = [pilot.fork(), this.hasLabels];
    if (hasLabels && rowTypes(pilot.state.model).length > 0) {
      const fresh = chainFrom(pilot.scoring, start, budget, pilot.random);
      for (let i = 0; i < 2 * FIRST_BLOCK; i++) fresh.sweep(budget);
      hasLabels = fresh.state.isFeasible && this.holds(fresh);
      if (hasLabels) chain = fresh;
    }
    return (this.#integration = new Integration(
      chain,
      new BaseDistribution(chain.state, chain.unrest, hasLabels ? start.labels : []),
      hasLabels,
    ));
  }

  /** Whether a chain's current densities are those of this mode. */
  holds(chain: Chain): boolean {
    return this.#hasDensities(densitiesOf(chain).map((mean) => ({ mean, deviation: 0 })));
  }

  get hasLabels(): boolean {
    return this.start.labels.some((own) => own?.some((label) => label > 0));
  }

  /**
   * Whether two modes have the same densities. Hard formulas can confine a chain with hidden labels to a small part of
   * its mode, so there a mode with labels and one without are both kept, and their estimates compete.
   */
  resembles(other: Mode): boolean {
    const areRivals = this.hasLabels !== other.hasLabels && this.pilot.state.model.hasPenalties;
    return !areRivals && this.#hasDensities(other.#densities);
  }

  /** Estimates its log Z anew. If the chain strays into far denser, and so slower, worlds, the mode is marked lost. */
  integrate(sweeps: number, budget: Budget): void {
    this.enclosure();
    const end = budget.spent + RUNAWAY * (sweeps + 4) * this.cost;
    const [old, found] = [
      this.estimate,
      this.#path.run(
        sweeps,
        budget.until(() => budget.spent > end),
      ),
    ];
    this.estimate = found ?? old;
    if (budget.spent > end) [this.isStubborn, this.isLost] = [true, true];
    if (!found) return;
    this.isStubborn =
      old !== undefined && found.lag > STUBBORN.nats && found.lag > STUBBORN.share * old.lag;
    this.isLost = !this.holds(this.#path.chain);
  }

  #hasDensities(others: readonly MeanAndDeviation[], strictness = 1): boolean {
    const { kinds, sizes } = this.pilot.state.model;
    const dyads = kinds.flatMap((kind) => kind.atoms.map(() => dyadCount(kind, sizes)));
    return this.#densities.every(({ mean, deviation }, i) => {
      const [low, high] = [Math.min(mean, others[i].mean), Math.max(mean, others[i].mean)];
      // A short run may have seen less spread than independent atoms have.
      const middle = (low + high) / 2;
      const spread = Math.max(
        Math.hypot(deviation, others[i].deviation),
        dyads[i] > 1 ? Math.sqrt((middle * (1 - middle)) / dyads[i]) : 0,
      );
      return (
        strictness * (high - low) <=
        ALIKE.deviations * spread + ALIKE.share * Math.min(low, 1 - high)
      );
    });
  }
}
