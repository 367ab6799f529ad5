import type { LiftedModel } from "../lifting/lift.js";
import type { Optimizer } from "../optimize/program.js";

/** How a method's log Z relates to the true one. */
export type Kind = "upper" | "lower" | "exact" | "estimate";

export interface Settings {
  readonly optimizer: Optimizer;
  readonly maxIterations?: number;
  readonly rho: "uniform" | "optimize";
  /** The share of the old message that belief propagation keeps. */
  readonly damping: number;
  /** The share of the size limits of `exact` and `pair` to accept, at most 1. */
  readonly effort: number;
}

export interface Inference {
  readonly logZ: number;
  readonly gap: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** P(true) for each node orbit of the lifted graph. */
  readonly marginals: ArrayLike<number>;
  /** The expected number of true groundings of each feature: the gradient of `logZ`. */
  readonly expectedCounts?: () => number[];
}

/** Takes one weight per feature. An answer never depends on the calls before it. */
export type Solve = (weights: readonly number[]) => Inference;

/** Does all the work that the weights have no part in. */
export type Prepare = (lifted: LiftedModel, settings: Settings) => Solve;
