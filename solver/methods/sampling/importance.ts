import type { Proposal } from "../../engines/network/elimination/proposal.js";
import type { Chained } from "../../engines/network/graph/chains.js";
import { factorCount, type World } from "../../engines/network/graph/network.js";
import { scoreOfWorld } from "../../engines/network/graph/scores.js";
import type { Budget } from "../../support/budget.js";
import type { Random } from "../../support/random.js";

/**
 * Importance sampling from weighted mini-buckets (Liu, Fisher and Ihler, 2015). Each drawn world has the weight
 * exp(score) / P(world), whose mean is Z.
 */
export class Importance {
  draws = 0;
  /** The greatest log weight so far, and the sums of the weights and their squares relative to it. */
  #top = -Infinity;
  #sum = 0;
  #squares = 0;
  readonly #candidate: World;

  constructor(
    private readonly chained: Chained,
    private readonly tables: Float64Array,
    private readonly proposal: Proposal,
    private readonly budget: Budget,
  ) {
    this.#candidate = new Int32Array(chained.network.sizes.length);
  }

  /** The steps of one draw. */
  get cost(): number {
    return this.proposal.cost + 15 * factorCount(this.chained.network);
  }

  /**
   * Without the scores' constant; −∞ while every draw has been impossible. The log of a mean is too low by half its
   * variance. That is added back, as it would pile up over many pieces while their errors cancel.
   */
  get logZ(): number {
    const plain = this.#top + Math.log(this.#sum / this.draws);
    return plain > -Infinity ? plain + this.logZError ** 2 / 2 : plain;
  }

  /** The number of equally weighted draws that these are worth. */
  get effectiveDraws(): number {
    return this.#sum > 0 ? this.#sum ** 2 / this.#squares : 0;
  }

  get logZError(): number {
    return Math.sqrt(Math.max(0, 1 / this.effectiveDraws - 1 / this.draws));
  }

  /**
   * Metropolis–Hastings steps (Hastings, 1970) that offer independent draws in place of a chain's world, and so let it
   * change modes. An `impossible` world takes the first possible draw. Returns how many draws were accepted.
   */
  jump(world: World, tries: number, random: Random, impossible = false): number {
    const candidate = this.#candidate;
    this.chained.complete(world);
    let current = impossible
      ? -Infinity
      : this.#logWeight(world, this.proposal.logProbability(world));
    let taken = 0;
    for (let i = 0; i < tries; i++) {
      const logProbability = this.proposal.draw(candidate, random);
      const offered =
        logProbability > -Infinity ? this.#logWeight(candidate, logProbability) : -Infinity;
      this.#record(offered);
      if (!(Math.log(random()) < offered - current)) continue;
      world.set(candidate);
      current = offered;
      taken++;
    }
    return taken;
  }

  #logWeight(world: World, logProbability: number): number {
    this.budget.spend(this.cost - this.proposal.cost);
    return scoreOfWorld(this.chained.network, this.tables, world) - logProbability;
  }

  #record(logWeight: number): void {
    this.draws++;
    if (logWeight === -Infinity) return;
    if (logWeight > this.#top) {
      const scale = Math.exp(this.#top - logWeight);
      [this.#top, this.#sum, this.#squares] = [
        logWeight,
        this.#sum * scale,
        this.#squares * scale * scale,
      ];
    }
    const weight = Math.exp(logWeight - this.#top);
    this.#sum += weight;
    this.#squares += weight * weight;
  }
}
