import { standsForTerm } from "../flatten.js";
import { leafNodes, type ResolvedFormula, type Slot } from "../resolve.js";

/** A search that has tried so many values gives up, and takes it that there is a grounding. */
const MOST_TRIES = 1e6;

/**
 * Whether every choice of members sends some term of a formula out of its type. `flatten` has made each term such as
 * `t + 5` a variable v with the tie v = t + 5, so this searches for values under which every v is a member.
 */
export function isGroundless(
  { root, slots }: ResolvedFormula,
  numbersIn: (type: number) => ReadonlySet<number>,
): boolean {
  const isFreeTerm = ({ name, role }: Slot): boolean => role === "free" && standsForTerm(name);
  const ties = leafNodes(root).flatMap((leaf) =>
    leaf.kind === "test" && leaf.solution && isFreeTerm(slots[leaf.solution.slot])
      ? { ...leaf.solution, args: leaf.args }
      : [],
  );
  const values = new Map<number, number>();
  let tries = 0;

  function extend(tie: number): boolean {
    if (tie === ties.length) return true;
    const { slot, value, args } = ties[tie];
    const open = args.find((other) => other !== slot && !values.has(other));
    if (open === undefined) {
      return (
        numbersIn(slots[slot].type).has(value((other) => values.get(other) ?? NaN)) &&
        extend(tie + 1)
      );
    }
    for (const number of numbersIn(slots[open].type)) {
      values.set(open, number);
      if (++tries > MOST_TRIES || extend(tie)) return true;
    }
    values.delete(open);
    return false;
  }
  return !extend(0);
}
