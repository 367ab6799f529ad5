import { Part } from "../engines/part.js";
import { listByOrbit } from "../engines/variational/lifting/listing.js";
import type { Model } from "../formats/syntax.js";
import { atomOfKey, listByName, type Listing } from "../logic/theory/keys.js";
import {
  evidenceFor,
  featureWeights,
  instantiate,
  type ModelOptions,
} from "../logic/theory/theory.js";
import { findWarnings, warningsIfAny } from "../logic/theory/warnings.js";
import { checkParams, parameterNames, type Params, requireWeights } from "../logic/weights.js";
import type { Mixing } from "../mcmc/diagnostics.js";
import type { Kind } from "../methods/method.js";
import { BUILT_IN, type MethodName, type MethodTable } from "../methods/table.js";
import { MARGINALS } from "../planner/goals.js";
import { prepareMethod } from "../planner/one-method.js";
import { isExactWithin } from "../planner/planner.js";
import { entriesOf, unlikeWeights } from "../planner/selector.js";
import type { Entry } from "../planner/trial.js";
import type { Budget, RunOptions } from "../support/budget.js";
import { lookUp } from "../support/collections.js";
import { oneOf, unlessUnsupported, UnsupportedError } from "../support/errors.js";
import { SCHEDULE } from "../support/thresholds.js";
import {
  checkCall,
  METHOD_OPTIONS,
  methodName,
  type MethodOptions,
  MODEL_OPTIONS,
  newtonSettings,
  RUN_OPTIONS,
  type SeedOption,
  type Symmetry,
  SYMMETRY_NAMES,
  toBudget,
  toSettings,
} from "./options.js";
import { checkModel } from "./question.js";

export interface InferOptions extends ModelOptions, MethodOptions, RunOptions, SeedOption {
  /** Values of the named parameters. For `prepare`, those that a call leaves out. */
  readonly params?: Params;
  /** The keys to list, such as `Topic(p,C1)`. Unlike a query, they close no predicate. */
  readonly marginals?: readonly string[];
  /** List every atom whose individuals have names, as `query` does, unless those are very many. */
  readonly byName?: boolean;
  /** Also tell, as `isExactInstant`, whether exact marginals would take next to no time. */
  readonly pricesExact?: boolean;
  /** What `ltrw-l` and `lbp` lift by: `renaming` by default. */
  readonly symmetry?: Symmetry;
}

const INFER_OPTIONS = [
  ...MODEL_OPTIONS,
  ...METHOD_OPTIONS,
  ...RUN_OPTIONS,
  "seed",
  "params",
  "marginals",
  "byName",
  "pricesExact",
  "symmetry",
];

/** With more atoms than this, `byName` lists orbits. */
const MOST_BY_NAME = 100_000;

/** `rHat` and `ess` are for `sampling`: the largest R̂ and the least effective sample size. */
export interface Result extends Partial<Mixing> {
  readonly method: MethodName;
  readonly kind: Kind;
  /** For an upper bound: objective + gap, which is at least the true log Z even if not converged. */
  readonly logZ: number;
  /** How far above the method's own optimum an upper bound can be; for `exact`, any sizeable rounding error. */
  readonly gap: number;
  readonly converged: boolean;
  readonly iterations: number;
  readonly ms: number;
  readonly marginals: Readonly<Record<string, number>>;
  /** For `sampling`: the standard errors of the marginals, and of `logZ`. */
  readonly errors?: Readonly<Record<string, number>>;
  readonly logZError?: number;
  /** Under `symmetry: "colours"`: the number of variable colours. */
  readonly classes?: number;
  /** Under `pricesExact`. */
  readonly isExactInstant?: boolean;
  /** Likely slips in the model or the evidence, if there are any. */
  readonly warnings?: readonly string[];
}

/** Solves a prepared model for one setting of its parameters. */
export type Solver = (params?: Params) => Result;

/** Bounds or computes log Z and the marginals. `ms` includes lifting. */
export async function infer(
  model: Model,
  options: InferOptions = {},
  methods = BUILT_IN,
): Promise<Result> {
  checkCall(model, options, INFER_OPTIONS);
  checkModel(model, options.params);
  // Loads GLPK if it is needed, before the clock starts.
  await toSettings(options, toBudget({}));
  const start = performance.now();
  const budget = budgetFor(options, methods);
  const { solve, whole } = await prepareUnder(model, options, methods, budget);
  const result = { ...solve({}, budget), ms: performance.now() - start };
  if (!options.pricesExact) return result;
  const weights = featureWeights(whole.theory, options.params ?? {});
  const question = { model: whole, weights, methods, settings: newtonSettings({}, budget), budget };
  return { ...result, isExactInstant: isExactWithin(question, MARGINALS, SCHEDULE.instant) };
}

/** Lifts or grounds once. Calls of the solver share no state, so an answer never depends on those before it. */
export async function prepare(
  model: Model,
  options: InferOptions = {},
  methods = BUILT_IN,
): Promise<Solver> {
  checkCall(model, options, INFER_OPTIONS);
  const { solve } = await prepareUnder(model, options, methods, budgetFor(options, methods));
  return (params = {}) => solve(params, budgetFor(options, methods));
}

async function prepareUnder(
  model: Model,
  options: InferOptions,
  methods: MethodTable,
  preparing: Budget,
): Promise<{ solve: (params: Params, budget: Budget) => Result; whole: Part }> {
  const method = methodName(options, methods);
  const settings = await toSettings(options, preparing);
  requireWeights(model);
  const names = parameterNames(model);
  const defaults = { ...options.params };
  options = { ...options, evidence: evidenceFor(model, options.evidence) };
  const whole = new Part(instantiate(model, options), preparing);
  const { kind } = lookUp(methods, method);
  const question = {
    model: whole,
    weights: unlikeWeights(whole),
    methods,
    settings,
    budget: preparing,
  };
  const run = prepareMethod(question, method, entriesFor(methods, method, options));
  const listing = [...listingOf(whole, options)];
  const warnings = warningsIfAny(findWarnings(model, options));

  const solve = (given: Params, budget: Budget): Result => {
    const start = performance.now();
    const params = { ...defaults, ...given };
    checkParams(names, params);
    const found = run(featureWeights(whole.theory, params), budget);
    const { logZ, gap, converged, iterations, logZError, classes } = found;
    const read = listing.map(([key, atom]) => [key, found.marginal(atom)] as const);
    const marginals = Object.fromEntries(read.map(([key, { probability }]) => [key, probability]));
    const sampled =
      logZError === undefined
        ? {}
        : {
            errors: Object.fromEntries(read.map(([key, { error }]) => [key, error ?? 0])),
            logZError,
            ...found.mixing,
          };
    return {
      method,
      kind,
      logZ,
      gap,
      converged,
      iterations,
      ms: performance.now() - start,
      marginals,
      ...sampled,
      ...(classes === undefined ? {} : { classes }),
      ...warnings,
    };
  };
  return { solve, whole };
}

function listingOf(whole: Part, { marginals: keys, byName }: InferOptions): Listing {
  const { theory } = whole;
  if (keys) return new Map(keys.map((key) => [key, atomOfKey(theory, key)]));
  if (theory.model.tables) return listByName(theory);
  return (
    (byName ? unlessUnsupported(() => listByName(theory, MOST_BY_NAME)) : undefined) ??
    listByOrbit(whole.blocks())
  );
}

/** A method that has no use for a time ignores it, and runs to its own end. */
function budgetFor(options: InferOptions, methods: MethodTable): Budget {
  const budget = toBudget(options);
  if (lookUp(methods, methodName(options, methods)).takes.includes("time")) return budget;
  return toBudget({ ...options, time: undefined, steps: undefined }, Infinity);
}

function entriesFor(
  methods: MethodTable,
  method: MethodName,
  { symmetry = "renaming", rho }: InferOptions,
): Entry[] {
  oneOf("symmetry", symmetry, SYMMETRY_NAMES);
  const entries = entriesOf(methods, method, "marginals").filter(
    ({ route }) => (route.variant?.symmetry ?? "renaming") === symmetry,
  );
  const optimizesRho = rho === "optimize" && lookUp(methods, method).takes.includes("rho");
  if (symmetry === "renaming" || (entries.length > 0 && !optimizesRho)) return entries;
  const why =
    entries.length > 0
      ? "optimising ρ needs lifted Kruskal, and so true orbits"
      : /^ltrw|pair/.test(method)
        ? `the cuts of ${method} need true orbits, as equal colours do not make cycles or clusters alike`
        : /^trw/.test(method)
          ? `${method} is the baseline on the ground model`
          : `${method} sums over whole worlds, which needs true orbits or the ground model`;
  throw new UnsupportedError(`--symmetry colours works with ltrw-l and lbp only: ${why}`);
}
