import { getOrCreate } from "../../../support/collections.js";
import { counted, type UnsatisfiableError, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { maximum, range, unproject } from "../../../support/numeric.js";
import { withChains } from "../../network/graph/chains.js";
import {
  factorCount,
  factorsOfEntries,
  HARD,
  largestSize,
  type Network,
  scopeOf,
  type Structure,
} from "../../network/graph/network.js";
import { canonicalForm } from "./canonical.js";
import { liftedGraph } from "./graph.js";
import type { Orbits } from "./lift.js";

export function checkBoolean(structure: Structure): void {
  const most = largestSize(structure);
  if (most > 2) {
    throw new UnsupportedError(
      `this method takes Boolean variables only, and one here has ${most} values; try wmb`,
    );
  }
}

/** A Boolean network as the orbits of the trivial group. `nodes` has the node of each variable that is in a scope. */
export function orbitsOfNetwork(
  given: Network,
  conflict: () => UnsatisfiableError,
): { orbits: Orbits; nodes: (number | undefined)[] } {
  const { network } = withChains(given);
  const { sizes, tableStart, terms } = network;
  checkBoolean(network);
  if (factorCount(network) > LIMITS.orbits) {
    throw new UnsupportedError(
      `${counted(factorCount(network), "factor")} pass the limit of ${counted(LIMITS.orbits, "orbit")}; try wmb`,
    );
  }
  const factors = range(factorCount(network)).map((f) => {
    // The last variable of a scope varies fastest, and so is bit 0.
    const atoms = [...scopeOf(network, f)].reverse().map((predicate) => ({ predicate, args: [] }));
    if (atoms.length > LIMITS.scopeAtoms) {
      throw new UnsupportedError(
        `a factor passes the limit of ${counted(LIMITS.scopeAtoms, "variable")}; try wmb`,
      );
    }
    return {
      ...canonicalForm([], atoms),
      counts: new Map<number, number[]>(),
      allowed: undefined as boolean[] | undefined,
    };
  });
  const factorOf = factorsOfEntries(network);
  terms.entry.forEach((entry, t) => {
    const factor = factors[factorOf[entry]];
    const configs = range(2 ** factor.atoms.length);
    const config = unproject(entry - tableStart[factorOf[entry]], factor.positions);
    if (terms.feature[t] === HARD) (factor.allowed ??= configs.map(() => true))[config] = false;
    else {
      getOrCreate(factor.counts, terms.feature[t], () => configs.map(() => 0))[config] +=
        terms.count[t];
    }
  });
  const graph = liftedGraph([], factors);
  const orbits = {
    factors,
    graph,
    alwaysTrue: range(1 + maximum([-1, ...network.constant.keys()])).map(
      (feature) => network.constant.get(feature) ?? 0,
    ),
    freeAtoms: network.free / Math.LN2 + sizes.length - graph.nodes.length,
    conflict,
  };
  return {
    orbits,
    nodes: range(sizes.length).map((predicate) => graph.nodeOf({ predicate, args: [] })),
  };
}
