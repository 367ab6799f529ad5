import { disjointSets } from "../collections.js";
import { fixNode } from "../lifting/fixed-graph.js";
import type { LiftedGraph } from "../lifting/graph.js";
import { range } from "../numeric.js";

/**
 * The paper's Algorithm 2: edge appearances ρ̄ of a maximum spanning forest, averaged over each
 * orbit. Orbits in `first` are taken before all others, whatever their weight. By its Lemma 4, an
 * orbit gets as many edges as it removes ground components.
 */
export function liftedKruskal(
  graph: LiftedGraph,
  weights: ArrayLike<number>,
  first: ReadonlySet<number> = new Set(),
): Float64Array {
  const { nodes, edges } = graph;
  const order = range(edges.length).sort(
    (a, b) => Number(first.has(b)) - Number(first.has(a)) || weights[b] - weights[a],
  );
  const components = disjointSets(nodes.length);
  // GC: by component of the lifted graph, the number of its ground components.
  const groundComponents = nodes.map(({ size }) => size);
  const added = new Uint8Array(edges.length);
  const rho = new Float64Array(edges.length);

  for (const edge of order) {
    const { ends, size } = edges[edge];
    const [a, b] = [components.find(ends[0]), components.find(ends[1])];
    const before = groundComponents[a] + (a === b ? 0 : groundComponents[b]);
    added[edge] = 1;
    // Every ground node of H reaches each of its orbits, so one connected part connects all.
    const connected = groundComponents[a] === 1 || groundComponents[b] === 1;
    const after = connected ? 1 : countComponents(graph, ends[0], added);
    groundComponents[components.union(a, b)] = after;
    // Each edge that the forest takes joins two components. Counts past 2^53 carry rounding.
    rho[edge] = before - after > 1e-9 * before ? (before - after) / size : 0;
  }
  return rho;
}

/**
 * How many ground components meet a node orbit, using the added edge orbits only. They are all
 * isomorphic, so this is the orbit's size over its share in the component of one fixed node u
 * (the paper's Lemma 5).
 */
export function countComponents(
  graph: LiftedGraph,
  node: number,
  added: ArrayLike<number>,
): number {
  const { anchor, nodes, arcs } = fixNode(graph, node);
  const component = new Set([anchor]);
  let share = 0;
  for (const reached of component) {
    if (nodes[reached].whole === node) share += nodes[reached].size;
    for (const { to, edge } of arcs(reached)) if (added[edge]) component.add(to);
  }
  return Math.round(graph.nodes[node].size / share);
}
