import { getOrCreate } from "../../../support/collections.js";
import { DEAD } from "../series.js";
import type { TypeGraph } from "./type-graph.js";

/** What the individuals must still add to one global counter that has an upper limit, such as `|E| = 48`. */
export interface Debts {
  readonly counter: number;
  /** The least that an individual of this 1-type and counter state must add. Infinity if its counters cannot be met. */
  readonly of: (role: number, state: number) => number;
  readonly byBin: readonly number[];
}

/**
 * An individual that lacks witnesses needs more links, and each of those may add to a global counter. A link that
 * gives witnesses to both its ends is charged half to each, and any other wholly to the end that it serves. No link
 * is then charged more than it adds, so the debts of all who remain are a lower bound on what is still to come.
 */
export function debtsOf({ roles, bins, global }: TypeGraph): Debts[] {
  return global.capped.flatMap((counter) => {
    const known = roles.map(() => new Map<number, number>());
    const of: Debts["of"] = (role, state) =>
      getOrCreate(known[role], state, () => {
        const { states, links, endings } = roles[role];
        let least = Math.min(
          ...endings(state).map((choice) => global.count(choice.global, counter)),
        );
        for (const choice of links.flatMap((choices) => choices ?? [])) {
          const next = states.add(state, choice.own);
          if (next === DEAD || next === state) continue;
          const charge = global.count(choice.global, counter) / (choice.partner === 0 ? 1 : 2);
          least = Math.min(least, charge + of(role, next));
        }
        return least;
      });
    const byBin = bins.map(({ role, state }) => of(role, state));
    return byBin.some((debt) => debt > 0) ? { counter, of, byBin } : [];
  });
}
