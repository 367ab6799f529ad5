import { printExpression } from "../../formats/mln/print.js";
import type { Expression, Fact, Formula, Model, Term } from "../../formats/syntax.js";
import { groupBy } from "../../support/collections.js";
import { sum } from "../../support/numeric.js";
import { indexByName } from "../resolve.js";

/** Probabilities that add up to within this of 1 leave nothing for other values. */
const ROUNDING = 1e-9;

/** For a predicate with a `!`: the values of one group. */
export type GroupSize = (predicate: number) => number;

/**
 * `0.8 P(A)` as unit formulas, under which the atom has that probability if no other formula moves it. The values of
 * a `!` that have no probability share what the others leave.
 */
export function softEvidence(
  model: Model,
  facts: readonly Fact[],
  groupSize?: GroupSize,
): Formula[] {
  return softGroups(model, facts).flatMap(({ predicate, lines, soft, total }) => {
    const unit = (fact: Fact, odds: number): Formula =>
      formulaOf({ coefficient: Math.log(odds) }, atomOf(fact), fact);
    if (model.predicates[predicate].exactlyOne.length === 0) {
      return [unit(soft[0], total / (1 - total))];
    }
    const unlisted = Math.max(0, (groupSize?.(predicate) ?? 0) - lines.length);
    const others =
      unlisted + lines.filter((fact) => fact.value === "unknown" && !soft.includes(fact)).length;
    const leavesNothing = others === 0 || total > 1 - ROUNDING;
    const eachOther = leavesNothing ? 1 : (1 - total) / others;
    const units = soft.map((fact) => unit(fact, (fact.probability ?? 0) / eachOther));
    if (!leavesNothing || others === 0 || lines.some(({ value }) => value === "true")) return units;
    return [...units, formulaOf("hard", { kind: "or", parts: soft.map(atomOf) }, soft[0])];
  });
}

/** The facts about one atom, or one exactly-one group, of which the `soft` ones have probabilities. */
interface SoftGroup {
  readonly predicate: number;
  readonly lines: readonly Fact[];
  readonly soft: readonly Fact[];
  readonly total: number;
}

/** A repeated line counts once. */
export function softGroups(model: Model, facts: readonly Fact[]): SoftGroup[] {
  const { predicates } = model;
  const isSoft = ({ probability }: Fact): boolean => probability !== undefined;
  const names = new Set(facts.filter(isSoft).map(({ predicate }) => predicate));
  const indexOf = ({ predicate }: Fact): number =>
    indexByName(model).predicates.get(predicate) ?? 0;
  const keyOf = (fact: Fact): string =>
    [
      fact.predicate,
      ...fact.args.filter((_, i) => !predicates[indexOf(fact)].exactlyOne.includes(i)),
    ].join("\n");
  const groups = groupBy(
    facts.filter(({ predicate }) => names.has(predicate)),
    keyOf,
  );
  return [...groups.values()].flatMap((all) => {
    const lines = [...new Map(all.map((fact) => [fact.args.join("\n"), fact])).values()];
    const soft = lines.filter(isSoft);
    const total = sum(soft.map(({ probability = 0 }) => probability));
    return soft.length > 0 ? { predicate: indexOf(soft[0]), lines, soft, total } : [];
  });
}

function atomOf({ predicate, args, at }: Fact): Expression {
  const terms = args.map((name): Term => ({ kind: "constant", name, perConstant: false, at }));
  return { kind: "atom", predicate, args: terms, bothSigns: false };
}

function formulaOf(weight: Formula["weight"], body: Expression, { at }: Fact): Formula {
  return { weight, body, text: printExpression(body), at };
}
