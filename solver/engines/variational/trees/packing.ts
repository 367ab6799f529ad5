import { disjointSets, listsOf } from "../../../support/collections.js";
import { permutation, fixedSequence } from "../../../support/random.js";

const FORESTS = 32;

/**
 * A nearly uniform ρ on a ground graph, in nearly linear time: the mean of spanning forests, each of which
 * prefers the edges that those before it have used least. Edge e joins ends[2e] and ends[2e + 1]. The edges
 * in `first` go before all others.
 */
export function packForests(
  nodes: number,
  ends: Int32Array,
  first: readonly number[] = [],
): Float64Array {
  const edges = ends.length / 2;
  const uses = new Int32Array(edges);
  const rank = new Int32Array(edges).fill(FORESTS);
  for (const edge of first) rank[edge] = 0;
  const order = permutation(edges, fixedSequence());
  for (let forest = 0; forest < FORESTS; forest++) {
    const { items } = listsOf(2 * FORESTS, (visit) => {
      for (let i = 0; i < edges; i++) visit(rank[order[i]] + uses[order[i]], order[i]);
    });
    addForest(uses, nodes, ends, items);
  }
  return Float64Array.from(uses, (count) => count / FORESTS);
}

/** Kruskal's algorithm: counts one more use of each edge that it takes in this order. */
export function addForest(
  uses: Int32Array,
  nodes: number,
  ends: Int32Array,
  order: Int32Array,
): void {
  const components = disjointSets(nodes);
  for (let i = 0; i < order.length; i++) {
    const edge = order[i];
    const a = components.find(ends[2 * edge]);
    const b = components.find(ends[2 * edge + 1]);
    if (a === b) continue;
    components.union(a, b);
    uses[edge]++;
  }
}
