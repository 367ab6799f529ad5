import { individualsOf } from "../../../logic/symmetry/atoms.js";
import { disjointSets } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";
import { fixNode } from "../lifting/fixed-graph.js";
import type { LiftedGraph } from "../lifting/graph.js";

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
    const after =
      evidentComponents(graph, edge, [groundComponents[a], groundComponents[b]], a === b) ??
      countComponents(graph, ends[0], added);
    groundComponents[components.union(a, b)] = after;
    // Each edge that the forest takes joins two components. Counts past 2^53 carry rounding.
    rho[edge] = before - after > 1e-9 * before ? (before - after) / size : 0;
  }
  return rho;
}

/** The ground components after an edge orbit is added, where that takes no search. `counts` has those at its ends. */
function evidentComponents(
  { nodes, edges }: LiftedGraph,
  edge: number,
  counts: readonly number[],
  closesCycle: boolean,
): number | undefined {
  const { ends, size, atoms } = edges[edge];
  // Every ground node of H reaches each of its orbits, so one connected part connects all.
  if (counts.includes(1)) return 1;
  // A component with one node of an end's orbit, and one such edge at that node, hangs from another.
  const hangs = ends.map(
    (end, side) =>
      counts[side] === size && nodes[end].size === size && size <= Number.MAX_SAFE_INTEGER,
  );
  if (!closesCycle) return hangs[0] ? counts[1] : hangs[1] ? counts[0] : undefined;
  // With one component for each of three or more individuals, an edge about one of them stays within it.
  return hangs[0] && hangs[1] && size > 2 && individualsOf(atoms).length === 1 ? size : undefined;
}

/**
 * How many ground components meet a node orbit, using the added edge orbits only. They are all
 * isomorphic, so this is the orbit's size over its share in the component of one fixed node u
 * (the paper's Lemma 5).
 */
function countComponents(graph: LiftedGraph, node: number, added: ArrayLike<number>): number {
  const { anchor, nodes, arcs } = fixNode(graph, node);
  const component = new Set([anchor]);
  let share = 0;
  for (const reached of component) {
    if (nodes[reached].whole === node) share += nodes[reached].size;
    for (const { to, edge } of arcs(reached)) if (added[edge]) component.add(to);
  }
  return Math.round(graph.nodes[node].size / share);
}
