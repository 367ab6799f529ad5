import {
  type Atom,
  atomKey,
  blockOf,
  type Blocks,
  countRenamings,
  individual,
  type Individual,
  individualsOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { range } from "../../../support/numeric.js";
import type { Region } from "../polytope/regions.js";

/** The orbit of a set of atoms under renaming. */
export type SetOrbit = Region<Atom>;

export interface CanonicalForm extends SetOrbit {
  /** Where each given atom went in the representative. */
  readonly positions: readonly number[];
}

type Labelling = Pick<CanonicalForm, "key" | "atoms" | "positions">;

/**
 * The canonical form of a set of distinct atoms: the least of its renamings, found by colour
 * refinement and a search over the ties. Twins, which can be swapped, are tried only once.
 */
export function canonicalForm(blocks: Blocks, atoms: readonly Atom[]): CanonicalForm {
  const free = individualsOf(atoms).filter((x) => blocks[blockOf(blocks, x)].size > 1);
  const renamings = countRenamings(blocks, free);
  const byBlock = free.map((x) => blockOf(blocks, x));
  if (atoms.length === 1 || byBlock.every((block, i) => byBlock.indexOf(block) === i)) {
    const only = label(blocks, atoms, free, range(free.length));
    return {
      key: only.key,
      atoms: only.atoms,
      positions: only.positions,
      size: renamings,
      symmetries: [],
    };
  }

  const { twinOf, swaps } = findTwins(blocks, atoms, free);
  let least: Labelling[] = [];
  let automorphisms = 0;
  function search(coarse: readonly number[], copies: number): void {
    const colours = refine(atoms, free, coarse);
    const tie = Math.min(...colours.filter((colour, i) => colours.indexOf(colour) !== i));
    if (tie === Infinity) {
      const leaf = label(blocks, atoms, free, colours);
      if (least.length === 0 || leaf.key < least[0].key) [least, automorphisms] = [[], 0];
      else if (leaf.key !== least[0].key) return;
      least.push(leaf);
      automorphisms += copies;
      return;
    }
    const cell = range(free.length).filter((i) => colours[i] === tie);
    for (const first of cell) {
      const twins = cell.filter((i) => twinOf[i] === twinOf[first]);
      if (twins[0] !== first) continue;
      const split = colours.map((colour, i) => 2 * colour + (i === first ? 0 : 1));
      search(split, copies * twins.length);
    }
  }
  search(byBlock, 1);

  const [best, ...others] = least;
  const images = [
    ...swaps.map((swap) => swap.map((i) => best.positions[i])),
    ...others.map(({ positions }) => positions),
  ];
  const symmetries = images.map((image) => {
    const permutation = range(atoms.length);
    image.forEach((to, i) => (permutation[best.positions[i]] = to));
    return permutation;
  });
  return { ...best, size: renamings / automorphisms, symmetries };
}

/** Renames the individuals of each block to 0, 1, … in order of colour, and sorts the atoms. */
function label(
  blocks: Blocks,
  atoms: readonly Atom[],
  free: readonly Individual[],
  colours: readonly number[],
): Labelling {
  const images = free.map((x, i) => {
    const block = blockOf(blocks, x);
    const before = free.filter((y, j) => blockOf(blocks, y) === block && colours[j] < colours[i]);
    return individual(blocks, block, before.length);
  });
  const renamed =
    free.length === 0
      ? atoms
      : atoms.map((atom) => rename(atom, (x) => images[free.indexOf(x)] ?? x));
  const keys = renamed.map(atomKey);
  const sorted = keys.toSorted();
  return {
    key: sorted.join(" "),
    atoms: sorted.map((key) => renamed[keys.indexOf(key)]),
    positions: keys.map((key) => sorted.indexOf(key)),
  };
}

/** Splits colours until individuals of one colour stand alike in the atoms. */
function refine(
  atoms: readonly Atom[],
  free: readonly Individual[],
  start: readonly number[],
): readonly number[] {
  let colours = start;
  for (let count = new Set(colours).size; count < free.length;) {
    const current = colours;
    const views = free.map((x, i) => {
      const seenFromX = (y: Individual): Individual =>
        y === x ? -1 : free.includes(y) ? -2 - current[free.indexOf(y)] : y;
      const around = atoms.filter(({ args }) => args.includes(x));
      return `${current[i]} ${around
        .map((atom) => atomKey(rename(atom, seenFromX)))
        .sort()
        .join(" ")}`;
    });
    const distinct = [...new Set(views)].sort();
    colours = views.map((view) => distinct.indexOf(view));
    if (distinct.length === count) break;
    count = distinct.length;
  }
  return colours;
}

/** Each individual's first twin, and how swapping the two permutes the atoms. */
function findTwins(
  blocks: Blocks,
  atoms: readonly Atom[],
  free: readonly Individual[],
): { twinOf: number[]; swaps: number[][] } {
  const keys = atoms.map(atomKey);
  const twinOf = range(free.length);
  const swaps: number[][] = [];
  free.forEach((x, i) => {
    for (let j = 0; j < i && twinOf[i] === i; j++) {
      const y = free[j];
      if (twinOf[j] !== j || blockOf(blocks, x) !== blockOf(blocks, y)) continue;
      const swap = (z: Individual): Individual => (z === x ? y : z === y ? x : z);
      const image = atoms.map((atom) => keys.indexOf(atomKey(rename(atom, swap))));
      if (image.includes(-1)) continue;
      twinOf[i] = j;
      swaps.push(image);
    }
  });
  return { twinOf, swaps };
}
