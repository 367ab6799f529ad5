import { range } from "../../../support/numeric.js";
import { LARGE_GRAPH } from "../../../support/thresholds.js";
import type { LiftedGraph } from "../lifting/graph.js";
import type { Orbits } from "../lifting/lift.js";
import type { RegionGraph } from "../polytope/regions.js";
import { liftedKruskal } from "./lifted-kruskal.js";
import { minNormPoint } from "./min-norm-point.js";
import { packForests } from "./packing.js";

/**
 * The most uniform ρ̄: least squares over ground edges in the spanning forest polytope, on the face
 * where the orbits in `first` are taken first. Σρ is fixed there, so this is the point of least norm.
 * By the paper's Theorem 2, a ρ that is constant on orbits loses nothing.
 */
export function mostUniformEdgeAppearance(
  graph: LiftedGraph,
  first?: ReadonlySet<number>,
): Float64Array {
  const sizes = Float64Array.from(graph.edges, ({ size }) => size);
  return minNormPoint(sizes, (rho) =>
    liftedKruskal(
      graph,
      rho.map((value) => -value),
      first,
    ),
  );
}

/** The default ρ̄: edges of two-atom hard formulas go into the tree first. */
export function edgeAppearance({ graph, factors }: Orbits): Float64Array {
  const hard = new Set(factors.filter(({ allowed }) => allowed).map(({ key }) => key));
  const first = range(graph.edges.length).filter((edge) => hard.has(graph.edges[edge].key));
  if (graph.edges.length > LARGE_GRAPH && graph.nodes.every(({ size }) => size === 1)) {
    return packForests(
      graph.nodes.length,
      Int32Array.from(graph.edges.flatMap(({ ends }) => ends)),
      first,
    );
  }
  return mostUniformEdgeAppearance(graph, new Set(first));
}

/**
 * The weights of the lifted TRW entropy −B̄* (the paper's equation 8): |v| − Σ |e| d(v, e) ρ̄ on a node orbit's entropy, and
 * |e| ρ̄ on an edge orbit's.
 */
export function entropyWeights(
  graph: RegionGraph,
  rho: ArrayLike<number>,
): { nodes: number[]; edges: number[] } {
  const nodes = graph.nodes.map(({ size }) => size);
  const edges = graph.edges.map(({ size, ends }, edge) => {
    for (const end of ends) nodes[end] -= size * rho[edge];
    return size * rho[edge];
  });
  return { nodes, edges };
}
