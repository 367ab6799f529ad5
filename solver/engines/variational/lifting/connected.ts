import type { Atom } from "../../../logic/symmetry/atoms.js";
import { disjointSets, groupBy, memoize } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";
import type { LiftedGraph } from "./graph.js";
import type { LiftedModel, Orbits } from "./lift.js";

/** Some orbits that share no factor with the others, by their places in the whole. */
export interface OrbitSet {
  readonly nodes: readonly number[];
  readonly edges: readonly number[];
  readonly factors: readonly number[];
}

/** The connected components of the lifted graph. */
export const connectedOrbits = memoize(({ graph, factors }: Orbits): OrbitSet[] => {
  const sets = disjointSets(graph.nodes.length);
  for (const { ends } of graph.edges) sets.union(...ends);
  const byRoot = (count: number, nodeOf: (item: number) => number): Map<number, number[]> =>
    groupBy(range(count), (item) => sets.find(nodeOf(item)));
  const nodes = byRoot(graph.nodes.length, (node) => node);
  const edges = byRoot(graph.edges.length, (edge) => graph.edges[edge].ends[0]);
  const own = byRoot(factors.length, (f) => graph.nodeOf(factors[f].atoms[0]) ?? -1);
  return [...own].map(([root, factors]) => ({
    nodes: nodes.get(root) ?? [],
    edges: edges.get(root) ?? [],
    factors,
  }));
});

/** All of these orbits, in the order of the whole. */
export function joined(sets: readonly OrbitSet[]): OrbitSet {
  const all = (kind: keyof OrbitSet): number[] =>
    sets.flatMap((set) => set[kind]).sort((a, b) => a - b);
  return { nodes: all("nodes"), edges: all("edges"), factors: all("factors") };
}

/** The model of some orbits alone. `constant` is the part of log Z that it answers for beside them. */
export function restrict(
  lifted: LiftedModel,
  kept: OrbitSet,
  constant: Pick<Orbits, "alwaysTrue" | "freeAtoms">,
): LiftedModel {
  const { graph, factors } = lifted;
  const places = new Map(kept.nodes.map((node, place) => [node, place]));
  const placeOf = (node: number): number => places.get(node) ?? -1;
  return {
    ...lifted,
    alwaysTrue: constant.alwaysTrue,
    freeAtoms: constant.freeAtoms,
    factors: kept.factors.map((f) => factors[f]),
    graph: {
      ...graph,
      nodes: kept.nodes.map((node) => graph.nodes[node]),
      edges: kept.edges.map((e) => {
        const edge = graph.edges[e];
        return { ...edge, ends: [placeOf(edge.ends[0]), placeOf(edge.ends[1])] };
      }),
      nodeOf: (atom: Atom) => places.get(graph.nodeOf(atom) ?? -1),
    },
  };
}

/** A graph whose core takes longer than this to peel is a chain, and not dense. */
const MOST_PEELINGS = 20;

/** Whether some ground atoms each have more neighbours than this among themselves. No order of elimination is narrower. */
export function hasCore({ nodes, edges }: LiftedGraph, degree: number): boolean {
  let core = new Set(range(nodes.length));
  for (let rounds = 0, before = Infinity; core.size < before; rounds++) {
    if (rounds === MOST_PEELINGS) return false;
    const degrees = nodes.map(() => 0);
    for (const { ends, size } of edges) {
      if (!ends.every((end) => core.has(end))) continue;
      for (const end of ends) degrees[end] += size / nodes[end].size;
    }
    before = core.size;
    core = new Set([...core].filter((node) => degrees[node] > degree));
  }
  return core.size > 0;
}
