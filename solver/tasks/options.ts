import type { Model } from "../formats/syntax.js";
import type { ModelOptions } from "../logic/theory/theory.js";
import type { Settings } from "../methods/method.js";
import type { MethodName, MethodTable } from "../methods/table.js";
import { newton } from "../optimize/newton.js";
import { Budget, type RunOptions } from "../support/budget.js";
import { once } from "../support/collections.js";
import { InputError, oneOf, UnsupportedError } from "../support/errors.js";

export const OPTIMIZER_NAMES = ["newton", "frank-wolfe"] as const;
export const RHO_NAMES = ["uniform", "optimize"] as const;
export const SYMMETRY_NAMES = ["renaming", "colours"] as const;
export type Symmetry = (typeof SYMMETRY_NAMES)[number];
export type OptimizerName = (typeof OPTIMIZER_NAMES)[number];

/** A method ignores the options that it has no use for. */
export interface MethodOptions {
  /** `ltrw-ce` by default. */
  readonly method?: MethodName;
  /** `newton` by default. */
  readonly optimizer?: OptimizerName;
  readonly maxIterations?: number;
  /** `uniform` by default. */
  readonly rho?: (typeof RHO_NAMES)[number];
  /** For `lbp`: the share of the old message that is kept, 0.9 by default. */
  readonly damping?: number;
  /** For `motif`: the individuals of a motif, 3 or more. By default, the most that the budget allows. */
  readonly size?: number;
}

export interface SeedOption {
  /** For random choices, 1 by default. */
  readonly seed?: number;
}

export const RUN_OPTIONS = ["time", "steps", "onProgress", "signal"] satisfies (keyof RunOptions)[];

export const MODEL_OPTIONS = [
  "domain",
  "evidence",
  "query",
  "splitClauses",
] satisfies (keyof ModelOptions)[];
export const METHOD_OPTIONS = [
  "method",
  "optimizer",
  "maxIterations",
  "rho",
  "damping",
  "size",
] satisfies (keyof MethodOptions)[];

/** For callers without types. A misspelt option would otherwise answer another question. */
export function checkCall(model: Model, options: object, known: readonly string[]): void {
  if (!Array.isArray(model?.formulas)) {
    throw new InputError("the model must be what parseModel returns");
  }
  for (const name of Object.keys(options)) oneOf("option", name, known);
}

export function methodName(
  { method = "ltrw-ce" }: MethodOptions,
  methods: MethodTable,
): MethodName {
  return oneOf("method", method, [...methods.keys()]);
}

/** `steps` is the work to do where the options give no time. */
export function toBudget(options: RunOptions, steps?: number): Budget {
  const { time } = options;
  if (time !== undefined && !(typeof time === "number" && time > 0 && time < Infinity)) {
    throw new InputError(`the time must be a number of seconds above 0, but is ${time}`);
  }
  if (options.steps !== undefined && !(options.steps > 0 && options.steps < Infinity)) {
    throw new InputError(`the steps must be a number above 0, but are ${options.steps}`);
  }
  if (time !== undefined && options.steps !== undefined) {
    throw new InputError("time and steps each set the budget; give one of them");
  }
  return Budget.of(options, steps);
}

/** The settings with Newton as the optimiser, which needs nothing loaded. */
export function newtonSettings(options: MethodOptions & SeedOption, budget: Budget): Settings {
  const { maxIterations, rho = "uniform", damping = 0.9, size, seed = 1 } = options;
  if (maxIterations !== undefined && !(Number.isInteger(maxIterations) && maxIterations >= 0)) {
    throw new InputError(
      `the maximum number of iterations must be a whole number, 0 or more, but is ${maxIterations}`,
    );
  }
  if (!(damping >= 0 && damping < 1)) {
    throw new InputError(`damping must be at least 0 and below 1, but is ${damping}`);
  }
  if (size !== undefined && !(Number.isInteger(size) && size >= 3)) {
    throw new InputError(`the size of a motif must be a whole number, 3 or more, but is ${size}`);
  }
  if (!Number.isSafeInteger(seed)) {
    throw new InputError(`the seed must be a whole number, but is ${seed}`);
  }
  return {
    optimizer: newton,
    maxIterations,
    rho: oneOf("rho", rho, RHO_NAMES),
    damping,
    size,
    seed,
    wants: "marginals",
    limit: Infinity,
    budget,
  };
}

export async function toSettings(
  options: MethodOptions & SeedOption,
  budget: Budget,
): Promise<Settings> {
  const settings = newtonSettings(options, budget);
  const useNewton = oneOf("optimizer", options.optimizer ?? "newton", OPTIMIZER_NAMES) === "newton";
  return useNewton ? settings : { ...settings, optimizer: await loadFrankWolfe() };
}

/** The `browser` field of package.json leaves this module empty, which keeps its LP solver out of bundles. */
const loadFrankWolfe = once(async () => {
  const module = await import("../optimize/frank-wolfe.js");
  if ("frankWolfe" in module) return module.frankWolfe();
  throw new UnsupportedError("frank-wolfe is left out of browser builds; use newton");
});
