import { disjointSets } from "../../../support/collections.js";
import type { CountedGraph } from "../../network/graph/counted.js";
import type { Orbits } from "./lift.js";

/** Orbits as a graph with counts. Scopes are reversed, so that an entry's number is its configuration. */
export function countedGraphOf({ graph, factors }: Orbits): CountedGraph {
  const [scopeStart, tableStart] = [
    new Int32Array(factors.length + 1),
    new Int32Array(factors.length + 1),
  ];
  const [scopes, twins]: number[][] = [[], []];
  factors.forEach(({ atoms, symmetries }, f) => {
    const last = atoms.length - 1;
    const alike = disjointSets(atoms.length);
    for (const symmetry of symmetries) {
      symmetry.forEach((to, from) => alike.union(last - from, last - to));
    }
    atoms.toReversed().forEach((atom, i) => {
      scopes.push(graph.nodeOf(atom) ?? -1);
      twins.push(scopeStart[f] + alike.find(i));
    });
    scopeStart[f + 1] = scopes.length;
    tableStart[f + 1] = tableStart[f] + 2 ** atoms.length;
  });
  const sizes = new Int32Array(graph.nodes.length).fill(2);
  return {
    structure: {
      sizes,
      scopeStart,
      scopes: Int32Array.from(scopes),
      tableStart,
      fails: new Int32Array(0),
    },
    variableCopies: Float64Array.from(graph.nodes, ({ size }) => size),
    factorCopies: Float64Array.from(factors, ({ size }) => size),
    twins: Int32Array.from(twins),
  };
}
