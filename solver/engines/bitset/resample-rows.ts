import type { Budget } from "../../support/budget.js";
import { memoize } from "../../support/collections.js";
import { maximum, range, sum } from "../../support/numeric.js";
import { draw, permutation } from "../../support/random.js";
import { bitOf } from "./bits.js";
import { type Chain, normalize, watchedOf } from "./chain.js";
import { dyadCount } from "./dyads.js";
import type { RelationalModel } from "./model.js";

/** The dyads resampled in rows for each dyad that a sweep visits: without and with hard formulas across dyads. */
const SHARE = { soft: 0.1, hard: 0.4 };
const STEPS_PER_LINK = 200;

/** One dyad in the row that is being resampled. `other` is the second individual of its pair. */
interface RowDyad {
  readonly k: number;
  readonly x: number;
  readonly y: number;
  readonly other: number;
  readonly otherType: number;
  /** Whether it is the row's last dyad with `other`. */
  isLast: boolean;
}

/** A type whose rows are resampled, with its kinds of dyads about one individual (`own`) and about two (`pairs`). */
export interface RowType {
  readonly type: number;
  readonly own: readonly number[];
  readonly pairs: readonly number[];
  readonly watched: readonly number[];
}

/** The types on which single dyads mix badly: a member's own atoms affect its pairs, or hard formulas tie its pairs. */
export const rowTypes = memoize((model: RelationalModel): RowType[] => {
  const { kinds, sizes, theory } = model;
  return range(sizes.length).flatMap((type) => {
    const [own, pairs] = [1, 2].map((arity) =>
      range(kinds.length).filter(
        (k) =>
          kinds[k].types.length === arity &&
          kinds[k].types.includes(type) &&
          kinds[k].configs.length > 1,
      ),
    );
    const isStuck =
      own.some((k) => kinds[k].influences.some(({ monomial }) => monomial.types.length > 1)) ||
      pairs.some((k) =>
        kinds[k].influences.some(({ gains }) =>
          [...gains.keys()].some((f) => theory.features[f].hard),
        ),
      );
    if (!isStuck || pairs.length === 0) return [];
    return {
      type,
      own,
      pairs,
      watched: range(sizes[type]).filter((x) => bitOf(watchedOf(model)[type], x)),
    };
  });
});

/** Resamples the rows of some individuals, for a fixed share of the work of a sweep. */
export function resampleRows(chain: Chain, budget: Budget): void {
  const {
    scoring: { model },
    random,
  } = chain;
  const { kinds, sizes } = model;
  for (const rowType of rowTypes(model)) {
    const { type, pairs, watched } = rowType;
    const dyads = (k: number): number => dyadCount(kinds[k], sizes);
    const visited = sum(pairs.map((k) => chain.rates[k] * dyads(k))) / sum(pairs.map(dyads));
    // Where hard formulas leave single dyads no room, this does most of the mixing.
    const share = model.hasPenalties ? SHARE.hard : SHARE.soft;
    for (let left = (share * visited * sizes[type]) / 2; left > random() && !budget.isUp; left--) {
      const isWatched = watched.length > 0 && random() < 0.5;
      resampleRow(
        chain,
        rowType,
        isWatched
          ? watched[Math.floor(random() * watched.length)]
          : Math.floor(random() * sizes[type]),
      );
      chain.settle(budget);
    }
  }
}

/**
 * A Metropolis–Hastings step (Hastings, 1970) that resamples one individual's row: it empties all the individual's
 * pairs, redraws one dyad about the individual alone, and draws the pairs again in a random order. Hard formulas see
 * only the pairs drawn so far, so the individual can join an equivalence class, which no change of a single pair
 * achieves. Emptying the pairs in the reverse order gives the probability of the reverse proposal.
 */
function resampleRow(chain: Chain, { type, own, pairs }: RowType, member: number): void {
  const { scoring, state, random, beta, base } = chain;
  const { kinds, subsets } = scoring.model;
  const links = linksOf(scoring.model, type, member, pairs, random);
  const widest = maximum(kinds.map(({ configs }) => configs.length));
  const [scores, chances] = [new Float64Array(widest), new Float64Array(widest)];
  const undo: number[] = [];
  // Under hard formulas the first true links force the rest, so half of the proposals are biased towards empty dyads.
  const reluctance =
    scoring.model.hasPenalties && random() < 0.5 ? random() * Math.log(links.length) : 0;
  const baseAt = (k: number, i: number): number =>
    base ? base.logChances[k][base.rowOf(k, state.at[0], state.at[1]) + i] : 0;
  let [gain, baseGain, logRatio] = [0, 0, 0];

  const fields = kinds.map((_, k) =>
    pairs.includes(k) ? scoring.partialField(k) : scoring.fields[k],
  );
  const hasPins = scoring.model.pins.length > 0;

  function change(k: number, to: number, isScored: boolean): void {
    const kind = kinds[k];
    const old = state.read(kind);
    if (old === kind.configs[to]) return;
    if (!isScored) scoring.fields[k].evaluate(state, scores);
    gain += scores[to] - scores[kind.indexOf[old]];
    baseGain += baseAt(k, to) - baseAt(k, kind.indexOf[old]);
    undo.push(k, state.at[0], state.at[1], old);
    state.write(kind, old, kind.configs[to]);
  }
  function step({ k, x, y }: RowDyad, isGrowing: boolean): void {
    const { configs, indexOf } = kinds[k];
    state.at[0] = x;
    state.at[1] = y;
    const old = state.read(kinds[k]);
    const pinned = hasPins ? state.pinned(kinds[k]) : 0;
    fields[k].evaluate(state, scores);
    // Emptying gives the first configuration that evidence allows.
    let empty = 0;
    for (let i = configs.length - 1; i >= 0; i--) {
      chances[i] =
        (configs[i] ^ old) & pinned
          ? -Infinity
          : beta * scores[(empty = i)] + (1 - beta) * baseAt(k, i) - (i > 0 ? reluctance : 0);
    }
    normalize(chances, configs.length);
    const drawn = isGrowing ? draw(chances, configs.length, random) : indexOf[old];
    logRatio += (isGrowing ? -1 : 1) * Math.log(chances[drawn]);
    change(k, isGrowing ? drawn : empty, fields[k] === scoring.fields[k]);
  }
  const mark = ({ otherType, other, isLast }: RowDyad, value: number): unknown =>
    isLast && state.bits.set(subsets[otherType], other, 0, value);

  for (const link of links) mark(link, 1);
  for (const link of links.toReversed()) {
    mark(link, 0);
    step(link, false);
  }
  const loose = own.filter((k) => !base?.isFrozen[k]);
  if (loose.length > 0) {
    const k = loose[Math.floor(random() * loose.length)];
    [state.at[0], state.at[1]] = [member, 0];
    const choices = kinds[k].configs.filter(
      (config) => ((config ^ state.read(kinds[k])) & state.pinned(kinds[k])) === 0,
    );
    change(k, kinds[k].indexOf[choices[Math.floor(random() * choices.length)]], false);
  }
  for (const link of links) {
    step(link, true);
    mark(link, 1);
  }
  for (const link of links) mark(link, 0);
  state.bits.work += STEPS_PER_LINK * (10 + links.length);

  if (Math.log(random()) < beta * gain + (1 - beta) * baseGain + logRatio) {
    chain.score += gain;
    chain.logBase += baseGain;
  } else {
    for (let i = undo.length - 4; i >= 0; i -= 4) {
      [state.at[0], state.at[1]] = [undo[i + 1], undo[i + 2]];
      state.write(kinds[undo[i]], state.read(kinds[undo[i]]), undo[i + 3]);
    }
  }
}

function linksOf(
  { kinds, sizes }: RelationalModel,
  type: number,
  member: number,
  pairs: readonly number[],
  random: () => number,
): RowDyad[] {
  const links: RowDyad[] = [];
  for (const otherType of new Set(
    pairs.map((k) => kinds[k].types[kinds[k].types[0] === type ? 1 : 0]),
  )) {
    for (const other of permutation(sizes[otherType], random)) {
      if (otherType === type && other === member) continue;
      for (const k of pairs) {
        const {
          types: [first, second],
          isUnordered,
        } = kinds[k];
        if (first === type && second === otherType) {
          // The base distribution has the tables of an unordered dyad only with the lower member first.
          const [x, y] = isUnordered && other < member ? [other, member] : [member, other];
          links.push({ k, x, y, other, otherType, isLast: false });
        }
        if (second === type && first === otherType && !isUnordered) {
          links.push({ k, x: other, y: member, other, otherType, isLast: false });
        }
      }
      links[links.length - 1].isLast = true;
    }
  }
  return links;
}
