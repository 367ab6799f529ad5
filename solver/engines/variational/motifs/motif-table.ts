import { type Atom, individualsOf } from "../../../logic/symmetry/atoms.js";
import { collect, type LinearForm, termsOf } from "../../../optimize/program.js";
import { getOrCreate, permutations } from "../../../support/collections.js";
import { range, sum } from "../../../support/numeric.js";
import type { BlockGraph } from "./block-graph.js";
import { induced, type Links, type Motifs, pairsAmong, rowsOf } from "./motifs.js";

/**
 * The probabilities of the motifs of one block graph. Each motif of the largest size has a variable: the probability of one
 * labelling of it. All smaller tables are sums of those, with no difference in which a small mass could be lost.
 */
export class MotifTable {
  readonly forms: LinearForm[] = [];
  /** The weight of −p ln p on each form, in the bound on the entropy of all links. */
  readonly entropy: number[] = [];
  /** By size − 1. */
  readonly levels: readonly Motifs[];
  /** By size − 1: the form of each motif; and by their completions, the forms of motifs whose last link is open. */
  readonly #whole: number[][] = [];
  readonly #open: Map<string, number>[] = [];

  /** Its variables start at `first`. */
  constructor(
    readonly blockGraph: BlockGraph,
    levels: readonly Motifs[],
    private readonly first: number,
  ) {
    this.levels = levels;
    for (const { size, classes } of levels.toReversed()) {
      this.#whole[size - 1] = classes.map(({ links }, c) =>
        this.#add(
          size === levels.length
            ? [{ indices: [first + c], values: [1], constant: 0 }]
            : rowsOf(blockGraph, size).flatMap((row) => this.#formOf([...links, ...row], size + 1)),
        ),
      );
      this.#open[size - 1] = new Map();
      if (size > 1) this.#addEntropy(size);
    }
  }

  get variables(): number {
    return this.#top.classes.length;
  }

  /** The value of each variable where all labellings are equally likely. */
  get uniform(): number {
    return 1 / sum(this.#top.classes.map(({ labellings }) => labellings));
  }

  /** The place among `forms` of the probability of some links; undefined if hard formulas forbid them. */
  whole(links: Links, size: number): number | undefined {
    const motif = this.levels[size - 1].classOf(links);
    return motif === undefined ? motif : this.#whole[size - 1][motif];
  }

  /** The same for all links but the last, which may be any. */
  open(links: Links, size: number): number | undefined {
    const completions = range(this.blockGraph.mirror.length).flatMap(
      (link) => this.whole([...links, link], size) ?? [],
    );
    if (completions.length === 0) return undefined;
    return getOrCreate(this.#open[size - 1], completions.toSorted().join(), () =>
      this.#add(completions.map((place) => this.forms[place])),
    );
  }

  /** The probability that some atoms are all true; undefined if motifs do not tell it. */
  allTrue(atoms: readonly Atom[]): LinearForm | undefined {
    const { length } = individualsOf(atoms);
    if (length > this.#top.size || !this.blockGraph.covers(atoms)) return undefined;
    const [read, placings] = [
      this.blockGraph.reader(atoms),
      permutations(range(this.#top.size), length),
    ];
    return collect(
      this.#top.classes.map(({ links, labellings }, c) => {
        const matches = placings.filter(
          (places) => read(links, places) === 2 ** atoms.length - 1,
        ).length;
        return [this.first + c, (labellings * matches) / placings.length];
      }),
    );
  }

  get #top(): Motifs {
    return this.levels[this.levels.length - 1];
  }

  /**
   * Take the pairs in the order of their lower member. Those of the member with j before it are drawn given all links
   * of those j, so each has at most the entropy of one link given the others among j + 2 individuals.
   */
  #addEntropy(size: number): void {
    const { members } = this.blockGraph;
    const pairs = size < this.levels.length ? members - size + 1 : pairsAmong(members - size + 2);
    const lastTwo = permutations(range(size), 2).map((two) => [
      ...range(size).filter((x) => !two.includes(x)),
      ...two,
    ]);
    this.levels[size - 1].classes.forEach(({ links, labellings }, c) => {
      this.entropy[this.#whole[size - 1][c]] += pairs * labellings;
      for (const order of lastTwo) {
        const rest = induced(this.blockGraph, links, order).slice(0, -1);
        // Each of its completions brings its share of the labellings.
        const completions = range(this.blockGraph.mirror.length).filter(
          (link) => this.whole([...rest, link], size) !== undefined,
        ).length;
        this.entropy[this.open(rest, size) ?? -1] -=
          (pairs * labellings) / lastTwo.length / completions;
      }
    });
  }

  #formOf(links: Links, size: number): LinearForm[] {
    const place = this.whole(links, size);
    return place === undefined ? [] : [this.forms[place]];
  }

  /** Returns the place of the sum. */
  #add(terms: readonly LinearForm[]): number {
    this.entropy.push(0);
    return this.forms.push(collect(terms.flatMap((form) => termsOf(form)))) - 1;
  }
}
