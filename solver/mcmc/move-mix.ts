import type { Budget } from "../support/budget.js";
import { maximum, sum } from "../support/numeric.js";
import type { Random } from "../support/random.js";

/** What a mix needs of the chain that it moves. */
export interface Movable {
  readonly random: Random;
  /** One Gibbs sweep. Returns false if the time is up. */
  sweep(budget: Budget, tally?: Float64Array): boolean;
  /** Charges the work of its moves. */
  settle(budget: Budget): void;
  statistics(): ArrayLike<number>;
}

/** A Metropolis–Hastings move that a chain makes beside its Gibbs sweeps. */
export interface Move<Walker> {
  /** What it does, as in "exchange". */
  readonly name: string;
  /** About the steps of one try, until those have been measured. */
  readonly price: number;
  /** Tries it once. Returns whether it was accepted, and took the chain where sweeps would hardly go. */
  readonly attempt: (walker: Walker) => boolean;
}

/** What a move, or the sweep, has done while the chains were burning in. */
interface Achievement {
  tries: number;
  steps: number;
  successes: number;
  /**
   * For each statistic, the sum of its squared falls and then that of its squared rises. Older rounds count for less, here
   * and in `recentSteps`.
   */
  readonly jumps: number[];
  recentSteps: number;
}

/** How much work is spent on finding out which moves are useful. */
export interface Patience {
  /** If no move ever succeeds, their trial work per round is halved once they have together used the work of so many sweeps. */
  readonly sweeps: number;
  /** The tuning goes on for so many steps, or so many rounds. */
  readonly steps: number;
  readonly rounds: number;
}

/** The least share of the work that the sweep gets, as only it gives estimates. */
const LEAST_SWEEP = 0.08;
/** Where a round would take more steps than this, that share grows up to a half, so that a budget still buys some rounds. */
const LONG_ROUND = 5e6;
/**
 * This share of the work is divided evenly among the moves that succeed, since a move may help in ways that no statistic
 * shows.
 */
const EVEN_SHARE = 0.15;
/** That share is smaller for a move that succeeds less than once in so many sweeps' worth of work. */
const RARE = 10;

/**
 * Divides a chain's work among its Gibbs sweep and its moves. Each statistic has an equal part of the work to give out. It
 * gives it in proportion to the squared changes that each move makes in it per step of work (Pasarica and Gelman, 2010). A
 * move that never succeeds is tried less and less. After tuning, the rates are fixed, so the chain samples the right
 * distribution.
 */
export class MoveMix<Walker> {
  /** By move: the mean number of tries in a round. */
  readonly rates: number[];
  readonly achieved: readonly Achievement[];
  readonly #sweep = noAchievement();

  constructor(
    readonly moves: readonly Move<Walker>[],
    private readonly patience: Patience,
  ) {
    [this.rates, this.achieved] = [moves.map(() => 0), moves.map(noAchievement)];
  }

  /** Whether it has been tuned for long enough to know its moves. */
  get isTuned(): boolean {
    const steps = this.#sweep.steps + sum(this.achieved.map((own) => own.steps));
    return steps >= this.patience.steps || this.#sweep.tries >= this.patience.rounds;
  }

  /** Whether the moves do more for the statistics than the sweep does. */
  isNeeded = false;
  /** About the work of a round, in sweeps. */
  sweepsPerRound = 1;

  /** One round: a sweep, and then the moves. If it `isTuning`, their rates are then fitted to all rounds so far. */
  round(
    chain: Movable,
    walker: Walker,
    budget: Budget,
    isTuning: boolean,
    tally?: Float64Array,
  ): void {
    let [spent, last] = [budget.spent, isTuning ? chain.statistics() : []];
    const record = (own: Achievement, tries: number, successes: number): void => {
      const [now, steps] = [chain.statistics(), budget.spent - spent];
      [own.tries, own.steps] = [own.tries + tries, own.steps + steps];
      own.successes += successes;
      own.recentSteps += steps;
      for (let j = 0; successes > 0 && j < now.length; j++) {
        const at = 2 * j + Number(now[j] > last[j]);
        own.jumps[at] = (own.jumps[at] ?? 0) + (now[j] - last[j]) ** 2;
      }
      [spent, last] = [budget.spent, now];
    };

    if (!chain.sweep(budget, tally)) return;
    if (isTuning) record(this.#sweep, 1, 1);
    for (let m = 0; m < this.moves.length; m++) {
      const wanted = Math.floor(this.rates[m] + chain.random());
      let [tries, successes] = [0, 0];
      for (; tries < wanted && !budget.isUp; tries++) {
        if (this.moves[m].attempt(walker)) successes++;
        chain.settle(budget);
      }
      if (isTuning && tries > 0) record(this.achieved[m], tries, successes);
    }
    if (isTuning) this.#tune();
  }

  #tune(): void {
    const [{ moves, achieved }, patience] = [this, this.patience.sweeps];
    const all = [this.#sweep, ...achieved];
    const sweep = this.#sweep.steps / this.#sweep.tries;
    const [ownShare, ...shares] = sharesByJumps(all);
    const even = achieved.map(({ successes, steps }) =>
      Math.min(1, (RARE * successes * sweep) / (1 + steps)),
    );
    const sweepShare = Math.max(
      LEAST_SWEEP,
      Math.min(0.5, sweep / LONG_ROUND),
      (1 - EVEN_SHARE) * ownShare,
    );
    const scale = Math.min(1, (1 - sweepShare) / (1 - (1 - EVEN_SHARE) * ownShare));
    this.isNeeded = ownShare < 0.5;
    this.sweepsPerRound = (1 - EVEN_SHARE) / sweepShare;
    achieved.forEach(({ tries, steps }, m) => {
      const earned = (1 - EVEN_SHARE) * shares[m] + (EVEN_SHARE * even[m]) / Math.max(1, sum(even));
      // `trial` is work that a move gets without having earned it, measured in sweeps. At first all moves together get one
      // sweep's worth, and a move gets less the more it has used.
      const trial = patience / (moves.length * (patience + (moves.length * steps) / sweep));
      const price = (moves[m].price + steps) / (1 + tries);
      const rate = (((scale * earned) / sweepShare + trial) * sweep) / price;
      // A price may be far too low, so no move is tried often before it has been measured.
      this.rates[m] = Math.min(rate, 1 + 4 * tries);
    });
    // The first rounds, in which a chain is still drifting, count for ever less.
    const kept = 1 - 2 / (3 + this.#sweep.tries);
    for (const own of all) {
      own.recentSteps *= kept;
      own.jumps.forEach((jump, j) => (own.jumps[j] = kept * jump));
    }
  }
}

function noAchievement(): Achievement {
  return { tries: 0, steps: 0, successes: 0, jumps: [], recentSteps: 0 };
}

/**
 * For the sweep and each move, its share of the squared jumps per step of work, averaged over the statistics that change at
 * all. Only the smaller of the falls and the rises counts, so that a one-way drift from the starting world earns nothing.
 */
function sharesByJumps(all: readonly Achievement[]): number[] {
  const votes = all.map(() => 0);
  for (let at = 0; at < maximum(all.map(({ jumps }) => jumps.length)); at += 2) {
    const speeds = all.map(
      ({ jumps, recentSteps }) => Math.min(jumps[at] ?? 0, jumps[at + 1] ?? 0) / (1 + recentSteps),
    );
    const total = sum(speeds);
    if (total > 0) speeds.forEach((speed, m) => (votes[m] += speed / total));
  }
  const total = sum(votes);
  return votes.map((vote, m) => (total > 0 ? vote / total : Number(m === 0)));
}
