import { leafNodes } from "../../../logic/resolve.js";
import { FALSE } from "../../../logic/theory/observations.js";
import { blockOf } from "./atoms.js";
import { type Grounding, simplify, UNSET } from "./ground-formula.js";
import type { Relation } from "./relations.js";

/** With fewer blocks to try than this, trying them all is as quick as looking them up. */
const FEW_BLOCKS = 4;

export interface Guard {
  /** The only blocks for the variable in which the formula can have another value than `otherwise`. */
  readonly blocks: readonly number[];
  readonly otherwise: boolean;
}

/**
 * Looks for a closed-world atom with this variable whose falsehood settles the formula, as
 * Friends(x, y) settles `Friends(x, y) => …`. Lifting then follows the facts, not all n² pairs.
 */
export function findGuard(
  grounding: Grounding,
  slot: number,
  relations: readonly Relation[],
): Guard | undefined {
  const { theory, feature, values, blocksByType } = grounding;
  if (blocksByType[feature.slots[slot].type].length < FEW_BLOCKS) return undefined;
  let best:
    { tuples: ReturnType<Relation["matching"]>; place: number; otherwise: boolean } | undefined;
  for (const leaf of leafNodes(feature.root)) {
    if (
      leaf.kind !== "atom" ||
      !leaf.args.includes(slot) ||
      theory.observations.defaults[leaf.predicate] !== FALSE
    ) {
      continue;
    }
    const otherwise = simplify(feature.root, { ...grounding, assumedFalse: leaf });
    // A broken hard formula is left to the walk, which names its atoms.
    if (typeof otherwise !== "boolean" || (feature.hard && !otherwise)) continue;
    const tuples = relations[leaf.predicate].matching(
      leaf.args.map((arg) => (values[arg] === UNSET ? undefined : values[arg])),
    );
    if (!best || tuples.length < best.tuples.length) {
      best = { tuples, place: leaf.args.indexOf(slot), otherwise };
    }
  }
  if (!best) return undefined;
  const { tuples, place, otherwise } = best;
  grounding.spend(tuples.length);
  const blocks = new Set(tuples.map((tuple) => blockOf(theory.blocks, tuple[place])));
  return { blocks: [...blocks].sort((a, b) => a - b), otherwise };
}
