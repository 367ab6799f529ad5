import { type MarkovChain, watchedCounts } from "../../mcmc/driver.js";
import { type Movable, type Move, MoveMix } from "../../mcmc/move-mix.js";
import type { Budget } from "../../support/budget.js";
import { branchOf, type Random } from "../../support/random.js";
import { stateWith } from "./data.js";
import { DyadGibbs } from "./gibbs.js";
import { Edit } from "./moves/edit.js";
import { observe } from "./observe.js";
import type { Scoring } from "./scoring.js";
import { drawState, expectationsOf, type Start } from "./starts.js";
import type { State } from "./state.js";

/** How long the moves are tuned: `tight` applies if a hard or heavy formula joins dyads, and `loose` otherwise. */
const PATIENCE = {
  tight: { sweeps: 60, steps: 1.5e8, rounds: 1500 },
  loose: { sweeps: 0.2, steps: 1e7, rounds: 100 },
};
/** The sweeps over which a world that breaks hard formulas is first annealed, and by how much each further try is longer. */
const [COOLING, SLOWER] = [30, 4];
/** What a violation costs at the start and at the end of annealing, in nats. */
const [MELTED, FROZEN] = [1, 15];

const STEPS_PER_STATISTIC = 80;

export type RelationalMoves = MoveMix<Edit>;

/** A new, untuned mix of moves. Several chains may share it, so that what one learns about the moves serves them all. */
export function movesUnder({ isTight }: Scoring, moves: readonly Move<Edit>[]): RelationalMoves {
  return new MoveMix(moves, isTight ? PATIENCE.tight : PATIENCE.loose);
}

/** A Markov chain on relations. Each round is a Gibbs sweep, and then moves that change several dyads at once. */
export class Chain implements MarkovChain, Movable {
  readonly state: State;
  readonly random: Random;
  readonly #edit: Edit;
  #isTuning = false;

  constructor(
    readonly gibbs: DyadGibbs,
    readonly moves: RelationalMoves,
  ) {
    [this.state, this.random, this.#edit] = [gibbs.state, gibbs.random, new Edit(gibbs)];
  }

  /**
   * Makes a chain from a start. If its first world breaks a hard formula, the chain is annealed. If that fails, a world is
   * sought by a search of the ground network. If that fails too, annealing is repeated ever more slowly while the budget
   * lasts.
   */
  static from(
    start: Start,
    scoring: Scoring,
    moves: RelationalMoves,
    budget: Budget,
    random: Random,
  ): Chain {
    const [{ model }, own] = [scoring, branchOf(random)];
    const at = (state: State): Chain =>
      new Chain(new DyadGibbs(scoring, state, expectationsOf(model, start), own), moves);
    const chain = at(drawState(model, start, own));
    for (let i = 0; i < 2 && !chain.state.isFeasible; i++) chain.sweep(budget);
    for (let sweeps = COOLING; !chain.state.isFeasible && !budget.isUp; sweeps *= SLOWER) {
      const first = budget.spent;
      chain.#anneal(sweeps, budget);
      const steps = budget.spent - first;
      const found =
        sweeps === COOLING && !chain.state.isFeasible && model.searchWorld(budget.share(0.5), own);
      if (found) return at(stateWith(model, found));
      if (SLOWER * steps > budget.left) break;
    }
    return chain;
  }

  /** Another chain at the same world. */
  fork(): Chain {
    return new Chain(this.gibbs.fork(branchOf(this.gibbs.random)), this.moves);
  }

  /**
   * Raises the cost of a violation gradually from about one nat, and then holds it high. It stops once no hard formula is
   * broken.
   */
  #anneal(sweeps: number, budget: Budget): void {
    const { gibbs, state } = this;
    const moves = movesUnder(gibbs.scoring, this.moves.moves);
    const [first, last] = [MELTED / gibbs.scoring.heaviest, FROZEN / gibbs.scoring.penalty];
    for (let i = 0; i <= 3 * sweeps && !state.isFeasible && !budget.isUp; i++) {
      gibbs.beta = first * (last / first) ** Math.min(1, i / sweeps);
      gibbs.tune();
      moves.round(this, this.#edit, budget, true);
    }
    gibbs.beta = 1;
  }

  advance(budget: Budget, tally?: Float64Array): void {
    this.settle(budget);
    this.moves.round(this, this.#edit, budget, this.#isTuning, tally);
    this.#isTuning = false;
    if (tally) observe(this.state, tally, this.random);
  }

  sweep(budget: Budget, tally?: Float64Array): boolean {
    return this.gibbs.sweep(budget, tally);
  }

  settle(budget: Budget): void {
    this.gibbs.settle(budget);
  }

  tune(): boolean {
    this.gibbs.tune();
    this.#isTuning = true;
    return !this.moves.isTuned;
  }

  /** The score, the density of each relation, and the counts of the formulas. */
  statistics(): number[] {
    const { state, gibbs } = this;
    const counts = watchedCounts(state.counts, gibbs.scoring.weights);
    const all = [gibbs.score, ...this.densities(), ...counts];
    state.bits.work += STEPS_PER_STATISTIC * all.length;
    return all;
  }

  densities(): number[] {
    return this.state.model.kinds.flatMap((kind) => this.state.densities(kind));
  }
}
