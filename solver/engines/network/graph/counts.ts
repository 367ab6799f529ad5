import { type Lists, listsOf } from "../../../support/collections.js";
import { entryAt, entryCount, HARD, type Network, type World } from "./network.js";

/** Counts the true groundings of each feature in the worlds of a network. */
export class FeatureCounter {
  readonly #termsByEntry: Lists;

  /** `slotOf` tells where each feature is counted. Broken hard formulas are counted too, as the feature HARD. */
  constructor(
    private readonly network: Network,
    private readonly slotOf: (feature: number) => number,
  ) {
    this.#termsByEntry = listsOf(entryCount(network), (visit) =>
      network.terms.entry.forEach((entry, term) => visit(entry, term)),
    );
  }

  /** Adds the counts in one factor, so many times. */
  add(world: World, factor: number, counts: Float64Array, times: number): void {
    const { feature, count } = this.network.terms;
    const { start, items } = this.#termsByEntry;
    const entry = entryAt(this.network, factor, world);
    if (entry < 0) return;
    for (let k = start[entry]; k < start[entry + 1]; k++) {
      const own = feature[items[k]];
      counts[this.slotOf(own)] += own === HARD ? times : times * count[items[k]];
    }
  }
}
