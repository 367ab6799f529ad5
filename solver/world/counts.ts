import { WHOLE } from "../engines/network/grounding/batches.js";
import { ground, planGrounding } from "../engines/network/grounding/ground.js";
import { evaluate } from "../logic/join.js";
import { isQuantified, type Leaf, leafNodes, type Node } from "../logic/resolve.js";
import { numbering } from "../logic/theory/domains.js";
import type { Feature } from "../logic/theory/features.js";
import { FALSE, TRUE } from "../logic/theory/observations.js";
import type { Theory } from "../logic/theory/theory.js";
import { type BlockTheory, withBlocks } from "../engines/variational/lifting/blocks.js";
import { liftFormulas } from "../engines/variational/lifting/factors.js";
import { type Relation, relationsOf } from "../engines/variational/lifting/relations.js";
import { Budget } from "../support/budget.js";
import { disjointSets, getOrCreate, lookUp } from "../support/collections.js";
import { counted, InputError, unlessUnsupported, UnsupportedError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { exactProduct, range } from "../support/numeric.js";
import { countJoin } from "./join.js";

/** A formula with more distinct atoms and equalities than this has too many conjunctions. */
const MOST_LEAVES = 12;

/** Each feature's number of true groundings in a world that the theory's evidence fixes whole. */
export function countTrueGroundings(world: Theory): number[] {
  const named = (type: number, name: string): number | undefined =>
    numbering(world.domains[type]).numbers.get(name);
  const relations = relationsOf({ ...world, named });
  // Grounding with all atoms observed also counts. It takes quantifiers and arithmetic, checks each "!",
  // and names the atoms that break a hard formula.
  const byGrounding = (features: readonly Feature[]): ReadonlyMap<number, number> =>
    ground(planGrounding({ ...world, features }, [WHOLE]), Budget.of())[0].network.constant;

  const counts = world.features.map((feature) => {
    const count = feature.isExactlyOne ? 0n : countByJoins({ ...world, named }, feature, relations);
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

export function freeSizes({ domains }: Theory, { slots }: Feature): number[] {
  return slots.filter(({ role }) => role === "free").map(({ type }) => domains[type].size);
}

/**
 * As a polynomial in its atoms and equalities, a formula is a signed sum of conjunctions without
 * negation. Each of those is a join of true atoms, so no false tuple is ever visited.
 */
function countByJoins(
  world: Theory & Pick<BlockTheory, "named">,
  feature: Feature,
  relations: readonly Relation[],
): bigint | undefined {
  const { slots, root, formula } = feature;
  const bits = new Map<string, number>();
  const leaves: Leaf[] = [];
  const bitOf = new Map(
    leafNodes(root).map((leaf) => [
      leaf as Node,
      getOrCreate(bits, JSON.stringify(leaf), () => leaves.push(leaf) - 1),
    ]),
  );
  if (
    leaves.length > MOST_LEAVES ||
    leaves.some(({ kind }) => kind === "test") ||
    isQuantified(root)
  ) {
    return undefined;
  }

  const coefficients = range(2 ** leaves.length).map((config) =>
    Number(evaluate(root, (leaf) => ((config >> lookUp(bitOf, leaf)) & 1 ? TRUE : FALSE))),
  );
  for (let bit = 1; bit < coefficients.length; bit *= 2) {
    coefficients.forEach((_, set) => set & bit && (coefficients[set] -= coefficients[set ^ bit]));
  }
  let steps = 0;
  const spend = (more: number): void => {
    if ((steps += more) <= LIMITS.countingSteps) return;
    const limit = counted(LIMITS.countingSteps, "step");
    throw new UnsupportedError(
      `counting this formula in the data passes the limit of ${limit}; use fewer variables or less data`,
      formula.at,
    );
  };

  function countConjunction(chosen: readonly Leaf[]): bigint {
    const same = disjointSets(slots.length);
    for (const { kind, args } of chosen) if (kind === "equal") same.union(args[0], args[1]);
    const values: (number | undefined)[] = [];
    for (const [slot, { role, type, name }] of slots.entries()) {
      const constant = role === "constant" ? world.named(type, name) : undefined;
      if (constant !== undefined && (values[same.find(slot)] ??= constant) !== constant) return 0n;
    }
    const conjuncts = chosen.flatMap((leaf) =>
      leaf.kind === "atom"
        ? [
            {
              relation: relations[leaf.predicate],
              variables: leaf.args.map((slot) => same.find(slot)),
            },
          ]
        : [],
    );
    const loose = range(slots.length).filter(
      (slot) =>
        same.find(slot) === slot &&
        values[slot] === undefined &&
        !conjuncts.some(({ variables }) => variables.includes(slot)),
    );
    return loose.reduce(
      (count, slot) => count * BigInt(world.domains[slots[slot].type].size),
      BigInt(countJoin(conjuncts, values, spend)),
    );
  }

  return coefficients.reduce(
    (total, coefficient, set) =>
      coefficient === 0
        ? total
        : total + BigInt(coefficient) * countConjunction(leaves.filter((_, i) => (set >> i) & 1)),
    0n,
  );
}
