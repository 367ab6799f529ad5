import { UnsupportedError } from "./errors.js";
import { checkModel } from "./infer.js";
import { lift } from "./lifting/lift.js";
import { featureWeights, instantiate, type ModelOptions } from "./theory/theory.js";
import type { Settings } from "./methods/method.js";
import { type MethodName, METHODS } from "./methods/table.js";
import type { Model } from "./mln/syntax.js";
import type { Params } from "./mln/weights.js";
import { checkCall, MODEL_OPTIONS, NEWTON_SETTINGS } from "./options.js";

export interface BoundsOptions extends ModelOptions {
  readonly params?: Params;
}

/** lower ≤ log Z ≤ upper. An end that no method gives is infinite, and its method is null. */
export interface Interval {
  readonly lower: number;
  readonly upper: number;
  readonly lowerMethod: MethodName | null;
  readonly upperMethod: MethodName | null;
  /** Every method that was tried, with its bound or its reason for giving none. */
  readonly attempts: readonly Attempt[];
}

export interface Attempt {
  readonly method: MethodName;
  readonly rho?: "optimize";
  readonly logZ?: number;
  readonly refusal?: string;
}

interface End {
  readonly logZ: number;
  readonly method: MethodName | null;
}

/** The shares of their limits that `exact` and `pair` may use here: a few seconds each. */
const EXACT_EFFORT = 0.5;
const PAIR_EFFORT = 0.2;
/** Past these numbers of edge orbits, optimising ρ and separating cycles take too long. */
const [FEW_EDGES, MANY_EDGES] = [100, 3000];

/** The tightest interval around log Z from the methods that apply at reasonable cost. */
export async function bounds(model: Model, options: BoundsOptions = {}): Promise<Interval> {
  checkCall(model, options, [...MODEL_OPTIONS, "params"]);
  checkModel(model, options.params);
  const lifted = lift(instantiate(model, options));
  const weights = featureWeights(lifted.theory, options.params ?? {});
  const attempts: Attempt[] = [];

  let lower: End = { logZ: -Infinity, method: null };
  let upper: End = { logZ: Infinity, method: null };

  /** Runs a method, and narrows the interval by its result. Returns whether it gave one. */
  function attempt(method: MethodName, settings: Partial<Settings> = {}): boolean {
    const tried = settings.rho === "optimize" ? { method, rho: settings.rho } : { method };
    const { kind, prepare } = METHODS[method];
    try {
      const { logZ, gap } = prepare(lifted, { ...NEWTON_SETTINGS, ...settings })(weights);
      const error = kind === "exact" ? gap : 0;
      if (kind !== "upper" && logZ - error > lower.logZ) lower = { logZ: logZ - error, method };
      if (kind !== "lower" && logZ + error < upper.logZ) upper = { logZ: logZ + error, method };
      attempts.push({ ...tried, logZ });
      return true;
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      attempts.push({ ...tried, refusal: error.message.split("\n")[0] });
      return false;
    }
  }

  if (!attempt("exact", { effort: EXACT_EFFORT }) || lower.logZ < upper.logZ) {
    const edges = lifted.graph.edges.length;
    const rho = edges <= FEW_EDGES ? "optimize" : "uniform";
    if (edges > MANY_EDGES || !attempt("ltrw-ce", { rho })) attempt("ltrw-le");
    if (edges <= MANY_EDGES) attempt("pair", { effort: PAIR_EFFORT });
    attempt("mean-field");
  }

  if (!lower.method && !upper.method) {
    throw new UnsupportedError(attempts.map(({ refusal }) => refusal).join("\n"));
  }
  return Promise.resolve({
    lower: lower.logZ,
    upper: upper.logZ,
    lowerMethod: lower.method,
    upperMethod: upper.method,
    attempts,
  });
}
