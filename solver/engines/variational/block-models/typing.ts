import { type Atom, blockOf, individualsOf } from "../../../logic/symmetry/atoms.js";
import { range, sum } from "../../../support/numeric.js";
import { representatives, splitByIndividuals } from "../lifting/individuals.js";
import type { LiftedModel } from "../lifting/lift.js";

/** By block: the node orbits of the atoms that make up the type of each of its individuals. */
export type TypedAtoms = ReadonlyMap<number, readonly number[]>;

/** A block's size and its types. Types are numbered across all blocks. */
export interface TypedBlock {
  readonly size: number;
  readonly types: readonly number[];
  /** Its types come in so many equal runs, one for each hidden label. */
  readonly labels: number;
}

/** An individual's type is the values of its typed atoms, and its hidden label. A block with neither has a single type. */
export interface Typing {
  readonly blocks: readonly TypedBlock[];
  readonly isTyped: (atom: Atom) => boolean;
  /** The value, 0 or 1, that a typed atom has if its individual is of this type. */
  readonly valueOf: (atom: Atom, type: number) => number;
}

/** The terms of a family may have about this many table entries in all. */
const MOST_WORK = 60_000;
const MOST_TYPED_ATOMS = 5;
/** The same with hidden labels, which are one more try and seldom the best. */
const MOST_WORK_IF_HIDDEN = 6000;
const MOST_TYPES_IF_HIDDEN = 4;
const LABELS = [2, 3, 4];

/** What makes up the types of one family. */
export interface Scheme {
  readonly typed: TypedAtoms;
  /** In each block of several members. */
  readonly labels: number;
}

/**
 * Fixing the counts of types costs entropy, so at weak coupling the family without types wins. Hidden labels
 * can only gain where a formula ties pairs to each other through a third individual.
 */
export function schemesOf(lifted: LiftedModel): Scheme[] {
  const typed = chooseTypedAtoms(lifted);
  const visible = [new Map(), ...(typed.size > 0 ? [typed] : [])];
  const hasTriples = lifted.factors.some(({ atoms }) => individualsOf(atoms).length > 2);
  const hidden = visible
    .flatMap((typed) => (hasTriples ? LABELS : []).map((labels) => ({ typed, labels })))
    .filter(({ typed, labels }) =>
      [...typed.values()].every(({ length }) => labels * 2 ** length <= MOST_TYPES_IF_HIDDEN),
    )
    .filter((scheme) => workUnder(lifted, scheme) <= MOST_WORK_IF_HIDDEN);
  return [...visible.map((typed) => ({ typed, labels: 1 })), ...hidden];
}

/** A factor has one term for each choice of its individuals' types. */
function workUnder({ graph: { blocks }, factors }: LiftedModel, { typed, labels }: Scheme): number {
  const typesOf = (block: number): number =>
    2 ** (typed.get(block)?.length ?? 0) * Math.min(labels, blocks[block].size);
  const terms = (atoms: readonly Atom[]): number =>
    individualsOf(atoms).reduce((product, x) => product * typesOf(blockOf(blocks, x)), 1);
  return sum(factors.map(({ atoms }) => terms(atoms) * 2 ** (atoms.length / 2)));
}

/** The atoms that tie an individual to others, as many of them as the work allows. */
function chooseTypedAtoms(lifted: LiftedModel): TypedAtoms {
  const { graph, factors } = lifted;
  const { blocks } = graph;
  const { about, ties } = splitByIndividuals(graph, factors);
  const tying = new Map<number, number[]>();
  blocks.forEach(({ size }, block) => {
    const atoms = size > 1 ? about(representatives(graph, [block])).filter(ties) : [];
    const nodes = atoms.flatMap((atom) => graph.nodeOf(atom) ?? []);
    if (nodes.length > 0) tying.set(block, nodes);
  });

  for (let most = MOST_TYPED_ATOMS; most > 0; most--) {
    const typed = new Map([...tying].map(([block, nodes]) => [block, nodes.slice(0, most)]));
    if (workUnder(lifted, { typed, labels: 1 }) <= MOST_WORK) return typed;
  }
  return new Map();
}

/** Within a block, bit i of a type is the value of the ith typed atom, and the higher bits are its label. */
export function typingOf({ graph }: LiftedModel, { typed, labels: most }: Scheme): Typing {
  let count = 0;
  const blocks = graph.blocks.map(({ size }, block) => {
    const labels = Math.min(most, size);
    return {
      size,
      labels,
      types: range(labels * 2 ** (typed.get(block)?.length ?? 0)).map(() => count++),
    };
  });
  const blockAbout = ({ args }: Atom): number => blockOf(graph.blocks, args[0]);
  const bitOf = (atom: Atom): number =>
    typed.get(blockAbout(atom))?.indexOf(graph.nodeOf(atom) ?? -1) ?? -1;
  return {
    blocks,
    isTyped: (atom) => individualsOf([atom]).length === 1 && bitOf(atom) >= 0,
    valueOf: (atom, type) => ((type - blocks[blockAbout(atom)].types[0]) >> bitOf(atom)) & 1,
  };
}

export function labelOf({ types, labels }: TypedBlock, type: number): number {
  return Math.floor(((type - types[0]) * labels) / types.length);
}
