import { valueCount, valueStarts } from "../../engines/network/graph/network.js";
import { range, sum } from "../../support/numeric.js";
import type { Spread } from "../method.js";

export const CHAINS = 8;
/** Chains disagree if their means of one probability span more than this, and more than chance explains. */
const DISAGREEMENT = 0.25;
/** Or if they span this much, and vary so many times more between chains than within them. */
const [SMALL_DISAGREEMENT, STUCK] = [0.1, 50];
/** With fewer rounds, chains that agree may only have started alike. */
const FEW_ROUNDS = 20;

/** A shift of all chains by over `errors` standard errors is a drift. A drift above `most` marks them as too short. */
const DRIFT = { errors: 4, most: 0.005 };

/** Each chain's mean of each value, over the first so many rounds. */
interface Means {
  readonly rounds: number;
  readonly byChain: readonly Float64Array[];
}

/** By chain, the sum of the conditionals that each value was drawn from (Rao–Blackwell; Gelfand and Smith, 1990). */
export class Tallies {
  rounds = 0;
  readonly totals: Float64Array[];
  /** The means at the last two rounds that were powers of two. The earlier covers a quarter to half of the rounds. */
  #marks: Means[] = [];

  /** `atoms` gives the number of atoms that each value is averaged over, where that is not 1. */
  constructor(
    private readonly sizes: Int32Array,
    chains = CHAINS,
    private readonly atoms?: readonly number[],
  ) {
    this.totals = range(chains).map(() => new Float64Array(valueCount(sizes)));
  }

  endRound(): void {
    this.rounds++;
    const isMark = this.rounds > FEW_ROUNDS / 4 && Number.isInteger(Math.log2(this.rounds));
    if (isMark) this.#marks = [...this.#marks.slice(-1), this.#means()];
  }

  summary(): ChainSummary {
    return new ChainSummary(this.#means(), this.#marks[0], this.atoms);
  }

  #means(): Means {
    const start = valueStarts(this.sizes);
    const byChain = this.totals.map((totals) => {
      const own = totals.slice();
      for (let v = 0; v < this.sizes.length; v++) {
        let draws = 0;
        for (let at = start[v]; at < start[v + 1]; at++) draws += own[at];
        for (let at = start[v]; at < start[v + 1]; at++) own[at] /= draws || 1;
      }
      return own;
    });
    return { rounds: this.rounds, byChain };
  }
}

/** Marginals, with errors from the spread between chains, which reveals a stuck chain (as in Gelman and Rubin, 1992). */
export class ChainSummary {
  readonly marginals: Float64Array;
  #isShort = false;

  constructor(
    private readonly all: Means,
    private readonly early: Means | undefined,
    private readonly atoms?: readonly number[],
  ) {
    const { byChain } = all;
    this.marginals = byChain[0].map((_, at) => sum(byChain.map((own) => own[at])) / byChain.length);
  }

  readonly spread = (places: readonly number[]): Spread => {
    const { rounds } = this.all;
    const means = meansOver(this.all, places);
    const chains = means.length;
    const mean = sum(means) / chains;
    const between = sum(means.map((own) => (own - mean) ** 2)) / (chains - 1);
    // A few chains may agree by chance, so the variance within chains then serves as a floor.
    const within = this.#within(places, means);
    const variance = chains < CHAINS && within < Infinity ? Math.max(between, within) : between;
    const drift = this.atoms ? this.#drift(places, means) : 0;
    const error = Math.hypot(
      Math.sqrt(variance / chains),
      drift,
      // An event that no chain has met may still have about the probability of one draw.
      1 / (chains * rounds * (this.atoms?.[places[0]] ?? 1)),
    );
    const [low, high] = [Math.min(...means), Math.max(...means)];
    const isDisputed =
      high - low > Math.max(DISAGREEMENT, 3 / Math.sqrt(rounds)) ||
      (high - low > SMALL_DISAGREEMENT && between > STUCK * within);
    const doubt =
      rounds < FEW_ROUNDS || this.#isShort || drift > DRIFT.most
        ? "short"
        : isDisputed
          ? "disputed"
          : undefined;
    return { error, range: [low, high], doubt };
  };

  /** Marks every value as doubtful, for chains that had not finished burning in when the tally began. */
  distrust(): void {
    this.#isShort = true;
  }

  /** Whether this holds for the spread of every single value. */
  every(holds: (spread: Spread) => boolean): boolean {
    return this.marginals.every((_, at) => holds(this.spread([at])));
  }

  /** How far all chains have moved together since their early rounds, if chance does not explain it. */
  #drift(places: readonly number[], means: readonly number[]): number {
    const shifts = this.early
      ? meansOver(this.early, places).map((own, chain) => means[chain] - own)
      : [0, 0];
    const shift = sum(shifts) / shifts.length;
    const variance =
      sum(shifts.map((own) => (own - shift) ** 2)) / (shifts.length - 1) / shifts.length;
    return shift ** 2 > DRIFT.errors ** 2 * variance ? Math.abs(shift) : 0;
  }

  /** The variance v of a chain's mean over n rounds, from its mean over the first m: Var(difference) = v (n − m) / m. */
  #within(places: readonly number[], means: readonly number[]): number {
    const { all, early } = this;
    if (!early || early.rounds === all.rounds) return Infinity;
    const squares = meansOver(early, places).map((own, chain) => (own - means[chain]) ** 2);
    return ((sum(squares) / means.length) * early.rounds) / (all.rounds - early.rounds);
  }
}

function meansOver({ byChain }: Means, places: readonly number[]): number[] {
  return byChain.map((own) => places.reduce((total, at) => total + own[at], 0) / places.length);
}
