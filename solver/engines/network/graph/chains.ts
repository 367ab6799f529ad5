import { memoize } from "../../../support/collections.js";
import { NetworkBuilder } from "./builder.js";
import {
  advance,
  entryCount,
  factorCount,
  failsAt,
  HARD,
  isClause,
  type Network,
  scopeOf,
  type World,
} from "./network.js";

/** A network of tables alone, with the same Z. Its first variables are those of the original. */
export interface Chained {
  readonly network: Network;
  /** Sets the helper variables of a world from its others. */
  readonly complete: (world: World) => void;
}

/**
 * Writes each long clause as a chain of helper variables, each the OR of the one before it and one
 * literal. The helpers follow from the other variables, so they leave Z as it is.
 */
export const withChains = memoize((original: Network): Chained => {
  if (original.fails.length === 0) return { network: original, complete: () => undefined };
  const { sizes, scopeStart, scopes, tableStart, fails, terms } = original;
  const builder = new NetworkBuilder();
  for (const size of sizes) builder.variable(size);
  const moved = new Int32Array(entryCount(original));
  const clauses: number[] = [];

  /** Returns the entry in which the last helper is false. */
  function chain(clause: number): number {
    let previous: number | undefined;
    for (let k = scopeStart[clause]; k < scopeStart[clause + 1]; k++) {
      const helper = builder.variable(2);
      const scope = previous === undefined ? [scopes[k], helper] : [scopes[k], previous, helper];
      const values = new Int32Array(scope.length);
      let entry = builder.table(scope);
      do {
        const holds = !failsAt(fails[k], values[0]) || (previous !== undefined && values[1] === 1);
        if (holds !== (values[scope.length - 1] === 1)) builder.add(entry, HARD, 1);
        entry++;
      } while (advance(values, scope, builder.sizes.values));
      previous = helper;
    }
    clauses.push(clause);
    return builder.table([builder.sizes.length - 1]);
  }

  for (let f = 0; f < factorCount(original); f++) {
    const first = isClause(original, f) ? chain(f) : builder.table(scopeOf(original, f));
    for (let e = tableStart[f]; e < tableStart[f + 1]; e++) moved[e] = first + e - tableStart[f];
  }
  terms.entry.forEach((entry, t) => builder.add(moved[entry], terms.feature[t], terms.count[t]));

  function complete(world: World): void {
    let helper = sizes.length;
    for (const clause of clauses) {
      let holds = false;
      for (let k = scopeStart[clause]; k < scopeStart[clause + 1]; k++) {
        holds ||= !failsAt(fails[k], world[scopes[k]]);
        world[helper++] = Number(holds);
      }
    }
  }
  return { network: { ...builder.finish(original.free), constant: original.constant }, complete };
});
