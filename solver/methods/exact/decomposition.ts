import { getOrCreate } from "../../collections.js";
import {
  type Atom,
  blockOf,
  countRenamings,
  type Individual,
  individualsOf,
} from "../../lifting/atoms.js";
import type { Factor } from "../../lifting/factors.js";
import type { LiftedGraph } from "../../lifting/graph.js";

/**
 * A joint table over the atoms of one individual, or of two. A configuration packs, from the lowest
 * bit: the `inner` atoms, which no other table has; each individual's type; and the global atoms.
 */
export interface Joint {
  readonly inner: number;
  readonly typeBits: number;
  readonly terms: readonly Term[];
}

/** A factor as one individual or pair sees it: the bit of each atom, and its share of the orbit. */
export interface Term {
  readonly factor: Factor;
  readonly positions: readonly number[];
  readonly share: number;
}

/**
 * A component whose factors are each about at most two individuals. An individual's type is the
 * value of those of its own atoms that share a factor with another individual.
 */
export interface Decomposition {
  readonly globalBits: number;
  /** The factors about no individual. */
  readonly global: Joint;
  readonly units: readonly (Joint & { readonly size: number })[];
  readonly links: readonly (Joint & { readonly ends: readonly [number, number] })[];
}

/** Individuals of `pinned` blocks count as none. Undefined if some factor is about more than two. */
export function decompose(
  graph: LiftedGraph,
  factors: readonly Factor[],
  pinned: ReadonlySet<number>,
): Decomposition | undefined {
  const { blocks } = graph;
  const supportOf = (atoms: readonly Atom[]): Individual[] =>
    individualsOf(atoms).filter((x) => !pinned.has(blockOf(blocks, x)));
  const globals = new Set<number | undefined>();
  const units = new Map<number, UnitDraft>();
  const links = new Map<string, LinkDraft>();
  const globalViews: View[] = [];
  const unitOf = (block: number): UnitDraft =>
    getOrCreate(units, block, () => ({
      index: units.size,
      size: blocks[block].size,
      own: new Set(),
      shared: new Set(),
      views: [],
    }));
  /** R(x,y) and R(y,x) are two atoms of a pair, but one node orbit. */
  const pairAtom = (atom: Atom, { individuals }: View): string =>
    `${graph.nodeOf(atom)} ${individuals.indexOf(supportOf([atom])[0])}`;

  for (const factor of factors) {
    const individuals = supportOf(factor.atoms).sort(
      (x, y) => blockOf(blocks, x) - blockOf(blocks, y),
    );
    if (individuals.length > 2) return undefined;
    const ends = individuals.map((x) => blockOf(blocks, x));
    const own = ends.map(unitOf);
    const views = [{ factor, individuals }];
    if (ends.length === 2 && ends[0] === ends[1]) {
      views.push({ factor, individuals: individuals.toReversed() });
    }
    const link =
      ends.length === 2
        ? getOrCreate(links, ends.join(), (): LinkDraft => ({
            blocks: ends,
            own: new Set(),
            views: [],
          }))
        : undefined;
    (link?.views ?? own[0]?.views ?? globalViews).push(...views);
    for (const atom of factor.atoms) {
      const [x, y] = supportOf([atom]);
      if (x === undefined) globals.add(graph.nodeOf(atom));
      else if (y === undefined) {
        unitOf(blockOf(blocks, x))[link ? "shared" : "own"].add(graph.nodeOf(atom));
      } else for (const view of views) link?.own.add(pairAtom(atom, view));
    }
  }

  function toJoint(
    inner: readonly unknown[],
    ends: readonly number[],
    views: readonly View[],
  ): Joint {
    const types = ends.flatMap((block, side) =>
      [...unitOf(block).shared].map((node) => `type ${side} ${node}`),
    );
    const bits = [...inner, ...types, ...[...globals].map((node) => `global ${node}`)];
    const bitOf = (atom: Atom, view: View): number => {
      const [x, y] = supportOf([atom]);
      const node = graph.nodeOf(atom);
      if (x === undefined) return bits.indexOf(`global ${node}`);
      if (y !== undefined) return bits.indexOf(pairAtom(atom, view));
      return Math.max(
        bits.indexOf(node),
        bits.indexOf(`type ${view.individuals.indexOf(x)} ${node}`),
      );
    };
    const terms = views.map((view) => ({
      factor: view.factor,
      positions: view.factor.atoms.map((atom) => bitOf(atom, view)),
      share: 1 / countRenamings(blocks, view.individuals),
    }));
    return { inner: inner.length, typeBits: types.length, terms };
  }

  return {
    globalBits: globals.size,
    global: toJoint([], [], globalViews),
    units: [...units].map(([block, { size, own, shared, views }]) => ({
      size,
      ...toJoint(
        [...own].filter((node) => !shared.has(node)),
        [block],
        views,
      ),
    })),
    links: [...links.values()].map(({ blocks: [a, b], own, views }) => ({
      ends: [unitOf(a).index, unitOf(b).index],
      ...toJoint([...own], [a, b], views),
    })),
  };
}

/** A factor with its individuals in the order of a joint table's sides. */
interface View {
  readonly factor: Factor;
  readonly individuals: readonly Individual[];
}

/** A block's node orbits: those in its own factors, and those that it shares with others. */
interface UnitDraft {
  readonly index: number;
  readonly size: number;
  readonly own: Set<number | undefined>;
  readonly shared: Set<number | undefined>;
  readonly views: View[];
}

interface LinkDraft {
  readonly blocks: readonly number[];
  readonly own: Set<string>;
  readonly views: View[];
}
