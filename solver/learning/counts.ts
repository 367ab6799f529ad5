import { disjointSets, getOrCreate, lookUp } from "../collections.js";
import { counted, InputError, unlessUnsupported, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { liftFormulas } from "../lifting/factors.js";
import type { Feature } from "../theory/features.js";
import { type Relation, relationsOf } from "../lifting/relations.js";
import type { BlockTheory } from "../lifting/blocks.js";
import { leafNodes, type Node } from "../mln/resolve.js";
import { exactProduct, range } from "../numeric.js";
import type { Theory } from "../theory/theory.js";
import { countJoin } from "./join.js";

type Leaf = ReturnType<typeof leafNodes>[number];

/** A formula with more distinct atoms and equalities than this has too many conjunctions. */
const MOST_LEAVES = 12;

/** Each feature's number of true groundings in a world that the theory's evidence fixes whole. */
export function countTrueGroundings(world: BlockTheory): number[] {
  const relations = relationsOf(world);
  // Lifting with all atoms observed also counts. It is slower, but takes quantifiers and names the
  // atoms that break a hard formula.
  const byLifting = (feature: Feature): number =>
    liftFormulas({ ...world, features: [feature] }).alwaysTrue[0];

  return world.features.map((feature) => {
    const count = countByJoins(world, feature, relations);
    if (count === undefined) return byLifting(feature);
    const all = exactProduct(freeSizes(world, feature));
    if (!feature.hard || count === all) return Number(count);
    unlessUnsupported(() => byLifting(feature));
    throw new InputError(
      `the data breaks ${counted(Number(all - count), "grounding")} of this hard formula`,
      feature.formula.at,
    );
  });
}

export function freeSizes({ domains }: Theory, { slots }: Feature): number[] {
  return slots.filter(({ role }) => role === "free").map(({ type }) => domains[type].size);
}

/**
 * As a polynomial in its atoms and equalities, a formula is a signed sum of conjunctions without
 * negation. Each of those is a join of true atoms, so no false tuple is ever visited.
 */
function countByJoins(
  world: BlockTheory,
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
    slots.some(({ role }) => role === "bound")
  ) {
    return undefined;
  }

  const coefficients = range(2 ** leaves.length).map((config) =>
    Number(holds(root, (leaf) => ((config >> lookUp(bitOf, leaf)) & 1) === 1)),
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

function holds(node: Node, leaf: (node: Node) => boolean): boolean {
  if ("args" in node) return leaf(node);
  if (!("parts" in node)) return !holds(node.body, leaf);
  const parts = node.parts.map((part) => holds(part, leaf));
  if (node.kind === "and") return parts.every(Boolean);
  if (node.kind === "or") return parts.some(Boolean);
  return node.kind === "iff" ? parts[0] === parts[1] : !parts[0] || parts[1];
}
