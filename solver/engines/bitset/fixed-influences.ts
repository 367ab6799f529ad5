import { getOrCreate, groupBy } from "../../support/collections.js";
import type { Bits } from "./bits.js";
import type { Matcher } from "./matcher.js";
import type { RelationalModel } from "./model.js";

/** What each match of a matcher adds to one feature's count, under each configuration of a dyad. */
export interface ChangeTerm {
  readonly matcher: Matcher;
  readonly feature: number;
  readonly gains: Float64Array;
}

/** What evidence alone adds to a dyad: the score of each configuration over the first, and each feature's gains. */
interface FixedChange {
  readonly scores: Float64Array;
  readonly gains: readonly (readonly [feature: number, gains: Float64Array])[];
}

/** Evidence is looked up for up to so many dyads, if it takes a loop to match or has more than a few terms. */
const [MOST_DYADS, FEW_TERMS] = [1e7, 8];

/** The terms that read only evidence, if matching those anew at every visit would be slow. */
export function worthRemembering(
  model: RelationalModel,
  terms: readonly ChangeTerm[],
  sizes: readonly number[],
): ChangeTerm[] {
  const fixed = terms.filter(
    ({ matcher }) => !matcher.isConstant && matcher.relations.every((own) => model.isEvidence(own)),
  );
  const isSlow = fixed.length > FEW_TERMS || fixed.some(({ matcher }) => matcher.hasLoop);
  return isSlow && sizes.reduce((product, size) => product * size, 1) <= MOST_DYADS ? fixed : [];
}

/** The terms that read only evidence. They are matched once for each dyad, and dyads with the same matches share a profile. */
export class FixedInfluences {
  /** That of the dyad that was last looked up. */
  last: FixedChange = { scores: new Float64Array(0), gains: [] };
  /** By dyad: 1 + the number of its profile, or 0 before its first visit. */
  readonly #known: Int32Array;
  readonly #profiles: FixedChange[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #byMatcher: readonly (readonly [Matcher, readonly ChangeTerm[]])[];

  /** `sizes` are those of the types of a dyad's individuals. */
  constructor(
    private readonly terms: readonly ChangeTerm[],
    private readonly sizes: readonly number[],
    private readonly weights: Float64Array,
  ) {
    this.#known = new Int32Array(sizes.reduce((product, size) => product * size, 1));
    this.#byMatcher = [...groupBy(terms, ({ matcher }) => matcher)];
  }

  lookUp(bits: Bits, at: Int32Array): FixedChange {
    const { sizes } = this;
    const dyad = sizes.length === 2 ? at[0] * sizes[1] + at[1] : sizes.length * at[0];
    if (this.#known[dyad] === 0) {
      const matches = this.#byMatcher.map(([matcher]) => matcher.count(bits, at));
      bits.work += 20 * matches.length;
      this.#known[dyad] = getOrCreate(this.#numbers, matches.join(), () =>
        this.#profiles.push(this.#profileOf(matches)),
      );
    }
    return (this.last = this.#profiles[this.#known[dyad] - 1]);
  }

  /** Adds the change of the last dyad to a state's counts. */
  commit(counts: Float64Array, from: number, to: number): void {
    for (const [feature, gains] of this.last.gains) counts[feature] += gains[to] - gains[from];
  }

  #profileOf(matches: readonly number[]): FixedChange {
    const { length } = this.terms[0].gains;
    const [scores, byFeature] = [new Float64Array(length), new Map<number, Float64Array>()];
    this.#byMatcher.forEach(([, terms], m) => {
      for (const { feature, gains } of matches[m] > 0 ? terms : []) {
        const own = getOrCreate(byFeature, feature, () => new Float64Array(length));
        gains.forEach((gain, i) => {
          own[i] += matches[m] * gain;
          scores[i] += this.weights[feature] * matches[m] * (gain - gains[0]);
        });
      }
    });
    return { scores, gains: [...byFeature] };
  }
}
