import { LIMITS } from "../limits.js";
import { tooManyFormulas } from "./parse-model.js";
import { printExpression } from "./print.js";
import type { Expression, Formula } from "./syntax.js";
import { withBody } from "./templates.js";

interface Literal {
  readonly body: Expression;
  readonly positive: boolean;
}

/** Literals by the text of their atom. */
type Clause = ReadonlyMap<string, Literal>;

/**
 * Alchemy's reading of a weighted formula: its weight is divided among the clauses of its
 * conjunctive normal form. An outermost FORALL is dropped; any other quantifier is one literal.
 */
export function splitIntoClauses(formula: Formula): Formula[] {
  const { weight } = formula;
  if (typeof weight === "string") return [formula];
  let work = 0;

  function normalForm(node: Expression, positive: boolean): Clause[] {
    if (node.kind === "not") return normalForm(node.body, !positive);
    if (!("parts" in node)) return [new Map([[printExpression(node), { body: node, positive }]])];
    const [left, right] = node.parts;
    if (node.kind === "iff") {
      return [
        ...either(normalForm(left, false), normalForm(right, positive)),
        ...either(normalForm(left, true), normalForm(right, !positive)),
      ];
    }
    const parts = node.parts.map((part, i) =>
      normalForm(part, node.kind === "implies" && i === 0 ? !positive : positive),
    );
    return (node.kind === "and") === positive ? parts.flat() : parts.reduce(either);
  }

  /** Distributes "or" over two conjunctions, and drops the clauses that always hold. */
  function either(first: readonly Clause[], second: readonly Clause[]): Clause[] {
    if ((work += 1 + first.length * second.length) > LIMITS.formulas) {
      throw tooManyFormulas(formula.at);
    }
    return first.flatMap((a) =>
      second
        .filter((b) => [...b].every(([atom, { positive }]) => a.get(atom)?.positive !== !positive))
        .map((b) => new Map([...a, ...b])),
    );
  }

  const distinct = new Map<string, Expression>();
  for (const clause of normalForm(withoutOuterForall(formula.body), true)) {
    const parts = [...clause.values()].map(({ body, positive }): Expression =>
      positive ? body : { kind: "not", body },
    );
    const key = parts.map(printExpression).sort().join(" v ");
    distinct.set(key, parts.length === 1 ? parts[0] : { kind: "or", parts });
  }
  // A formula that always holds has no clause, and still adds its weight to log Z.
  if (distinct.size === 0) return [formula];
  const share = { ...weight, coefficient: weight.coefficient / distinct.size };
  return [...distinct.values()].map((body) =>
    withBody({ ...formula, weight: share, whole: formula.body }, body),
  );
}

/** The same formula with its outermost universal variables set free. */
export function withoutOuterForall(body: Expression): Expression {
  return body.kind === "forall" ? withoutOuterForall(body.body) : body;
}
