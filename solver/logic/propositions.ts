import { dot } from "../support/numeric.js";
import { isWithin, rising, type Rising } from "./counts.js";
import type { Count } from "./resolve.js";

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
  readonly parts: Proposition[];
}

/**
 * Whether the amounts of the true parts add up to a number within the window, or, if not `positive`, outside
 * it. `EXIST=k`, `|P| = k` and their kin all become this one kind of factor.
 */
export interface GroundCount extends Omit<Count, "parts"> {
  readonly parts: readonly Proposition[];
  readonly positive: boolean;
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
