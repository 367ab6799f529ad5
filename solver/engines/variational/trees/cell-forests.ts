import FlatQueue from "flatqueue";
import { listsOf } from "../../../support/collections.js";
import type { RegionGraph } from "../polytope/regions.js";

/**
 * ρ for a mixture of forests that is constant on the cells of an equitable partition (docs/derivations.md).
 * The cells are ordered, and a node joins either one of its neighbours in earlier cells, or its earliest
 * neighbour in its own under a random order. `parallel` is the most edges between two nodes of each cell.
 */
export function cellForests(
  { nodes, edges }: RegionGraph,
  parallel: ArrayLike<number>,
): Float64Array {
  const { start, items } = listsOf(nodes.length, (visit) =>
    edges.forEach(({ ends: [a, b] }) => (visit(a, b), visit(b, a))),
  );
  // Small cells go first, and each other cell after one of its neighbours, so that few nodes are roots.
  const rank = new Int32Array(nodes.length).fill(-1);
  const heap = new FlatQueue<number>();
  let [ranked, queued] = [0, 0];
  for (const root of [...nodes.keys()].sort((a, b) => nodes[a].size - nodes[b].size)) {
    for (let cell = root; cell >= 0; cell = heap.pop() ?? -1) {
      if (rank[cell] >= 0) continue;
      rank[cell] = ranked++;
      for (let k = start[cell]; k < start[cell + 1]; k++) {
        heap.push(items[k], nodes[items[k]].size + queued++ / (items.length + 1));
      }
    }
  }

  /** For each node of a cell: its edges to earlier cells, and within its own. */
  const [earlier, within] = [new Float64Array(nodes.length), new Float64Array(nodes.length)];
  const later = ([a, b]: readonly number[]): number => (rank[a] > rank[b] ? a : b);
  for (const { ends, size } of edges) {
    if (ends[0] === ends[1]) within[ends[0]] += (2 * size) / nodes[ends[0]].size;
    else earlier[later(ends)] += size / nodes[later(ends)].size;
  }
  return Float64Array.from(edges, ({ ends }) => {
    const cell = later(ends);
    const outward = earlier[cell] / (earlier[cell] + within[cell] / 2);
    return ends[0] === ends[1]
      ? ((1 - outward) * 2) / (within[cell] + parallel[cell])
      : outward / earlier[cell];
  });
}
