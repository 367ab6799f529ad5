import { leafNodes } from "../../../logic/resolve.js";
import { argumentTypes } from "../../../logic/theory/domains.js";
import { openPredicates, predicatesOf } from "../../../logic/theory/subtheories.js";
import type { Theory } from "../../../logic/theory/theory.js";
import { groupBy } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";

/**
 * A range of one variable of each formula, which stands at a fixed position of every unobserved atom.
 * Groundings that differ in that variable then share no atom, and those for the members whom nothing
 * mentions are all alike: one is grounded, and counts for them all.
 */
export interface Batch {
  readonly type: number;
  /** By feature and by predicate. Those that are missing belong to the first batch, whole. */
  readonly slots: ReadonlyMap<number, number>;
  readonly positions: ReadonlyMap<number, number>;
  readonly from: number;
  readonly to: number;
  readonly copies: number;
  readonly isFirst: boolean;
}

export const WHOLE: Batch = {
  type: -1,
  slots: new Map(),
  positions: new Map(),
  from: 0,
  to: 0,
  copies: 1,
  isFirst: true,
};

/** The mentioned members and one of the rest, if the theory has such a variable; else the whole. */
export function batchesOf(theory: Theory): Batch[] {
  const { model, domains, features } = theory;
  const open = openPredicates(theory);
  const written = range(features.length).filter((f) => !features[f].isExactlyOne);
  const uses = groupBy(
    written.flatMap((f) =>
      [...new Set(predicatesOf(features[f]))].map((predicate) => ({ f, predicate })),
    ),
    ({ predicate }) => predicate,
  );
  const start = [...uses.keys()].find((predicate) => open[predicate]);
  if (start === undefined || model.tables) return [WHOLE];
  const rest = (type: number): number => domains[type].size - domains[type].mentioned.size;

  /** Follows one position of the first predicate through all the formulas that it reaches. */
  function follow(first: number, position: number): Pick<Batch, "slots" | "positions"> | undefined {
    const slots = new Map<number, number>();
    const positions = new Map([[first, position]]);
    for (const [predicate, at] of positions) {
      if (model.predicates[predicate].exactlyOne.includes(at)) return undefined;
      for (const { f } of uses.get(predicate) ?? []) {
        if (slots.has(f)) continue;
        const atoms = leafNodes(features[f].root).flatMap((leaf) =>
          leaf.kind === "atom" && open[leaf.predicate] ? [leaf] : [],
        );
        const slot = atoms.find((atom) => atom.predicate === predicate)?.args[at] ?? -1;
        if (features[f].slots[slot].role !== "free") return undefined;
        slots.set(f, slot);
        for (const { predicate, args } of atoms) {
          if (!positions.has(predicate)) positions.set(predicate, args.indexOf(slot));
          if (args[positions.get(predicate) ?? -1] !== slot) return undefined;
        }
      }
    }
    return { slots, positions };
  }

  const types = argumentTypes(model)[start];
  for (const position of range(types.length).sort((a, b) => rest(types[b]) - rest(types[a]))) {
    const type = types[position];
    const found = rest(type) > 1 ? follow(start, position) : undefined;
    if (!found) continue;
    const { size } = domains[type].mentioned;
    return [
      { type, ...found, from: 0, to: size, copies: 1, isFirst: true },
      { type, ...found, from: size, to: size + 1, copies: rest(type), isFirst: false },
    ];
  }
  return [WHOLE];
}
