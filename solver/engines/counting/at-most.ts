import type { Leaf, FormulaNode, Slot } from "../../logic/resolve.js";
import { groupBy } from "../../support/collections.js";

interface ClauseLiteral {
  readonly leaf: Leaf;
  readonly value: boolean;
}

/**
 * Reads a hard clause such as `P(x, z) ^ P(y, z) => x = y` as the count that it spells out: at most one x has
 * P(x, z). The clause must fail just where k + 1 distinct individuals all satisfy one condition, perhaps under a guard.
 */
export function asAtMost(clause: FormulaNode, slots: readonly Slot[]): FormulaNode | undefined {
  const failure = literalsWhere(clause, false);
  const isVariable = (slot: number): boolean => slots[slot].role !== "constant";
  const distinct = (failure ?? []).filter(
    ({ leaf, value }) => leaf.kind === "equal" && !value && leaf.args.every(isVariable),
  );
  if (!failure || distinct.length === 0) return undefined;

  // The k + 1 variables ("rivals") must be pairwise distinct. Other inequalities may be part of the condition.
  const candidates = [distinct, ...distinct.map((one) => [one])];
  for (const inequalities of candidates) {
    const count = countOf(failure, inequalities);
    if (count) return count;
  }
  return undefined;
}

function countOf(
  failure: readonly ClauseLiteral[],
  inequalities: readonly ClauseLiteral[],
): FormulaNode | undefined {
  const rivals = [...new Set(inequalities.flatMap(({ leaf }) => leaf.args))];
  const pairs = new Set(inequalities.map(({ leaf }) => leaf.args.toSorted().join()));
  const isComplete = pairs.size === (rivals.length * (rivals.length - 1)) / 2;
  const rest = failure.filter((literal) => !inequalities.includes(literal));
  const rivalsIn = ({ leaf }: ClauseLiteral): number[] =>
    rivals.filter((slot) => leaf.args.includes(slot));
  const isSimple = (literal: ClauseLiteral): boolean =>
    rivalsIn(literal).length <= (literal.leaf.kind === "test" ? 0 : 1);
  if (!isComplete || inequalities.some(({ leaf }) => leaf.args[0] === leaf.args[1])) {
    return undefined;
  }
  if (!rest.every(isSimple)) return undefined;

  const byRival = groupBy(rest, (literal) => rivalsIn(literal).at(0));
  const conditions = rivals.map((rival) => {
    const texts = (byRival.get(rival) ?? []).map(({ leaf, value }) => {
      const args = leaf.args.map((slot) => (slot === rival ? -1 : slot));
      return JSON.stringify([value, { ...leaf, args: leaf.kind === "equal" ? args.sort() : args }]);
    });
    return [...new Set(texts)].sort().join();
  });
  if (conditions.some((condition) => condition === "" || condition !== conditions[0])) {
    return undefined;
  }

  const count: FormulaNode = {
    kind: "count",
    parts: [{ kind: "each", slot: rivals[0], body: allOf(byRival.get(rivals[0]) ?? []) }],
    amounts: [1],
    least: 0,
    most: rivals.length - 1,
  };
  const guard = byRival.get(undefined);
  return guard ? { kind: "implies", parts: [allOf(guard), count] } : count;
}

/** The literals that all hold exactly where a formula has this value, if it is such a conjunction. */
function literalsWhere(node: FormulaNode, value: boolean): ClauseLiteral[] | undefined {
  if ("args" in node) return [{ leaf: node, value }];
  if (node.kind === "not") return literalsWhere(node.body, !value);
  if (!("parts" in node) || node.kind === "iff" || node.kind === "count") return undefined;
  if ((node.kind === "and") !== value && node.parts.length !== 1) return undefined;
  const parts = node.parts.map((part, i) =>
    literalsWhere(part, node.kind === "implies" && i === 0 ? !value : value),
  );
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}

function allOf(literals: readonly ClauseLiteral[]): FormulaNode {
  const parts = literals.map(({ leaf, value }): FormulaNode =>
    value ? leaf : { kind: "not", body: leaf },
  );
  return parts.length === 1 ? parts[0] : { kind: "and", parts };
}
