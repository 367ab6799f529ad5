import type { Ordered } from "../../engines/network/component.js";
import { Proposal } from "../../engines/network/elimination/proposal.js";
import { tighten } from "../../engines/network/elimination/tighten.js";
import { Gibbs } from "../../engines/network/gibbs-blocks/gibbs.js";
import { withChains } from "../../engines/network/graph/chains.js";
import type { World } from "../../engines/network/graph/network.js";
import { scoresOf } from "../../engines/network/graph/scores.js";
import { noWorldFound, repaired } from "../../engines/network/worlds.js";
import type { Budget } from "../../support/budget.js";
import { WITHIN } from "../../support/thresholds.js";
import { Importance } from "./importance.js";
import { Swaps } from "./swaps.js";
import { CHAINS, type Tallies } from "./tallies.js";

/** The inverse temperature from which chains are cooled. */
const MELTED = 0.1;
/** If the factors' scopes are longer than this in total, mini-buckets are capped: large ones slow draws for little. */
const [MANY_PLACES, CAP_IF_MANY] = [20_000, 256];
/** The most draws in search of a possible starting world. */
const MOST_DRAWS = 200;
/** Jumps get their full share of the work while at least this share of them is accepted. */
const USEFUL_JUMPS = 0.002;
/** Each chain looks for at most so many more modes, by quick coolings of so many sweeps. */
const [MOST_MODES, QUICK_COOLING] = [6, 8];
/** The passes of blockwise maximisation that take a world to the top of its mode. */
const POLISHING = 3;

/** Independent chains. Each alternates Gibbs sweeps, swaps between known modes, and jumps to draws from mini-buckets. */
export class Chains {
  readonly importance: Importance;
  /** The constant term of the scores, which `importance` leaves out. */
  readonly constant: number;
  readonly #tables: Float64Array;
  readonly #gibbs: Gibbs;
  readonly #worlds: World[] = [];
  /** By chain. */
  #swaps: readonly Swaps[] = [];
  /** The steps of the last round's sweeps. */
  #roundCost = 0;
  readonly #jumps = { tried: 0, taken: 0 };

  constructor(
    private readonly component: Ordered,
    weights: readonly number[],
    private readonly budget: Budget,
    private readonly random: () => number,
  ) {
    const { network } = component;
    const chained = withChains(network);
    const mostCap = network.scopes.length > MANY_PLACES ? CAP_IF_MANY : undefined;
    const { buckets } = tighten(component, weights, budget.share(WITHIN.proposal), { mostCap });
    const proposal = new Proposal(buckets());
    const { tables, constant } = scoresOf(chained.network, weights);
    this.constant = constant;
    this.importance = new Importance(chained, tables, proposal, budget, random);
    this.#tables = chained.network === network ? tables : scoresOf(network, weights).tables;
    this.#gibbs = new Gibbs(network, this.#tables, budget, random);
    budget.report({ stage: "sampling" });
    this.#start(proposal);
  }

  /** Mini-buckets can put every start in one mode, so half of the chains are annealed from a high temperature. */
  cool(budget: Budget, mostRounds: number): void {
    for (let rounds = 0, done = 0, all = budget.left; done < 1 && all > 0;) {
      const cover = this.#gibbs.nextCover();
      for (const world of this.#worlds.slice(CHAINS / 2)) {
        this.#gibbs.sweep(cover, world, undefined, MELTED ** (1 - done));
      }
      done = Math.max(++rounds / mostRounds, 1 - budget.left / all);
    }
  }

  /**
   * Gives each chain swaps between modes that it has found itself. Were they shared, all chains would agree
   * on the few that had been found, however many more there are.
   */
  findModes(budget: Budget, mostRounds: number): void {
    const modes = this.#worlds.map((): World[] => []);
    const searches = Math.min(MOST_MODES, mostRounds / QUICK_COOLING);
    for (
      let done = 0, cost = QUICK_COOLING * this.#roundCost;
      done < searches && cost <= budget.left;
      done++
    ) {
      const start = budget.spent;
      this.#worlds.forEach((world, chain) => {
        if (done === 0) modes[chain].push(this.#topOf(world, 0));
        modes[chain].push(this.#topOf(world, QUICK_COOLING));
      });
      cost = budget.spent - start;
    }
    this.#swaps = modes.map(
      (own) => new Swaps(this.component.network, this.#tables, own, this.budget),
    );
  }

  round(tallies: Tallies): void {
    const { budget, random, importance } = this;
    const jumps = this.#jumps;
    const cover = this.#gibbs.nextCover();
    this.#worlds.forEach((world, chain) => {
      const before = budget.spent;
      this.#gibbs.sweep(cover, world, tallies.totals[chain]);
      const sweep = budget.spent - before;
      this.#roundCost = CHAINS * sweep;
      this.#swaps.at(chain)?.try(world, WITHIN.swaps * sweep, random);
      const share = jumps.taken >= USEFUL_JUMPS * jumps.tried ? 1 : WITHIN.idleJumps;
      const tries = Math.floor((share * sweep) / importance.cost + random());
      jumps.tried += tries;
      if (tries > 0) jumps.taken += importance.jump(world, tries);
    });
    tallies.endRound();
  }

  /** A local maximum, reached by annealing a copy of the world for `sweeps` sweeps and then maximising block by block. */
  #topOf(start: World, sweeps: number): World {
    const world = start.slice();
    for (let sweep = 0; sweep < sweeps; sweep++) {
      this.#gibbs.sweep(
        this.#gibbs.nextCover(),
        world,
        undefined,
        MELTED ** (2 - (2 * sweep) / sweeps),
      );
    }
    for (let i = 0; i < POLISHING; i++) {
      for (const block of this.#gibbs.nextCover().blocks) block.maximize(this.#tables, world);
    }
    return world;
  }

  /** Starts each chain at a draw from the proposal, or at a repaired draw if none satisfies the hard formulas. */
  #start(proposal: Proposal): void {
    const { component, importance, budget, random } = this;
    const affordable = (WITHIN.startingDraws * budget.left) / CHAINS / importance.cost;
    const tries = Math.ceil(Math.min(MOST_DRAWS, affordable + 0.5));
    for (let chain = 0; chain < CHAINS; chain++) {
      const world = new Int32Array(component.order.length);
      if (importance.jump(world, tries, true) === 0) {
        proposal.draw(world, random);
        const share = chain === 0 ? budget : budget.share(WITHIN.laterRepair);
        const near = repaired(component, world, share, random) ?? this.#worlds.at(-1);
        if (!near) throw noWorldFound("sampling has no world to start from");
        world.set(near);
      }
      this.#worlds.push(world);
    }
  }
}
