import { getOrCreate } from "../../support/collections.js";
import { dot, maximum, range, sum } from "../../support/numeric.js";
import type { DyadKind, Influence } from "./dyads.js";
import { Matcher } from "./matcher.js";
import type { RelationalModel } from "./model.js";
import type { State } from "./state.js";

/** A violation costs this much more than any change of one dyad can gain, so a feasible world stays so. */
const MARGIN = 50;
const STEPS_PER_FACTOR = 20;
const MOST_REMEMBERED = 1e7;
export const STEPS_PER_VISIT = 50;

/** The matchers that read only evidence. Their scores are computed once for each dyad, and are NaN until then. */
interface Fixed {
  readonly parts: readonly { readonly matcher: Matcher; readonly gains: readonly number[] }[];
  readonly scores: Float64Array;
}

/** Scores a dyad's configurations by its change statistics: a constant, plus each matcher's count times its gains. */
export class Field {
  readonly #constant: Float64Array;
  readonly #matchers: readonly Matcher[];
  /** By matcher and configuration. */
  readonly #gains: Float64Array;
  readonly #factors: Set<number> | undefined;
  readonly #steps: number;
  readonly #fixed: Fixed | undefined;

  constructor(
    private readonly scoring: Scoring,
    private readonly kind: DyadKind,
    parts: readonly (readonly [Matcher, Float64Array])[],
  ) {
    // Scores are relative to the first configuration, which saves its share of the work.
    const relative = parts.map(([matcher, gains]) => ({
      matcher,
      gains: [...gains].map((gain) => gain - gains[0]),
    }));
    const all = relative.filter(
      ({ matcher, gains }) => !matcher.isConstant && gains.some((gain) => gain !== 0),
    );
    const entries = kind.types.reduce(
      (product, type) => product * scoring.model.sizes[type],
      kind.configs.length,
    );
    const fixed = all.filter(
      ({ matcher }) =>
        entries <= MOST_REMEMBERED &&
        matcher.hasLoop &&
        matcher.relations.every((own) => scoring.model.isEvidence(own)),
    );
    const varying = all.filter((part) => !fixed.includes(part));
    this.#fixed =
      fixed.length > 0 ? { parts: fixed, scores: new Float64Array(entries).fill(NaN) } : undefined;
    const constant = relative.filter(({ matcher }) => matcher.isConstant);
    this.#constant = Float64Array.from(kind.configs, (_, i) =>
      sum(constant.map(({ gains }) => gains[i])),
    );
    this.#matchers = varying.map(({ matcher }) => matcher);
    this.#gains = Float64Array.from(varying.flatMap(({ gains }) => gains));
    this.#steps =
      STEPS_PER_VISIT +
      sum(this.#matchers.map(({ fixedCost }) => fixedCost)) +
      (10 + varying.length) * (kind.configs.length - 2);
    this.#factors = kind.atoms.some(({ relation }) => scoring.model.ground.touches(relation))
      ? new Set()
      : undefined;
  }

  /** Whether `logOdds` may be used: the dyad has two configurations, no ground factor and no `Fixed` matcher. */
  get isPlain(): boolean {
    return this.#constant.length === 2 && !this.#factors && !this.#fixed;
  }

  /** The log odds of the second configuration of the dyad at `state.at`. */
  logOdds({ bits, at }: State): number {
    const matchers = this.#matchers;
    let total = this.#constant[1];
    for (let m = 0; m < matchers.length; m++) {
      total += matchers[m].count(bits, at) * this.#gains[2 * m + 1];
    }
    bits.work += this.#steps;
    return total;
  }

  /** Writes the score of each configuration of the dyad at `state.at`, up to a constant. */
  evaluate(state: State, scores: Float64Array): void {
    const { length } = this.#constant;
    const matchers = this.#matchers;
    for (let i = 0; i < length; i++) scores[i] = this.#constant[i];
    for (let m = 0; m < matchers.length; m++) {
      const matches = matchers[m].count(state.bits, state.at);
      for (let i = 1; matches > 0 && i < length; i++) {
        scores[i] += matches * this.#gains[m * length + i];
      }
    }
    state.bits.work += this.#steps;
    if (this.#fixed) this.#addFixed(state, scores, this.#fixed);
    if (this.#factors) this.#addGroundFactors(state, scores, this.#factors);
  }

  #addFixed(
    { bits, at, model }: State,
    scores: Float64Array,
    { parts, scores: known }: Fixed,
  ): void {
    const { types, configs } = this.kind;
    const first =
      configs.length *
      (types.length === 2 ? at[0] * model.sizes[types[1]] + at[1] : types.length * at[0]);
    if (Number.isNaN(known[first])) {
      known.fill(0, first, first + configs.length);
      for (const { matcher, gains } of parts) {
        const matches = matcher.count(bits, at);
        gains.forEach((gain, i) => (known[first + i] += matches * gain));
      }
    }
    for (let i = 1; i < configs.length; i++) scores[i] += known[first + i];
  }

  #addGroundFactors(state: State, scores: Float64Array, factors: Set<number>): void {
    const { kind, scoring } = this;
    const current = state.read(kind);
    factors.clear();
    state.writeValues(kind, current, factors);
    if (factors.size === 0) return;
    kind.configs.forEach((config, i) => {
      state.writeValues(kind, config);
      scores[i] += scoring.model.ground.score(state.values, factors, scoring.entries);
    });
    state.writeValues(kind, current);
    state.bits.work += STEPS_PER_FACTOR * factors.size * (1 + kind.configs.length);
  }
}

/** A relational model under one setting of the weights. Hard formulas count as a penalty for each violation. */
export class Scoring {
  readonly penalty: number;
  /** The score of each entry of the ground factors. */
  readonly entries: Float64Array;
  /** By kind. */
  readonly fields: readonly Field[];
  readonly #partial = new Map<number, Field>();

  constructor(
    readonly model: RelationalModel,
    readonly weights: readonly number[],
  ) {
    const { kinds, ground } = model;
    const reach = kinds.map(({ influences }) =>
      sum(
        influences.map(
          (influence) =>
            influence.matcher.most * maximum(this.#gains(influence, 1, 0).map(Math.abs)),
        ),
      ),
    );
    const soft = ground.scoresUnder(weights, 0).map(Math.abs);
    const degree = maximum(
      range(ground.network.sizes.length).map((variable) => ground.factorsOf(variable).length),
    );
    this.penalty =
      MARGIN + 2 * Math.max(0, ...reach) + (soft.length > 0 ? 4 * degree * maximum(soft) : 0);
    this.entries = ground.scoresUnder(weights, this.penalty);
    this.fields = kinds.map(
      (kind) =>
        new Field(
          this,
          kind,
          kind.influences.map((influence) => [
            influence.matcher,
            this.#gains(influence, 1, this.penalty),
          ]),
        ),
    );
  }

  /** A kind's field for resampling a row: hard formulas see only the dyad's individuals and those in `model.subsets`. */
  partialField(index: number): Field {
    const { kinds, subsets, sizes, theory } = this.model;
    const kind = kinds[index];
    if (
      !kind.influences.some(({ gains }) => [...gains.keys()].some((f) => theory.features[f].hard))
    ) {
      return this.fields[index];
    }
    return getOrCreate(this.#partial, index, () => {
      const parts = kind.influences.flatMap((influence): [Matcher, Float64Array][] => {
        const { types, literals } = influence.monomial;
        const within = types
          .map((type, variable) => ({ relation: subsets[type], args: [variable] }))
          .slice(kind.types.length);
        const partial = new Matcher(
          { types, literals: [...literals, ...within] },
          kind.types.length,
          sizes,
        );
        return [
          [influence.matcher, this.#gains(influence, 1, 0)],
          [partial, this.#gains(influence, 0, this.penalty)],
        ];
      });
      return new Field(this, kind, parts);
    });
  }

  scoreOf(state: State): number {
    const { counts, violations } = state.counts();
    return dot(counts, this.weights) - this.penalty * violations;
  }

  #gains({ gains }: Influence, share: number, penalty: number): Float64Array {
    const [first] = gains.values();
    const total = new Float64Array(first.length);
    for (const [f, own] of gains) {
      const weight = this.model.theory.features[f].hard ? -penalty : share * this.weights[f];
      own.forEach((gain, i) => (total[i] += weight * gain));
    }
    return total;
  }
}
