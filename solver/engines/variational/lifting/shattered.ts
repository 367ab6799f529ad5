import type { Atom } from "../../../logic/symmetry/atoms.js";
import type { LiftedGraph } from "./graph.js";

/** Turns marginals of a shattered model into those of the model it came from, by averaging. */
export function averageOverOrbits(
  whole: LiftedGraph,
  shattered: LiftedGraph,
  original: (atom: Atom) => Atom,
): (marginals: ArrayLike<number>) => Float64Array {
  const orbits = shattered.nodes.map(({ atoms }) => whole.nodeOf(original(atoms[0])));
  return (marginals) => {
    const averages = new Float64Array(whole.nodes.length);
    orbits.forEach((orbit, node) => {
      if (orbit === undefined) return;
      averages[orbit] += (marginals[node] * shattered.nodes[node].size) / whole.nodes[orbit].size;
    });
    return averages;
  };
}
