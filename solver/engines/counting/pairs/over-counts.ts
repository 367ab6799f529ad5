import { range, sum } from "../../../support/numeric.js";
import type { Effort } from "../effort.js";
import { NEGLIGIBLE } from "../series.js";
import { countsByPredicate } from "./by-predicate.js";
import { countsByType } from "./by-type.js";
import type { CountSpace, Interaction, TypedBlocks } from "./count-space.js";

const STEPS_PER_TALLY = 60;

export interface Expectations {
  readonly logZ: number;
  /** For each unit, the expected number of individuals of each type. */
  readonly singles: readonly Float64Array[];
  /** For each link, the expected number of pairs with each two types. */
  readonly pairs: readonly Float64Array[];
}

/** Sums over all assignments of 1-types to the individuals, taking the cheaper count space of each unit. */
export function sumOverCounts(
  typed: TypedBlocks,
  effort: Effort,
): { cost: number; run: () => Expectations } {
  const { units, links } = typed;
  const interactions = units.map((): Interaction[] => []);
  for (const {
    ends: [a, b],
    scores,
  } of links) {
    const types = units[a].logWeights.length;
    interactions[a].push({ partner: b, score: (t, s) => scores[s * types + t] });
    if (a !== b) interactions[b].push({ partner: a, score: (s, t) => scores[s * types + t] });
  }
  const spaces = units.map((_, u) => {
    const [byType, byPredicate] = [countsByType, countsByPredicate].map((space) =>
      space(typed, u, interactions[u]),
    ) as [CountSpace, CountSpace?];
    const costOf = ({ tallies, setUpCost, momentCost }: CountSpace): number =>
      setUpCost + tallies * (20 + momentCost);
    return byPredicate && costOf(byPredicate) < costOf(byType) ? byPredicate : byType;
  });

  // The unit with the most tallies varies fastest.
  const order = range(units.length).sort((a, b) => spaces[a].tallies - spaces[b].tallies);
  let cost = 0;
  let visits = 1;
  for (const u of order) {
    const { tallies, setUpCost, momentCost, classes } = spaces[u];
    const pairings = sum(interactions[u].map(({ partner }) => classes * spaces[partner].classes));
    cost += setUpCost + (visits *= tallies) * (STEPS_PER_TALLY + momentCost + 4 * pairings);
  }
  return { cost, run: () => sumTallies(typed, spaces, order, effort) };
}

function sumTallies(
  { links }: TypedBlocks,
  spaces: readonly CountSpace[],
  order: readonly number[],
  effort: Effort,
): Expectations {
  const levels = spaces.map(({ open, classes, basis }) => ({
    tallies: open(effort),
    tally: new Float64Array(basis.length),
    first: new Float64Array(classes),
    second: new Float64Array(classes * classes),
    singles: new Float64Array(classes),
    /** The links to units that are counted no later than this one. */
    closing: [] as number[],
  }));
  const couplings = links.map(({ ends: [a, b], scores }, l) => {
    levels[order.indexOf(a) > order.indexOf(b) ? a : b].closing.push(l);
    const types = spaces[a].classOf.length;
    return {
      a: levels[a],
      b: levels[b],
      scores: Float64Array.from(
        spaces[b].basis.flatMap((s) => spaces[a].basis.map((t) => scores[s * types + t])),
      ),
      pairs: new Float64Array(spaces[a].classes * spaces[b].classes),
    };
  });

  function pairScore({ a, b, scores }: (typeof couplings)[number]): number {
    let total = 0;
    for (let j = 0, k = 0; j < b.tally.length; j++) {
      for (let i = 0; i < a.tally.length; i++, k++) {
        const pairs =
          a === b ? (a.tally[i] * (a.tally[j] - Number(i === j))) / 2 : a.tally[i] * b.tally[j];
        if (pairs !== 0) total += pairs * scores[k];
      }
    }
    return total;
  }

  function addMoments(level: (typeof levels)[number], mass: number): void {
    for (let c = 0; c < level.first.length; c++) level.singles[c] += mass * level.first[c];
    for (const l of level.closing) {
      const { a, b, pairs } = couplings[l];
      for (let d = 0, k = 0; d < b.first.length; d++) {
        for (let c = 0; c < a.first.length; c++, k++) {
          pairs[k] += mass * (a === b ? a.second[k] / 2 : a.first[c] * b.first[d]);
        }
      }
    }
  }

  /** The total of `massOf` over all ways to count the units from this depth on. */
  function visit(depth: number, before: number, massOf: (score: number) => number): number {
    if (depth === order.length) return massOf(before);
    const level = levels[order[depth]];
    const last = depth === order.length - 1;
    let total = 0;
    level.tallies.forEach((tally, logWeight) => {
      effort.poll(STEPS_PER_TALLY);
      level.tally.set(tally);
      let score = before + logWeight;
      for (const l of level.closing) score += pairScore(couplings[l]);
      if (score === -Infinity) return;
      if (!last) level.tallies.moments(tally, level.first, level.second);
      const mass = visit(depth + 1, score, massOf);
      if (mass === 0) return;
      if (last) level.tallies.moments(tally, level.first, level.second);
      addMoments(level, mass);
      total += mass;
    });
    return total;
  }

  let top = -Infinity;
  visit(0, 0, (score) => ((top = Math.max(top, score)), 0));
  const total = visit(0, 0, (score) => (score < top - NEGLIGIBLE ? 0 : Math.exp(score - top)));

  const spread = ({ classOf, within }: CountSpace, byClass: (c: number) => number): number[] =>
    classOf.map((c, type) => (c < 0 ? 0 : within[type] * byClass(c)));
  return {
    logZ: top + Math.log(total),
    singles: spaces.map((space, u) =>
      Float64Array.from(spread(space, (c) => levels[u].singles[c] / total)),
    ),
    pairs: links.map(({ ends }, l) => {
      const [a, b] = ends.map((u) => spaces[u]);
      const row = (d: number, share: number): number[] =>
        spread(a, (c) => (d < 0 ? 0 : (share * couplings[l].pairs[d * a.classes + c]) / total));
      return Float64Array.from(b.classOf.flatMap((d, s) => row(d, b.within[s])));
    }),
  };
}
