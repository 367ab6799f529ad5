import type { Variant } from "../methods/method.js";
import type { MethodName } from "../methods/table.js";

/** One line of a plan: a method that the planner has run on a piece, or has passed over. */
export interface Step extends Variant {
  /** The piece in words, and a number that tells it from others of that name. */
  readonly piece: string;
  readonly number: number;
  readonly method: MethodName | "pseudo";
  /** What the method does there, as in "counting". */
  readonly route: string;
  /** In steps of about two nanoseconds; null if it does not cover the piece. */
  readonly price: number | null;
  /** Absent if it did not run. */
  readonly ms?: number;
  /** In words. */
  readonly outcome: string;
  /** What it found, or why it gave nothing. */
  readonly logZ?: number;
  readonly refusal?: string;
}

export interface PlanOptions {
  /** Called as each method ends, and finally for each method that was passed over. */
  readonly onStep?: (step: Step) => void;
}

/** Rounds to ten digits, enough to tell attempts apart. It does not round outwards, so the text is no bound. */
export function roughly(value: number): string {
  return String(Number(value.toPrecision(10)));
}
