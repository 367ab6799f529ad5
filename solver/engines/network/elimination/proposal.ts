import { draw, type Random } from "../../../support/random.js";
import { largestSize, type World } from "../graph/network.js";
import type { MiniBuckets } from "./mini-buckets.js";

/**
 * The distribution that mini-buckets suggest: in the reverse order of elimination, each variable follows
 * the weighted mixture of its mini-buckets' conditionals. No world's importance weight passes their
 * bound on Z (Liu, Fisher and Ihler, NIPS 2015).
 */
export class Proposal {
  readonly #mixture: Float64Array;
  readonly #conditional: Float64Array;
  /** The steps of one walk. */
  readonly cost: number;

  constructor(private readonly buckets: MiniBuckets) {
    const { structure, variable, scopes, inputs } = buckets.plan;
    const most = largestSize(structure);
    [this.#mixture, this.#conditional] = [new Float64Array(most), new Float64Array(most)];
    this.cost = 50 + 70 * variable.length + 4 * scopes.length + 15 * inputs.length;
  }

  /** Draws a world, and returns the logarithm of its probability: −∞ if it has run into an impossible entry. */
  draw(world: World, random: Random): number {
    return this.#walk(world, (size) => draw(this.#mixture, size, random));
  }

  logProbability(world: World): number {
    return this.#walk(world, undefined);
  }

  /** Takes the likeliest value of each variable in turn. */
  decode(world: World): World {
    const mixture = this.#mixture;
    this.#walk(world, (size) =>
      mixture.subarray(0, size).reduce((best, p, x) => (p > mixture[best] ? x : best), 0),
    );
    return world;
  }

  #walk(world: World, choose: ((size: number) => number) | undefined): number {
    const { passes, plan, weighting } = this.buckets;
    const { variable, structure } = plan;
    const [mixture, conditional] = [this.#mixture, this.#conditional];
    let logProbability = 0;
    for (let bucket = variable.length - 1; bucket >= 0;) {
      const v = variable[bucket];
      const size = structure.sizes[v];
      for (let x = 0; x < size; x++) mixture[x] = 0;
      for (; variable[bucket] === v; bucket--) {
        passes.arithmetic.scoresGiven(bucket, world, conditional);
        // A value that one mini-bucket rules out is impossible, so the others need not propose it.
        for (let x = 0; x < size; x++) if (conditional[x] === -Infinity) mixture[x] = -Infinity;
        passes.arithmetic.normalize(bucket, conditional);
        for (let x = 0; x < size; x++) mixture[x] += weighting.weights[bucket] * conditional[x];
      }
      let total = 0;
      for (let x = 0; x < size; x++) total += mixture[x] = Math.max(0, mixture[x]);
      for (let x = 0; x < size && total > 0; x++) mixture[x] /= total;
      if (choose) world[v] = choose(size);
      logProbability += Math.log(mixture[world[v]]);
    }
    passes.budget.spend(this.cost);
    return logProbability;
  }
}
