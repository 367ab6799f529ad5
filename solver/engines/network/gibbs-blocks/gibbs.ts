import type { Budget } from "../../../support/budget.js";
import type { Random } from "../../../support/random.js";
import { WITHIN } from "../../../support/thresholds.js";
import type { Structure, World } from "../graph/network.js";
import { BlockWorkspace, GibbsBlock } from "./block.js";
import { growBlocks, strengthsOf } from "./grow.js";

/** The most entries in a bucket, for successive covers. Small Gibbs blocks are quick, and large ones mix better. */
const CAPS = [16, 1024, 64, 1024];
/** Limits on the stored covers: their number times the total length of the factors' scopes, and their number. */
const [MOST_PLACES, MOST_COVERS] = [4e6, 24];

/** Gibbs blocks that together contain every variable. */
export interface Cover {
  readonly blocks: readonly GibbsBlock[];
}

/**
 * Blocked Gibbs sampling (Jensen, Kjærulff and Kong, 1995): each block is drawn exactly, by elimination, given the
 * rest. Variables that hard formulas or strong weights tie can then change together. Blocks differ between sweeps.
 */
export class Gibbs {
  readonly #covers: Cover[] = [];
  readonly #workspace: BlockWorkspace;
  readonly #strengths: Float64Array;
  readonly #start: number;
  #growing = 0;
  #sweeps = 0;

  constructor(
    private readonly network: Structure,
    private readonly tables: Float64Array,
    private readonly budget: Budget,
    private readonly random: Random,
  ) {
    this.#strengths = strengthsOf(network, tables);
    this.#workspace = new BlockWorkspace(network);
    this.#start = budget.spent;
  }

  /** Grows a new cover while growing has taken only a small share of the work, and otherwise reuses one in turn. */
  nextCover(): Cover {
    const { network, budget, random } = this;
    const covers = this.#covers;
    const before = budget.spent;
    const hasRoom =
      covers.length < MOST_COVERS && (covers.length + 1) * network.scopes.length <= MOST_PLACES;
    if (
      covers.length > 0 &&
      (!hasRoom ||
        (covers.length > 1 && this.#growing > WITHIN.growingBlocks * (before - this.#start)))
    ) {
      return covers[this.#sweeps++ % covers.length];
    }
    const options = {
      cap: CAPS[covers.length % CAPS.length],
      strengths: this.#strengths,
      overlap: true,
      random,
    };
    const blocks = growBlocks(network, options, budget).map(
      (order) => new GibbsBlock(this.#workspace, order, budget),
    );
    this.#growing += budget.spent - before;
    return covers[covers.push({ blocks }) - 1];
  }

  /** Sweeps while the inverse temperature rises from `warm` to `cold`, over all of an allowance. */
  anneal(world: World, warm: number, cold: number, allowance: Budget): void {
    for (const [start, steps] = [allowance.spent, allowance.left]; !allowance.isSpent;) {
      const done = (allowance.spent - start) / steps;
      this.sweep(this.nextCover(), world, this.random, undefined, warm * (cold / warm) ** done);
    }
  }

  /** Draws every block anew, at an inverse temperature. Adds the conditionals to `marginals`. */
  sweep(
    { blocks }: Cover,
    world: World,
    random: Random,
    marginals?: Float64Array,
    coldness = 1,
  ): void {
    for (const block of blocks) {
      block.condition(this.tables, world, coldness);
      block.passes.sum(block.tables);
      block.sample(world, random, marginals);
    }
  }
}
