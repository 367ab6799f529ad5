import { getOrCreate, groupBy } from "../../../support/collections.js";
import type { Individual } from "./atoms.js";
import type { BlockTheory } from "./blocks.js";

type Tuple = readonly Individual[];

/** The atoms of one predicate that differ from its default, with an index per set of known places. */
export interface Relation {
  /** The tuples that agree with `pattern` wherever it has a value. */
  readonly matching: (pattern: readonly (Individual | undefined)[]) => readonly Tuple[];
}

/** One relation per predicate. In a closed world it holds all atoms that are not false. */
export function relationsOf({
  model,
  observations,
  named,
}: Pick<BlockTheory, "model" | "observations" | "named">): Relation[] {
  const tuples = model.predicates.map((): Tuple[] => []);
  for (const { predicate, types, args } of observations.exceptions) {
    tuples[predicate].push(args.map((name, i) => named(types[i], name) ?? -1));
  }
  return tuples.map(relation);
}

function relation(tuples: readonly Tuple[]): Relation {
  const indexes = new Map<string, Map<string, Tuple[]>>();
  return {
    matching(pattern) {
      const keyOf = (tuple: readonly (Individual | undefined)[]): string =>
        tuple.filter((_, i) => pattern[i] !== undefined).join();
      const known = pattern.map((value) => Number(value !== undefined)).join("");
      return getOrCreate(indexes, known, () => groupBy(tuples, keyOf)).get(keyOf(pattern)) ?? [];
    },
  };
}
