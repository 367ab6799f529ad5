import { parseQuery } from "../mln/parse-evidence.js";
import { findPredicate } from "../mln/parse-formula.js";
import type { GroundAtom, Model } from "../mln/syntax.js";

/** A predicate, if it has no arguments, or one of its atoms. */
export type QueryItem = GroundAtom;

export function readQuery(
  model: Model,
  texts: string | readonly string[] = [],
): QueryItem[] | undefined {
  const items = [texts].flat().flatMap((text) => parseQuery(text));
  if (items.length === 0) return undefined;
  const predicates = new Map(model.predicates.map((predicate) => [predicate.name, predicate]));
  for (const { predicate, args, at } of items) {
    findPredicate(predicates, predicate, args.length || undefined, at);
  }
  return items;
}
