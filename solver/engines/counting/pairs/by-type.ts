import { logSumExp, range, softmax } from "../../../support/numeric.js";
import {
  alike,
  type CountSpace,
  compositions,
  type Interaction,
  logCompositions,
  type TypedBlocks,
} from "./count-space.js";

/**
 * Counts individuals by type, after merging the types that interact alike: those whose scores against
 * each partner unit differ by a constant, which is then a part of the type's own weight.
 */
export function countsByType(
  { units }: TypedBlocks,
  unit: number,
  interactions: readonly Interaction[],
): CountSpace {
  const { size, logWeights } = units[unit];
  const possible = (u: number): number[] =>
    range(units[u].logWeights.length).filter((t) => units[u].logWeights[t] > -Infinity);
  const partners = interactions.map(({ partner }) => possible(partner));

  /** What one individual gains by having type t in place of `leader`, if that is a constant. */
  function advantage(t: number, leader: number): number | undefined {
    let total = 0;
    for (const [i, { partner, score }] of interactions.entries()) {
      const first = partners[i].find((s) => score(leader, s) > -Infinity);
      const shift = first === undefined ? 0 : score(t, first) - score(leader, first);
      const scale =
        first === undefined ? 0 : Math.abs(score(t, first)) + Math.abs(score(leader, first));
      const constant = (s: number): boolean =>
        score(t, s) === -Infinity || score(leader, s) === -Infinity
          ? score(t, s) === score(leader, s)
          : alike(score(t, s), score(leader, s) + shift, scale + Math.abs(score(t, s)));
      if (!partners[i].every(constant)) return undefined;
      total += shift * (units[partner].size - Number(partner === unit));
    }
    return total;
  }

  const classes: { types: number[]; logWeights: number[] }[] = [];
  for (const t of possible(unit)) {
    let gain: number | undefined;
    const home = classes.find(({ types }) => (gain = advantage(t, types[0])) !== undefined);
    if (!home) classes.push({ types: [t], logWeights: [logWeights[t]] });
    home?.types.push(t);
    home?.logWeights.push(logWeights[t] + (gain ?? 0));
  }

  const classOf = Array.from(logWeights, () => -1);
  const within = classOf.map(() => 0);
  classes.forEach(({ types, logWeights }, c) => {
    softmax(Float64Array.from(logWeights)).forEach(
      (p, i) => ([classOf[types[i]], within[types[i]]] = [c, p]),
    );
  });
  const k = Math.max(1, classes.length);
  return {
    basis: classes.map(({ types }) => types[0]),
    tallies: Math.exp(logCompositions(size, k)),
    setUpCost: 0,
    momentCost: 2 * k * k,
    classOf,
    within,
    classes: classes.length,
    open: () =>
      compositions(
        size,
        classes.map(({ logWeights }) => logSumExp(logWeights)),
      ),
  };
}
