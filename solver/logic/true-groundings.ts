import { disjointSets } from "../support/collections.js";
import { counted, UnsupportedError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { exactProduct, range } from "../support/numeric.js";
import { type Facts, TRUE } from "./facts.js";
import { constantsOf, UNSET } from "./join.js";
import { isQuantified, type Leaf, leafNodes } from "./resolve.js";
import { simplify } from "./simplify.js";
import type { Feature } from "./theory/features.js";
import type { Theory } from "./theory/theory.js";
import { AtomNumbers, polynomialOf } from "./truth-table.js";

/** A formula with more distinct atoms and equalities than this has too many conjunctions. */
const MOST_LEAVES = 12;

/** The size of the type of each free variable. */
export function freeSizes({ domains }: Theory, { slots }: Feature): number[] {
  return slots.filter(({ role }) => role === "free").map(({ type }) => domains[type].size);
}

/**
 * The true groundings of a formula in a fully observed world. As a polynomial in its atoms and equalities, a
 * formula is a signed sum of conjunctions without negation. Each of those is a join of true atoms, so no false
 * tuple is ever visited. Undefined for a formula that is long, or has quantifiers or arithmetic.
 */
export function countByJoins(world: Theory, feature: Feature): bigint | undefined {
  const { root, formula } = feature;
  if (isQuantified(root) || leafNodes(root).some(({ kind }) => kind === "test")) return undefined;
  const numbers = new AtomNumbers<Leaf>();
  const proposition = simplify(root, {
    leaf: (leaf, positive) => numbers.literal(JSON.stringify(leaf), leaf, positive),
  });
  const table = numbers.tabulate(proposition, MOST_LEAVES);
  if (!table) return undefined;

  let steps = 0;
  const spend = (more: number): void => {
    if ((steps += more) <= LIMITS.countingSteps) return;
    const limit = counted(LIMITS.countingSteps, "step");
    throw new UnsupportedError(
      `counting this formula in the data passes the limit of ${limit}; use fewer variables or less data`,
      formula.at,
    );
  };
  return polynomialOf(table.truth).reduce((total, coefficient, set) => {
    if (coefficient === 0) return total;
    const leaves = table.atoms.filter((_, i) => (set >> i) & 1);
    return total + BigInt(coefficient) * countConjunction(world, feature, leaves, spend);
  }, 0n);
}

/** An atom of a conjunction. Slots that an equality joins are one variable. */
interface Conjunct {
  readonly facts: Facts;
  readonly variables: readonly number[];
}

function countConjunction(
  world: Theory,
  feature: Feature,
  leaves: readonly Leaf[],
  spend: (steps: number) => void,
): bigint {
  const { slots } = feature;
  const same = disjointSets(slots.length);
  for (const { kind, args } of leaves) if (kind === "equal") same.union(args[0], args[1]);

  const values = slots.map(() => UNSET);
  for (const [slot, member] of constantsOf(world, feature).entries()) {
    if (member === UNSET) continue;
    if (![UNSET, member].includes(values[same.find(slot)])) return 0n;
    values[same.find(slot)] = member;
  }
  const conjuncts = leaves.flatMap((leaf): Conjunct | [] =>
    leaf.kind === "atom"
      ? {
          facts: world.observations.facts()[leaf.predicate],
          variables: leaf.args.map((slot) => same.find(slot)),
        }
      : [],
  );
  const loose = range(slots.length).filter(
    (slot) =>
      same.find(slot) === slot &&
      values[slot] === UNSET &&
      !conjuncts.some(({ variables }) => variables.includes(slot)),
  );
  const choices = exactProduct(loose.map((slot) => world.domains[slots[slot].type].size));
  return choices * BigInt(countJoin(conjuncts, values, spend));
}

/**
 * How many ways there are to give values to the conjuncts' open variables so that all of them hold. It multiplies
 * the counts of parts that share no open variable, and within a part it binds the variable with the fewest candidates.
 */
function countJoin(
  all: readonly Conjunct[],
  values: number[],
  spend: (steps: number) => void,
): number {
  const openIn = ({ variables }: Conjunct): number[] =>
    variables.filter((variable) => values[variable] === UNSET);
  spend(all.length);
  const conjuncts: Conjunct[] = [];
  for (const conjunct of all) {
    if (conjunct.variables.some((variable) => values[variable] === UNSET)) conjuncts.push(conjunct);
    else if (conjunct.facts.stated(values, conjunct.variables) !== TRUE) return 0;
  }
  if (conjuncts.length === 0) return 1;

  const part = new Set([conjuncts[0]]);
  for (const member of part) {
    for (const other of conjuncts) {
      if (openIn(member).some((variable) => other.variables.includes(variable))) part.add(other);
    }
  }
  if (part.size < conjuncts.length) {
    const [count, rest] = [
      countJoin([...part], values, spend),
      conjuncts.filter((own) => !part.has(own)),
    ];
    return count && count * countJoin(rest, values, spend);
  }

  const { variable, members } = conjuncts
    .map(({ facts, variables }) => {
      const given = facts.positions.filter((i) => values[variables[i]] !== UNSET);
      const position = variables.findIndex((own) => values[own] === UNSET);
      return {
        variable: variables[position],
        members: facts.index(given, position).find(values, variables),
      };
    })
    .reduce((a, b) => (b.members.length < a.members.length ? b : a));
  if (conjuncts.length === 1 && openIn(conjuncts[0]).length === 1) return members.length;

  let count = 0;
  for (values[variable] of members) count += countJoin(conjuncts, values, spend);
  values[variable] = UNSET;
  return count;
}
