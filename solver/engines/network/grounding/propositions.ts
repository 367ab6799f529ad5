import { isWithin, rising, type Rising } from "../../../logic/counts.js";
import { casesOf, type Count, type Leaf, type Node } from "../../../logic/resolve.js";
import { TRUE, UNKNOWN } from "../../../logic/theory/observations.js";
import { dot } from "../../../support/numeric.js";
import type { Join } from "../../../logic/join.js";

/** variable = value, or variable ≠ value. */
export interface Literal {
  readonly kind: "literal";
  readonly variable: number;
  readonly value: number;
  readonly positive: boolean;
}

/** A ground formula without evidence in it, and with its negations on the literals. */
export type Proposition = Literal | Connected | GroundCount;

export interface Connected {
  readonly kind: "and" | "or" | "iff";
  readonly parts: readonly Proposition[];
}

/** Whether the amounts of the true parts add up to a number within the window, or, if not `positive`, outside it. */
export interface GroundCount extends Omit<Count, "parts"> {
  readonly parts: readonly Proposition[];
  readonly positive: boolean;
}

/** Grounds a join's formula under its present values. `literalOf` is asked for the unobserved atoms. */
export function propositionOf(
  join: Join,
  literalOf: (atom: Extract<Leaf, { kind: "atom" }>, positive: boolean) => Literal,
): Proposition | boolean {
  const { values, facts } = join;

  function ground(node: Node, positive: boolean): Proposition | boolean {
    switch (node.kind) {
      case "atom": {
        const truth = facts[node.predicate].truth(values, node.args);
        return truth === UNKNOWN ? literalOf(node, positive) : (truth === TRUE) === positive;
      }
      case "equal":
        return (values[node.args[0]] === values[node.args[1]]) === positive;
      case "test":
        return node.holds(join.numberAt) === positive;
      case "not":
        return ground(node.body, !positive);
      case "iff": {
        const [a, b] = [ground(node.parts[0], true), ground(node.parts[1], positive)];
        if (typeof a === "boolean") return a ? b : typeof b === "boolean" ? !b : negate(b);
        if (typeof b === "boolean") return b ? a : negate(a);
        return { kind: "iff", parts: [a, b] };
      }
      case "count":
        return groundCount(node, positive);
      case "each":
      case "exists":
      case "forall": {
        const step = join.stepOf(node);
        const parts: (Proposition | boolean)[] = [];
        const settled = join.forEachValue(step, () => parts.push(ground(node.body, positive)));
        if (settled > 0) parts.push(step.otherwise === positive);
        return connect((node.kind !== "forall") === positive, parts);
      }
      default: {
        const parts = node.parts.map((part, i) =>
          ground(part, positive !== (node.kind === "implies" && i === 0)),
        );
        return connect((node.kind !== "and") === positive, parts);
      }
    }
  }

  function groundCount(count: Count, positive: boolean): Proposition | boolean {
    const [parts, amounts]: [Proposition[], number[]] = [[], []];
    let certain = 0;
    function add(node: Node, amount: number): void {
      if (node.kind === "each") {
        const step = join.stepOf(node);
        const settled = join.forEachValue(step, (copies) => add(node.body, amount * copies));
        const inner = casesOf(node.body).slots.map((slot) => join.sizeOf(slot));
        if (step.otherwise) certain += inner.reduce((a, b) => a * b, amount * settled);
        return;
      }
      const part = ground(node, true);
      if (part === true) certain += amount;
      else if (part !== false) amounts[parts.push(part) - 1] = amount;
    }
    count.parts.forEach((part, i) => add(part, count.amounts[i]));
    const window = { least: count.least - certain, most: count.most - certain };
    const found = { kind: "count", parts, amounts, ...window, positive } as const;
    const plain = risingOf(found);
    return plain.cap === 0 ? isWithin(0, plain) === positive : found;
  }
  return ground(join.feature.root, true);
}

/** The test of a count on positive amounts, whatever its sign. */
export function risingOf(count: GroundCount): Rising<{ part: Proposition; amount: number }> {
  return rising(
    count.parts.map((part, i) => ({ part, amount: count.amounts[i] })),
    count,
    () => 1,
    ({ part, amount }) => ({ part: negate(part), amount }),
  );
}

/** A disjunction if one true part decides it, and a conjunction if one false part does. */
function connect(
  decisive: boolean,
  given: readonly (Proposition | boolean)[],
): Proposition | boolean {
  const kind = decisive ? "or" : "and";
  const parts: Proposition[] = [];
  for (const part of given) {
    if (part === decisive) return decisive;
    if (typeof part === "boolean") continue;
    if (part.kind === kind) for (const inner of part.parts) parts.push(inner);
    else parts.push(part);
  }
  return parts.length > 1 ? { kind, parts } : (parts[0] ?? !decisive);
}

export function negate<P extends Proposition>(proposition: P): P;
export function negate(proposition: Proposition): Proposition {
  if ("positive" in proposition) return { ...proposition, positive: !proposition.positive };
  const { kind, parts } = proposition;
  if (kind === "iff") return { kind, parts: [parts[0], negate(parts[1])] };
  return { kind: kind === "or" ? "and" : "or", parts: parts.map((part) => negate(part)) };
}

export function literalsOf(proposition: Proposition, found: Literal[] = []): Literal[] {
  if (proposition.kind === "literal") found.push(proposition);
  else for (const part of proposition.parts) literalsOf(part, found);
  return found;
}

export function holds(proposition: Proposition, valueOf: (variable: number) => number): boolean {
  if (proposition.kind === "literal") {
    return (valueOf(proposition.variable) === proposition.value) === proposition.positive;
  }
  if (proposition.kind === "count") {
    const truths = proposition.parts.map((part) => Number(holds(part, valueOf)));
    return isWithin(dot(proposition.amounts, truths), proposition) === proposition.positive;
  }
  const { kind, parts } = proposition;
  if (kind === "iff") return holds(parts[0], valueOf) === holds(parts[1], valueOf);
  for (const part of parts) if (holds(part, valueOf) === (kind === "or")) return kind === "or";
  return kind !== "or";
}
