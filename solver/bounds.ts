import { UnsupportedError } from "./errors.js";
import { checkModel, featureWeights } from "./infer.js";
import { lift } from "./lifting/lift.js";
import { checkQuery } from "./lifting/listing.js";
import { instantiate, type ModelOptions } from "./lifting/theory.js";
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
  checkQuery(lifted.theory);
  const weights = featureWeights(lifted.theory, options.params ?? {});
  const attempts: Attempt[] = [];

  function attempt(method: MethodName, settings: Partial<Settings> = {}): boolean {
    const tried = settings.rho === "optimize" ? { method, rho: settings.rho } : { method };
    try {
      attempts.push({
        ...tried,
        logZ: METHODS[method].prepare(lifted, { ...NEWTON_SETTINGS, ...settings })(weights).logZ,
      });
      return true;
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      attempts.push({ ...tried, refusal: error.message.split("\n")[0] });
      return false;
    }
  }

  if (!attempt("exact", { effort: EXACT_EFFORT })) {
    const edges = lifted.graph.edges.length;
    const rho = edges <= FEW_EDGES ? "optimize" : "uniform";
    if (edges > MANY_EDGES || !attempt("ltrw-ce", { rho })) attempt("ltrw-le");
    if (edges <= MANY_EDGES) attempt("pair", { effort: PAIR_EFFORT });
    attempt("mean-field");
  }

  const end = (kind: string, sign: number): { logZ: number; method: MethodName | null } =>
    attempts.reduce<ReturnType<typeof end>>(
      (best, { method, logZ }) =>
        logZ !== undefined &&
        [kind, "exact"].includes(METHODS[method].kind) &&
        sign * logZ < sign * best.logZ
          ? { logZ, method }
          : best,
      { logZ: sign * Infinity, method: null },
    );
  const [lower, upper] = [end("lower", -1), end("upper", 1)];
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
