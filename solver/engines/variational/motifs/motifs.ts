// A motif is the links among a few individuals, up to renaming. A link is the values of the atoms about one pair.
import { cartesian, permutations } from "../../../support/collections.js";
import { logFactorial, range, sum } from "../../../support/numeric.js";

/** The links of all pairs x < y, ordered by y and then by x, so that those among the first individuals come first. */
export type Links = readonly number[];

export interface Alphabet {
  /** For each link from x to y, the same seen from y. */
  readonly mirror: readonly number[];
  /** Whether hard formulas allow the links among so many individuals, given that they allow those of all but the last. */
  readonly allows: (links: Links, size: number) => boolean;
}

export interface Motifs {
  readonly size: number;
  /** One labelling of each, with the number of them. */
  readonly classes: readonly { readonly links: Links; readonly labellings: number }[];
  /** Undefined for links that hard formulas forbid. */
  readonly classOf: (links: Links) => number | undefined;
}

export const pairsAmong = (size: number): number => (size * (size - 1)) / 2;

export function linkBetween({ mirror }: Alphabet, links: Links, x: number, y: number): number {
  return x < y ? links[pairsAmong(y) + x] : mirror[links[pairsAmong(x) + y]];
}

/** The links among the chosen individuals, in that order. */
export function induced(alphabet: Alphabet, links: Links, chosen: readonly number[]): number[] {
  const own: number[] = [];
  for (let y = 1; y < chosen.length; y++) {
    for (let x = 0; x < y; x++) own.push(linkBetween(alphabet, links, chosen[x], chosen[y]));
  }
  return own;
}

/** Every way in which one more individual can link to so many others. */
export function rowsOf({ mirror }: Alphabet, others: number): number[][] {
  return cartesian(range(others).map(() => range(mirror.length)));
}

export const ONE_INDIVIDUAL: Motifs = {
  size: 1,
  classes: [{ links: [], labellings: 1 }],
  classOf: () => 0,
};

/** The motifs of one more individual, or undefined if they are more than `most`. */
export function grown(alphabet: Alphabet, smaller: Motifs, most: number): Motifs | undefined {
  const size = smaller.size + 1;
  const codeOf = (links: Links): number =>
    links.reduce((code, link) => code * alphabet.mirror.length + link, 0);
  const [orders, rows] = [permutations(range(size)), rowsOf(alphabet, smaller.size)];
  const classes: Motifs["classes"][number][] = [];
  const known = new Map<number, number>();
  for (const links of smaller.classes.flatMap((motif) =>
    rows.map((row) => [...motif.links, ...row]),
  )) {
    if (known.has(codeOf(links)) || !alphabet.allows(links, size)) continue;
    if (classes.length === most) return undefined;
    const before = known.size;
    for (const order of orders) known.set(codeOf(induced(alphabet, links, order)), classes.length);
    classes.push({ links, labellings: known.size - before });
  }
  return { size, classes, classOf: (links) => known.get(codeOf(links)) };
}

/** By Burnside's lemma, if hard formulas forbid none: the mean over all renamings of the labellings that each keeps. */
export function motifCount({ mirror }: Alphabet, size: number): number {
  const [all, even] = [mirror.length, mirror.filter((image, link) => image === link).length];
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  const partitions = (left: number, most: number): number[][] =>
    left === 0
      ? [[]]
      : range(Math.min(left, most)).flatMap((i) =>
          partitions(left - i - 1, i + 1).map((rest) => [i + 1, ...rest]),
        );
  const terms = partitions(size, size).map((cycles) => {
    const between = sum(cycles.flatMap((a, i) => cycles.slice(0, i).map((b) => gcd(a, b))));
    const within = sum(cycles.map((length) => Math.floor((length - 1) / 2)));
    // A cycle of even length turns the pairs across it around.
    const turned = cycles.filter((length) => length % 2 === 0).length;
    const repeats = sum(
      [...new Set(cycles)].map((length) =>
        logFactorial(cycles.filter((own) => own === length).length),
      ),
    );
    return (
      all ** (between + within) * even ** turned * Math.exp(-repeats - sum(cycles.map(Math.log)))
    );
  });
  return Math.round(sum(terms));
}
