import type { Budget } from "../../support/budget.js";
import { UnsupportedError } from "../../support/errors.js";
import { areEqual } from "../../support/numeric.js";
import { COLOURS } from "../../support/thresholds.js";
import { colour, type Colouring } from "./graph/colours.js";
import { factorCount, type Network, type Structure } from "./graph/network.js";
import { type Scores, scoresOf } from "./graph/scores.js";

/** Of refinement, for each variable of each factor. */
const STEPS_PER_PLACE = 200;

/** A network's scores under one setting of the weights, and its colours under those. */
export interface Coloured extends Scores {
  readonly colouring: Colouring;
}

/** The colours of one network. They depend on which weights are equal, so only those of the latest weights are kept. */
export class Colours {
  #last: { weights: readonly number[]; found: Coloured } | undefined;

  constructor(readonly network: Network) {}

  under(weights: readonly number[], budget: Budget): Coloured {
    if (this.#last && areEqual(this.#last.weights, weights)) return this.#last.found;
    budget.report({ stage: "refining colours" });
    const scores = scoresOf(this.network, weights);
    this.#last = { weights, found: { ...scores, colouring: colour(this.network, scores.tables) } };
    return this.#last.found;
  }
}

/** The price of a method on a network's colours, given its price on their graph. Throws if they do not pay. */
export function priceOnColours(
  colours: Colours,
  weights: readonly number[],
  { limit, budget }: { readonly limit: number; readonly budget: Budget },
  priceOn: (graph: Structure) => number,
): number {
  const { network } = colours;
  const factors = factorCount(network);
  if (factors < COLOURS.leastFactors) {
    throw new UnsupportedError("it is too small for colours to pay");
  }
  const refining = STEPS_PER_PLACE * network.scopes.length;
  if (refining > limit) return refining;
  const { structure } = colours.under(weights, budget).colouring.graph;
  if (factorCount(structure) > Math.min(COLOURS.most, factors / COLOURS.compression)) {
    throw new UnsupportedError("it has too many colours");
  }
  return priceOn(structure);
}
