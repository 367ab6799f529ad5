import type { Budget } from "../../support/budget.js";
import { memoize } from "../../support/collections.js";
import { UnsupportedError } from "../../support/errors.js";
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

const known = memoize<readonly number[], WeakMap<Network, Coloured>>(() => new WeakMap());

/** Colours depend on which weights are equal, so each setting of them is refined anew, but only once. */
export function coloured(network: Network, weights: readonly number[], budget: Budget): Coloured {
  let found = known(weights).get(network);
  if (!found) {
    budget.report({ stage: "refining colours" });
    const scores = scoresOf(network, weights);
    known(weights).set(network, (found = { ...scores, colouring: colour(network, scores.tables) }));
  }
  return found;
}

/** The price of a method on a network's colours, given its price on their graph. Throws if they do not pay. */
export function priceOnColours(
  network: Network,
  weights: readonly number[],
  { limit, budget }: { readonly limit: number; readonly budget: Budget },
  priceOn: (colours: Structure) => number,
): number {
  const factors = factorCount(network);
  if (factors < COLOURS.leastFactors) {
    throw new UnsupportedError("it is too small for colours to pay");
  }
  const refining = STEPS_PER_PLACE * network.scopes.length;
  if (refining > limit) return refining;
  const { structure } = coloured(network, weights, budget).colouring.graph;
  if (factorCount(structure) > Math.min(COLOURS.most, factors / COLOURS.compression)) {
    throw new UnsupportedError("it has too many colours");
  }
  return priceOn(structure);
}
