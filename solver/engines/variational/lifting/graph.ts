import { type Atom, atomKey, atomOrbit, type Blocks } from "../../../logic/symmetry/atoms.js";
import { getOrCreate } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import type { RegionGraph } from "../polytope/regions.js";
import { canonicalForm, type SetOrbit } from "./canonical.js";

export interface EdgeOrbit extends SetOrbit {
  /** The node orbits of its two atoms; the same for a loop of the lifted graph. */
  readonly ends: readonly [number, number];
}

/** The lifted graph Ḡ: node orbits and edge orbits, with loops and parallel edges. */
export interface LiftedGraph extends RegionGraph<Atom> {
  readonly blocks: Blocks;
  readonly nodes: readonly SetOrbit[];
  readonly edges: readonly EdgeOrbit[];
  /** The node orbit of an atom, or undefined if the atom is in no scope. */
  readonly nodeOf: (atom: Atom) => number | undefined;
}

/** The graph that joins all atoms of each scope. */
export function liftedGraph(blocks: Blocks, scopes: readonly SetOrbit[]): LiftedGraph {
  const nodes: SetOrbit[] = [];
  const nodeIndex = new Map<string, number>();
  const edges = new Map<string, EdgeOrbit>();
  const keyOf = (atom: Atom): string => atomKey(atomOrbit(blocks, atom).atom);
  const addNode = (atom: Atom): number =>
    getOrCreate(nodeIndex, keyOf(atom), () => nodes.push(canonicalForm(blocks, [atom])) - 1);
  const addEdge = ({ key, atoms, size, symmetries }: SetOrbit): EdgeOrbit =>
    getOrCreate(edges, key, () => ({
      key,
      atoms,
      size,
      symmetries,
      ends: [addNode(atoms[0]), addNode(atoms[1])],
    }));

  for (const scope of scopes) {
    const { atoms } = scope;
    if (atoms.length === 1) addNode(atoms[0]);
    else if (atoms.length === 2) addEdge(scope);
    else {
      atoms.forEach((a, i) =>
        atoms.slice(i + 1).forEach((b) => addEdge(canonicalForm(blocks, [a, b]))),
      );
    }
    if (edges.size > LIMITS.orbits) {
      throw new UnsupportedError(
        `the graph passes the limit of ${counted(LIMITS.orbits, "edge orbit")}; try a lifted method, fewer named individuals, or --query to close the evidence predicates`,
      );
    }
  }
  return {
    blocks,
    nodes,
    edges: [...edges.values()],
    classOf: (atoms) => canonicalForm(blocks, atoms),
    nodeOf: (atom) => nodeIndex.get(keyOf(atom)),
  };
}
