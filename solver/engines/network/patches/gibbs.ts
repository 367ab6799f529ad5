import type { Budget } from "../../../support/budget.js";
import { WITHIN } from "../../../support/thresholds.js";
import type { Structure, World } from "../graph/network.js";
import { growPatches, strengthsOf } from "./grow.js";
import { Patch } from "./patch.js";

/** The caps on a patch's buckets that sweeps take in turn. Small patches are quick, and large ones cross barriers. */
const CAPS = [16, 1024, 64, 1024];
/** Scope places in all the covers that are kept, and the most covers. */
const [MOST_PLACES, MOST_COVERS] = [4e6, 24];

/** Patches that cover the variables. */
export interface Cover {
  readonly patches: readonly Patch[];
}

/**
 * Gibbs sampling by patches: each patch is drawn exactly, by elimination, given the rest. That crosses the
 * hard formulas and strong ties within a patch, and the patches differ from sweep to sweep.
 */
export class Gibbs {
  readonly #covers: Cover[] = [];
  readonly #strengths: Float64Array;
  readonly #start: number;
  #growing = 0;
  #sweeps = 0;

  constructor(
    private readonly network: Structure,
    private readonly tables: Float64Array,
    private readonly budget: Budget,
    private readonly random: () => number,
  ) {
    this.#strengths = strengthsOf(network, tables);
    this.#start = budget.spent;
  }

  /** The next cover in turn. A new one is grown while that has taken a small part of the work. */
  nextCover(): Cover {
    const { network, budget, random } = this;
    const covers = this.#covers;
    const before = budget.spent;
    const hasRoom =
      covers.length < MOST_COVERS && (covers.length + 1) * network.scopes.length <= MOST_PLACES;
    if (
      covers.length > 0 &&
      (!hasRoom ||
        (covers.length > 1 && this.#growing > WITHIN.growingPatches * (before - this.#start)))
    ) {
      return covers[this.#sweeps++ % covers.length];
    }
    const options = {
      cap: CAPS[covers.length % CAPS.length],
      strengths: this.#strengths,
      overlap: true,
      random,
    };
    const patches = growPatches(network, options, budget).map(
      (order) => new Patch(network, order, budget),
    );
    this.#growing += budget.spent - before;
    return covers[covers.push({ patches }) - 1];
  }

  /** Sweeps while the inverse temperature rises from `warm` to `cold`, over all of an allowance. */
  anneal(world: World, warm: number, cold: number, allowance: Budget): void {
    for (const [start, steps] = [allowance.spent, allowance.left]; !allowance.isSpent;) {
      const done = (allowance.spent - start) / steps;
      this.sweep(this.nextCover(), world, undefined, warm * (cold / warm) ** done);
    }
  }

  /** Draws every patch anew, at an inverse temperature. Adds the conditionals to `marginals`. */
  sweep({ patches }: Cover, world: World, marginals?: Float64Array, coldness = 1): void {
    for (const patch of patches) {
      patch.condition(this.tables, world, coldness);
      patch.passes.sum(patch.tables);
      patch.sample(world, this.random, marginals);
    }
  }
}
