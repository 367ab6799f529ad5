import { disjointSets, groupBy } from "../../support/collections.js";
import { range } from "../../support/numeric.js";
import { SPLITTING } from "../../support/thresholds.js";
import { FALSE, UNKNOWN } from "../facts.js";
import { leafNodes } from "../resolve.js";
import type { Feature } from "./features.js";
import { observationsOf } from "./observations.js";
import type { Theory } from "./theory.js";

/** The theory of one part: some predicates that share no formula with the others. */
export interface Subtheory {
  /** In it, the atoms of the other parts are all false, and so count for nothing. */
  readonly theory: Theory;
  /** The places of its features among those of the whole. */
  readonly features: readonly number[];
  /** The predicates that it answers for. */
  readonly predicates: readonly number[];
}

/** For each predicate, whether evidence leaves any of its atoms unknown. */
export function openPredicates({ observations: { defaults, exceptions } }: Theory): boolean[] {
  const open = defaults.map((value) => value === UNKNOWN);
  for (const { predicate, value } of exceptions) open[predicate] ||= value === UNKNOWN;
  return open;
}

export function predicatesOf({ root }: Feature): number[] {
  return leafNodes(root).flatMap((leaf) => (leaf.kind === "atom" ? [leaf.predicate] : []));
}

/** Each part can go to another engine: a symmetric one to orbits, and one with much evidence to a network. */
export function subtheoriesOf(whole: Theory): Subtheory[] {
  const { model, features, observations } = whole;
  const all = range(model.predicates.length);
  if (model.tables) {
    return [{ theory: whole, features: range(features.length + 1), predicates: all }];
  }
  const open = openPredicates(whole);
  const sets = disjointSets(all.length);
  const leaders = features.map((feature) => {
    const [first = -1, ...others] = predicatesOf(feature).filter((predicate) => open[predicate]);
    for (const other of others) sets.union(first, other);
    return first;
  });
  // What evidence settles goes with the first part, as do the predicates in no formula.
  const roots = [
    ...new Set(leaders.filter((leader) => leader >= 0).map((leader) => sets.find(leader))),
  ];
  if (roots.length < 2) {
    return [{ theory: whole, features: range(features.length), predicates: all }];
  }
  const partOfRoot = new Map(
    roots.map((root, part) => [root, Math.min(part, SPLITTING.mostParts - 1)]),
  );
  const partOf = (predicate: number): number =>
    predicate < 0 ? 0 : (partOfRoot.get(sets.find(predicate)) ?? 0);
  const byPart = groupBy(range(features.length), (feature) => partOf(leaders[feature]));

  return range(byPart.size).map((part) => {
    const own = byPart.get(part) ?? [];
    const owns = (predicate: number): boolean => partOf(predicate) === part;
    const read = new Set(own.flatMap((feature) => predicatesOf(features[feature])));
    const predicates = model.predicates.map((declared, p) =>
      owns(p) ? declared : { ...declared, exactlyOne: [] },
    );
    const declarations = { model: { ...model, predicates }, domains: whole.domains };
    const theory = {
      ...declarations,
      features: own.map((feature) => features[feature]),
      observations: observationsOf(
        declarations,
        observations.defaults.map((value, p) => (owns(p) ? value : FALSE)),
        observations.exceptions.filter(({ predicate }) => owns(predicate) || read.has(predicate)),
      ),
    };
    return { theory, features: own, predicates: all.filter(owns) };
  });
}
