import { blockOf, type Blocks, individualsOf } from "../../../logic/symmetry/atoms.js";
import { collect, type Cut, named, type Separator } from "../../../optimize/program.js";
import type { EdgeOrbit, LiftedGraph } from "../lifting/graph.js";
import { probability, type Tables } from "./tables.js";

/**
 * The paper's exchangeable polytope constraints (Theorem 6), without its n + 1 variables c_k. Those
 * describe a polygon whose lower facets are indexed by k, and only k = ⌊size · P(true)⌋ can be the
 * most violated.
 */
export function exchangeableCuts(graph: LiftedGraph, { tableOf }: Tables): Separator {
  const clusters = graph.edges
    .map((edge) => ({ table: tableOf(edge), size: clusterSize(graph.blocks, edge) }))
    .filter(({ size }) => size > 2);

  return (entries, tolerance) => {
    const cuts: Cut[] = [];
    clusters.forEach(({ table, size }, cluster) => {
      const [neither, one, both] = [
        probability(table, entries, 0),
        probability(table, entries, 1),
        probability(table, entries, 3),
      ];
      const k = Math.min(Math.floor(size * (one + both)), size - 1);
      const facet = exchangeableFacet(size, k);
      if (facet[0] * neither + 2 * facet[1] * one + facet[3] * both >= -tolerance) return;
      const terms = table
        .map((entry, config) => [entry, facet[config]] as const)
        .filter(([entry]) => entry >= 0);
      cuts.push(named(`exchangeable ${cluster} ${k}`, collect(terms)));
    });
    return cuts;
  };
}

/**
 * Lower facet of the exchangeable polygon: E[(K − k)(K − k − 1)] ≥ 0, as the number K of true atoms
 * is an integer. Gives its coefficients on the four entries of the edge's table, the largest being 1.
 */
export function exchangeableFacet(size: number, k: number): number[] {
  const neither = k * (k + 1);
  const one = k * (k + 1 - size);
  const both = (size - k) * (size - k - 1);
  const scale = Math.max(neither, both);
  return [neither / scale, one / scale, one / scale, both / scale];
}

/**
 * If an edge's atoms differ by swapping one individual for another of its block, the number of atoms
 * that such swaps reach: n for Smokes(·), and n − 1 for the row R(x, ·). Otherwise 0.
 */
function clusterSize(blocks: Blocks, { atoms: [a, b] }: EdgeOrbit): number {
  const place = a.args.findIndex((x, i) => x !== b.args[i]);
  if (a.predicate !== b.predicate || place < 0) return 0;
  const [from, to] = [a.args[place], b.args[place]];
  const block = blockOf(blocks, from);
  const swapped = a.args.every((x, i) => b.args[i] === (x === from ? to : x));
  if (!swapped || a.args.includes(to) || blockOf(blocks, to) !== block) return 0;
  const others = individualsOf([a]).filter((x) => x !== from && blockOf(blocks, x) === block);
  return blocks[block].size - others.length;
}
