import { withBlocks } from "../logic/symmetry/blocks.js";
import type { Feature } from "../logic/theory/features.js";
import type { Theory } from "../logic/theory/theory.js";
import { countByJoins, freeSizes } from "../logic/true-groundings.js";
import { Budget } from "../support/budget.js";
import { counted, InputError, unlessUnsupported, UnsatisfiableError } from "../support/errors.js";
import { exactProduct } from "../support/numeric.js";
import { WHOLE } from "./network/grounding/batches.js";
import { ground, planGrounding } from "./network/grounding/ground.js";
import { liftFormulas } from "./variational/lifting/factors.js";

/** Each feature's number of true groundings in a world that the theory's evidence fixes whole. */
export function countTrueGroundings(world: Theory): number[] {
  // Grounding with all atoms observed also counts. It takes quantifiers and arithmetic, checks each "!",
  // and names the atoms that break a hard formula.
  const byGrounding = (features: readonly Feature[]): ReadonlyMap<number, number> =>
    ground(planGrounding({ ...world, features }, [WHOLE]), Budget.of())[0].network.constant;

  const counts = world.features.map((feature) => {
    const count = feature.isExactlyOne ? 0n : countByJoins(world, feature);
    if (count === undefined || !feature.hard || feature.isExactlyOne) return count;
    const all = exactProduct(freeSizes(world, feature));
    if (count === all) return count;
    unlessUnsupported(() => byGrounding([feature]));
    throw new InputError(
      `the data breaks ${counted(Number(all - count), "grounding")} of this hard formula`,
      feature.formula.at,
    );
  });
  const others = world.features.filter((_, f) => counts[f] === undefined);
  const grounded = unlessUnsupported(() => byGrounding(others));
  // Lifting takes any domain size.
  const lifted = grounded
    ? []
    : liftFormulas(withBlocks({ ...world, features: others })).alwaysTrue;
  let next = 0;
  return counts.map((count) =>
    Number(count ?? (grounded ? (grounded.get(next++) ?? 0) : lifted[next++])),
  );
}

/** Whether the evidence alone makes some grounding of a hard formula false. */
export function breaksHardFormula(theory: Theory): boolean {
  try {
    liftFormulas(withBlocks(theory));
    return false;
  } catch (error) {
    if (error instanceof UnsatisfiableError) return true;
    throw error;
  }
}
