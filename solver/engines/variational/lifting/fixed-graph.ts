import {
  type Atom,
  atomKey,
  atomOrbit,
  blockOf,
  individual,
  type Individual,
  individualsOf,
  memberOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { getOrCreate, memoize } from "../../../support/collections.js";
import type { LiftedGraph } from "./graph.js";

/** Ḡ[u]: the orbits that remain when the node u is fixed. They are found as they are visited. */
export interface FixedGraph {
  /** The orbit {u}. */
  readonly anchor: number;
  readonly nodes: readonly FixedNode[];
  readonly arcs: (node: number) => readonly Arc[];
}

export interface FixedNode {
  readonly atom: Atom;
  readonly size: number;
  /** The node orbit of Ḡ that this one is a part of. */
  readonly whole: number;
}

export interface Arc {
  readonly to: number;
  /** The edge orbit of Ḡ that this arc is a part of. */
  readonly edge: number;
}

type Incidence = readonly (readonly { edge: number; side: number }[])[];

const fixerOf = memoize(fixer);

/** The graph that fixes the representative of a node orbit. */
export function fixNode(graph: LiftedGraph, node: number): FixedGraph {
  return fixerOf(graph)(node);
}

/** Nodes about the same individuals share one graph. In a ground model, all do. */
function fixer(graph: LiftedGraph): (node: number) => FixedGraph {
  const { blocks } = graph;
  const incidence = graph.nodes.map((): { edge: number; side: number }[] => []);
  graph.edges.forEach(({ ends }, edge) =>
    ends.forEach((end, side) => incidence[end].push({ edge, side })),
  );
  const shared = new Map<string, (whole: number) => FixedGraph>();
  const byNode = new Map<number, FixedGraph>();
  return (node) =>
    getOrCreate(byNode, node, () => {
      const fixed = individualsOf(graph.nodes[node].atoms)
        .filter((x) => blocks[blockOf(blocks, x)].size > 1)
        .sort((a, b) => a - b);
      return getOrCreate(shared, fixed.join(), () => fixIndividuals(graph, incidence, fixed))(node);
    });
}

function fixIndividuals(
  graph: LiftedGraph,
  incidence: Incidence,
  fixed: readonly Individual[],
): (whole: number) => FixedGraph {
  const { blocks } = graph;
  const perBlock = new Map(fixed.map((x) => [blockOf(blocks, x), memberOf(blocks, x) + 1]));
  const nodes: FixedNode[] = [];
  const index = new Map<string, number>();
  const arcsByNode: (Arc[] | undefined)[] = [];

  function nodeOf(member: Atom, whole: number): number {
    const { atom, size } = atomOrbit(blocks, member, perBlock);
    return getOrCreate(index, atomKey(atom), () => nodes.push({ atom, size, whole }) - 1);
  }

  /** The images of `to`, up to renaming, when `from` is laid on `atom`. */
  function neighbours(atom: Atom, from: Atom, to: Atom): Atom[] {
    let maps = [new Map(from.args.map((x, i) => [x, atom.args[i]]))];
    for (const x of individualsOf([to]).filter((x) => !from.args.includes(x))) {
      const block = blockOf(blocks, x);
      maps = maps.flatMap((map) => {
        const taken = [...map.values(), ...fixed];
        const images = fixed.filter(
          (y) => blockOf(blocks, y) === block && ![...map.values()].includes(y),
        );
        let fresh = 0;
        while (taken.includes(individual(blocks, block, fresh))) fresh++;
        if (fresh < blocks[block].size) images.push(individual(blocks, block, fresh));
        return images.map((image) => new Map([...map, [x, image]]));
      });
    }
    return maps.map((map) => rename(to, (x) => map.get(x) ?? x));
  }

  function findArcs({ atom, whole }: FixedNode): Arc[] {
    return incidence[whole].flatMap(({ edge, side }) => {
      const { atoms, ends, symmetries } = graph.edges[edge];
      if (side === 1 && symmetries.some(([first]) => first === 1)) return [];
      const reached = neighbours(atom, atoms[side], atoms[1 - side]);
      return reached.map((other) => ({ to: nodeOf(other, ends[1 - side]), edge }));
    });
  }

  const arcs = (node: number): Arc[] => (arcsByNode[node] ??= findArcs(nodes[node]));
  return (whole) => ({ anchor: nodeOf(graph.nodes[whole].atoms[0], whole), nodes, arcs });
}
