import type { ScoredRegion } from "../polytope/regions.js";
import type { Factor } from "./factors.js";
import type { LiftedGraph } from "./graph.js";

/** For each factor, the probability of each configuration, averaged over its orbit. */
export type Beliefs = ReadonlyMap<Factor, ArrayLike<number>>;

/** The node orbit of each atom of a factor. */
function nodesOf({ nodeOf }: LiftedGraph, { atoms }: Factor): number[] {
  return atoms.map((atom) => nodeOf(atom) ?? -1);
}

/** Reads the marginal of each node orbit off a factor that holds it. */
export function writeMarginals(
  marginals: Float64Array,
  graph: LiftedGraph,
  beliefs: Beliefs,
): void {
  for (const [factor, belief] of beliefs) {
    nodesOf(graph, factor).forEach((node, position) => {
      const mass = [0, 0];
      for (let config = 0; config < belief.length; config++) {
        mass[(config >> position) & 1] += belief[config];
      }
      marginals[node] = mass[1] / (mass[0] + mass[1]);
    });
  }
}

export function expectedCountsUnder(
  alwaysTrue: readonly number[],
  beliefs: ReadonlyMap<ScoredRegion, ArrayLike<number>>,
): number[] {
  const totals = [...alwaysTrue];
  for (const [{ counts }, belief] of beliefs) {
    for (const [feature, table] of counts) {
      table.forEach((count, config) => (totals[feature] += count * belief[config]));
    }
  }
  return totals;
}
