import {
  type Atom,
  atomKey,
  blockOf,
  individualsOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { getOrCreate, memoize, permutations } from "../../../support/collections.js";
import { project, range } from "../../../support/numeric.js";
import { representatives, splitByIndividuals } from "../lifting/individuals.js";
import type { Orbits } from "../lifting/lift.js";
import {
  type Alphabet,
  grown,
  linkBetween,
  type Links,
  type Motifs,
  ONE_INDIVIDUAL,
} from "./motifs.js";

/** With more atoms in a link, even three individuals have far too many motifs. */
const MOST_LINK_ATOMS = 8;

/** The graph on the members of a block in which some formula ties three or more. Its links hold such formulas' atoms. */
export class BlockGraph implements Alphabet {
  readonly members: number;
  readonly mirror: readonly number[];
  /** For each link, its values of `atoms`. */
  readonly #configs: readonly number[];
  readonly #rules: readonly {
    readonly atoms: readonly Atom[];
    readonly allowed: readonly boolean[];
  }[];
  /** By size: the hard formulas at each choice of individuals that has the last. */
  readonly #tests = new Map<number, ((links: Links) => boolean)[]>();
  readonly #levels: (Motifs | undefined)[] = [ONE_INDIVIDUAL];

  /** `atoms` are about the block's first two members. */
  constructor(
    private readonly orbits: Orbits,
    readonly block: number,
    readonly atoms: readonly Atom[],
  ) {
    const { graph, factors } = orbits;
    this.members = graph.blocks[block].size;
    this.#rules = factors.flatMap(({ atoms, allowed }) =>
      allowed && this.covers(atoms) ? { atoms, allowed } : [],
    );
    const [x, y] = representatives(graph, [block, block]);
    const turned = atoms.map((atom) =>
      this.#bitOf(
        rename(atom, (one) => (one === x ? y : x)),
        x,
        y,
      ),
    );
    const mirrorOf = (config: number): number => project(config, turned);
    const isAllowed = (config: number): boolean =>
      this.#rules.every(({ atoms: own, allowed }) => {
        const [from, to, third] = individualsOf(own);
        if (third !== undefined) return true;
        const bits = own.map((atom) => this.#bitOf(atom, from, to));
        return allowed[project(config, bits)];
      });
    this.#configs = range(2 ** atoms.length).filter(
      (config) => isAllowed(config) && isAllowed(mirrorOf(config)),
    );
    this.mirror = this.#configs.map((config) => this.#configs.indexOf(mirrorOf(config)));
  }

  /** Whether motifs tell the values of all these atoms. */
  covers(atoms: readonly Atom[]): boolean {
    const { nodeOf } = this.orbits.graph;
    return atoms.every((atom) => this.atoms.some((own) => nodeOf(own) === nodeOf(atom)));
  }

  /** Whether hard formulas forbid some motifs whose links they allow. */
  get isRestricted(): boolean {
    return this.#rules.some(({ atoms }) => individualsOf(atoms).length > 2);
  }

  /** The configuration of some atoms, whose individuals take these places in a motif. */
  reader(atoms: readonly Atom[]): (links: Links, places: readonly number[]) => number {
    const individuals = individualsOf(atoms);
    const reads = atoms.map((atom) => {
      const [x, y] = individualsOf([atom]);
      return {
        from: individuals.indexOf(x),
        to: individuals.indexOf(y),
        bit: this.#bitOf(atom, x, y),
      };
    });
    return (links, places) =>
      reads.reduce(
        (config, { from, to, bit }, i) =>
          config |
          (((this.#configs[linkBetween(this, links, places[from], places[to])] >> bit) & 1) << i),
        0,
      );
  }

  allows(links: Links, size: number): boolean {
    const tests = getOrCreate(this.#tests, size, () =>
      this.#rules.flatMap(({ atoms, allowed }) => {
        const [{ length }, read] = [individualsOf(atoms), this.reader(atoms)];
        const placings =
          length > 2
            ? permutations(range(size), length).filter((places) => places.includes(size - 1))
            : [];
        return placings.map((places) => (own: Links) => allowed[read(own, places)]);
      }),
    );
    return tests.every((test) => test(links));
  }

  /** Undefined if there are more than `most`, which must be the same at every call. */
  motifs(size: number, most: number): Motifs | undefined {
    while (this.#levels.length < size) {
      const last = this.#levels[this.#levels.length - 1];
      this.#levels.push(last && grown(this, last, most));
    }
    return this.#levels[size - 1];
  }

  #bitOf(atom: Atom, x: number, y: number): number {
    const [first, second] = representatives(this.orbits.graph, [this.block, this.block]);
    const key = atomKey(rename(atom, (one) => (one === x ? first : one === y ? second : one)));
    return this.atoms.findIndex((own) => atomKey(own) === key);
  }
}

export const blockGraphsOf = memoize((orbits: Orbits): BlockGraph[] => {
  const { graph, factors } = orbits;
  const { about } = splitByIndividuals(graph, factors);
  return range(graph.blocks.length).flatMap((block) => {
    const membersIn = (atoms: readonly Atom[]): number =>
      individualsOf(atoms).filter((x) => blockOf(graph.blocks, x) === block).length;
    if (graph.blocks[block].size < 3) return [];
    const predicates = new Set(
      factors
        .filter(({ atoms }) => membersIn(atoms) > 2)
        .flatMap(({ atoms }) => atoms.map(({ predicate }) => predicate)),
    );
    const atoms = about(representatives(graph, [block, block])).filter(({ predicate }) =>
      predicates.has(predicate),
    );
    return atoms.length > 0 && atoms.length <= MOST_LINK_ATOMS
      ? new BlockGraph(orbits, block, atoms)
      : [];
  });
});
