import { range } from "../support/numeric.js";
import type { Draws } from "./diagnostics.js";

/**
 * The history of some quantities in some chains, in bounded memory. It keeps their sums over batches of rounds. A batch
 * is a single round at first, and whenever there are too many, neighbouring batches are joined.
 */
export class Trace {
  rounds = 0;
  /** The rounds in a batch. */
  batchSize = 1;
  /** By chain: the sums of the batch under way, to which the chain adds. */
  readonly open: Float64Array[];
  /** By chain: the finished batches. */
  readonly batches: Float64Array[][];

  /** `capacity` is the most batches of a chain, and is even. */
  constructor(
    chains: number,
    readonly quantities: number,
    private readonly capacity = Infinity,
  ) {
    this.open = range(chains).map(() => new Float64Array(quantities));
    this.batches = range(chains).map(() => []);
  }

  endRound(): void {
    if (++this.rounds % this.batchSize !== 0) return;
    this.batches.forEach((own, chain) => {
      own.push(this.open[chain]);
      this.open[chain] = new Float64Array(this.quantities);
    });
    if (this.batches[0].length < this.capacity) return;
    for (const own of this.batches) {
      for (let i = 0; 2 * i < own.length; i++) own[i] = addInto(own[2 * i], own[2 * i + 1]);
      own.length /= 2;
    }
    this.batchSize *= 2;
  }

  /** A number for each finished batch of each chain. */
  draws(valueOf: (sums: Float64Array) => number): Draws {
    return this.batches.map((own) => {
      const values = new Float64Array(own.length);
      for (let i = 0; i < own.length; i++) values[i] = valueOf(own[i]);
      return values;
    });
  }

  /** The means of one quantity, by chain and batch. */
  column(quantity: number): Draws {
    return this.draws((sums) => sums[quantity] / this.batchSize);
  }

  /** The sum of each quantity over all rounds of all chains. */
  totals(): Float64Array {
    return [...this.open, ...this.batches.flat()].reduce(
      addInto,
      new Float64Array(this.quantities),
    );
  }
}

export function addInto(totals: Float64Array, values: ArrayLike<number>): Float64Array {
  for (let i = 0; i < totals.length; i++) totals[i] += values[i];
  return totals;
}
