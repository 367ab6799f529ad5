import {
  entryAt,
  incidence,
  scopeOf,
  type Structure,
  type World,
} from "../../engines/network/graph/network.js";
import type { Budget } from "../../support/budget.js";
import { range } from "../../support/numeric.js";
import type { Random } from "../../support/random.js";

/** Smaller swaps are not kept, as Gibbs blocks redraw so few variables together anyway. */
const LEAST_VARIABLES = 4;
const MOST_SWAPS = 32;
/** The steps of scoring one factor before and after a swap. */
const STEPS_PER_FACTOR = 30;

/** Exchanges two values of each of some variables, and leaves their other values alone. It is its own inverse. */
interface Swap {
  readonly variables: readonly number[];
  readonly one: readonly number[];
  readonly other: readonly number[];
  readonly factors: Int32Array;
}

/**
 * Metropolis moves between modes that no block connects. Where two modes differ on a connected set of
 * variables, exchanging their values there takes a world near one to a world near the other. The mirror
 * image of all Boolean variables is tried too, as couplings without strong fields make it a mode.
 */
export class Swaps {
  readonly #swaps: Swap[] = [];
  readonly #known = new Set<string>();

  constructor(
    private readonly network: Structure,
    private readonly tables: Float64Array,
    modes: readonly World[],
    private readonly budget: Budget,
  ) {
    const { sizes } = network;
    const booleans = range(sizes.length).filter((v) => sizes[v] === 2);
    this.#add(
      booleans,
      sizes.map(() => 0),
      sizes.map(() => 1),
    );
    modes.forEach((a, i) => {
      for (const b of modes.slice(0, i)) {
        for (const set of this.#differences(a, b)) this.#add(set, a, b);
      }
    });
  }

  /** Tries random swaps for about so many steps, but no more of them than there are. */
  try(world: World, steps: number, random: Random): void {
    const swaps = this.#swaps;
    for (let tries = 0; tries < swaps.length && steps > 0; tries++) {
      const swap = swaps[Math.floor(random() * swaps.length)];
      const cost = STEPS_PER_FACTOR * swap.factors.length;
      if (random() * cost > steps) return;
      const before = this.#score(swap, world);
      apply(swap, world);
      // Barker's rule: a swap that costs nothing is taken half of the time, so a chain does not just alternate.
      const isTaken = random() * (1 + Math.exp(before - this.#score(swap, world))) < 1;
      if (!isTaken) apply(swap, world);
      this.budget.spend(cost);
      steps -= cost;
    }
  }

  #score({ factors }: Swap, world: World): number {
    let score = 0;
    for (const f of factors) {
      const entry = entryAt(this.network, f, world);
      if (entry >= 0) score += this.tables[entry];
    }
    return score;
  }

  #add(variables: readonly number[], a: World, b: World): void {
    const one = variables.map((v) => Math.min(a[v], b[v]));
    const other = variables.map((v) => Math.max(a[v], b[v]));
    const key = [variables, one, other].join(" ");
    if (
      variables.length < LEAST_VARIABLES ||
      this.#swaps.length >= MOST_SWAPS ||
      this.#known.has(key)
    ) {
      return;
    }
    const { start, items } = incidence(this.network);
    const factors = new Set(variables.flatMap((v) => [...items.subarray(start[v], start[v + 1])]));
    this.#known.add(key);
    this.#swaps.push({ variables, one, other, factors: Int32Array.from(factors) });
  }

  /** The connected sets of variables on which two worlds differ. */
  #differences(a: World, b: World): number[][] {
    const { start, items } = incidence(this.network);
    const open = new Set(range(this.network.sizes.length).filter((v) => a[v] !== b[v]));
    const sets: number[][] = [];
    for (const first of open) {
      const set = [first];
      open.delete(first);
      for (const v of set) {
        for (const f of items.subarray(start[v], start[v + 1])) {
          for (const other of scopeOf(this.network, f)) if (open.delete(other)) set.push(other);
        }
        this.budget.spend(STEPS_PER_FACTOR * (start[v + 1] - start[v]));
      }
      sets.push(set.sort((u, v) => u - v));
    }
    return sets;
  }
}

function apply({ variables, one, other }: Swap, world: World): void {
  variables.forEach((v, i) => {
    if (world[v] === one[i]) world[v] = other[i];
    else if (world[v] === other[i]) world[v] = one[i];
  });
}
