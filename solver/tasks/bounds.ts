import type { Model } from "../formats/syntax.js";
import { findWarnings, warningsIfAny } from "../logic/theory/warnings.js";
import type { Variant } from "../methods/method.js";
import type { MethodName, MethodTable } from "../methods/table.js";
import { isNegligible } from "../planner/ends.js";
import { INTERVAL } from "../planner/goals.js";
import type { PieceJob } from "../planner/job.js";
import { pursue } from "../planner/planner.js";
import { UnsupportedError } from "../support/errors.js";
import { questionOf, type QuestionOptions } from "./question.js";

export type BoundsOptions = QuestionOptions;

export interface Attempt extends Variant {
  readonly method: MethodName;
  /** Of the piece that the method ran on. */
  readonly logZ?: number;
  readonly refusal?: string;
}

/** lower ≤ log Z ≤ upper. An end that no method gives is infinite, and its method is null. */
export interface Interval {
  readonly lower: number;
  readonly upper: number;
  /** Where pieces differ in their methods, that of the piece with the widest interval. */
  readonly lowerMethod: MethodName | null;
  readonly upperMethod: MethodName | null;
  /** Every method that was tried, with its bound or its reason for giving none. On each piece the best come first. */
  readonly attempts: readonly Attempt[];
  readonly warnings?: readonly string[];
}

/** The tightest interval around log Z that the budget buys: the sum of the best interval of each piece. */
export async function bounds(
  model: Model,
  options: BoundsOptions = {},
  methods?: MethodTable,
): Promise<Interval> {
  const job = pursue(questionOf(model, options, { methods }), INTERVAL);
  const { lower, upper } = job.ends;
  const attempts = [...job.all()].flatMap(attemptsOf);
  if (!lower.method && !upper.method) {
    throw (
      job.refusal ??
      new UnsupportedError(attempts.flatMap(({ refusal }) => refusal ?? []).join("\n"))
    );
  }
  const middle = (lower.value + upper.value) / 2;
  const isPoint = lower.isExact && upper.isExact && isNegligible(upper.value - middle, middle);
  return Promise.resolve({
    lower: isPoint ? middle : lower.value,
    upper: isPoint ? middle : upper.value,
    lowerMethod: lower.method,
    upperMethod: upper.method,
    attempts,
    ...warningsIfAny(findWarnings(model, options)),
  });
}

function attemptsOf({ candidates, held, isOpen }: PieceJob): Attempt[] {
  const looseness = ({ kind, finding }: (typeof held)[number]): number =>
    kind === "lower" ? -finding.logZ : finding.logZ;
  const found = held
    .toSorted((a, b) => a.kind.localeCompare(b.kind) || looseness(a) - looseness(b))
    .map(({ method, route, finding }) => ({ method, ...route.variant, logZ: finding.logZ }));
  const refused = candidates
    .filter(({ finding, kind, hasRun }) => !finding && kind !== "estimate" && (isOpen || hasRun))
    .map(({ method, route, excuse }) => ({ method, ...route.variant, refusal: excuse }));
  return [...found, ...refused];
}
