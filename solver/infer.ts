import { once } from "./collections.js";
import { InputError } from "./errors.js";
import { type DomainOption, sizeDomains } from "./theory/domains.js";
import { lift, type LiftedModel } from "./lifting/lift.js";
import { blockAtom } from "./lifting/blocks.js";
import { listByOrbit } from "./lifting/listing.js";
import { atomOfKey } from "./theory/keys.js";
import { UNKNOWN } from "./theory/observations.js";
import { featureWeights, instantiate, type ModelOptions } from "./theory/theory.js";
import type { Kind } from "./methods/method.js";
import { type MethodName, METHODS } from "./methods/table.js";
import type { Model } from "./mln/syntax.js";
import {
  checkParams,
  parameterNames,
  type Params,
  requireWeights,
  weightOf,
} from "./mln/weights.js";
import {
  checkCall,
  METHOD_OPTIONS,
  methodName,
  type MethodOptions,
  MODEL_OPTIONS,
  toSettings,
} from "./options.js";

export interface InferOptions extends ModelOptions, MethodOptions {
  /** Values of the named parameters. For `prepare`, those that a call leaves out. */
  readonly params?: Params;
  /** The keys to list, such as `Topic(p,C1)`. Unlike a query, they close no predicate. */
  readonly marginals?: readonly string[];
}

const INFER_OPTIONS = [...MODEL_OPTIONS, ...METHOD_OPTIONS, "params", "marginals"];

export interface Result {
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
}

/** Solves a prepared model for one setting of its parameters. */
export type Solver = (params?: Params) => Result;

/** Bounds or computes log Z and the marginals. `ms` includes lifting. */
export async function infer(model: Model, options: InferOptions = {}): Promise<Result> {
  checkCall(model, options, INFER_OPTIONS);
  checkModel(model, options.params);
  // Loads GLPK if it is needed, before the clock starts.
  await toSettings(options);
  const start = performance.now();
  const result = (await prepare(model, options))();
  return { ...result, ms: performance.now() - start };
}

/** Lifts once. Calls of the solver share no state, so an answer never depends on those before it. */
export async function prepare(model: Model, options: InferOptions = {}): Promise<Solver> {
  checkCall(model, options, INFER_OPTIONS);
  const method = methodName(options);
  const settings = await toSettings(options);
  requireWeights(model);
  const names = parameterNames(model);
  const defaults = { ...options.params };
  const lifted = lift(instantiate(model, options));
  const readMarginals = marginalReader(lifted, options.marginals);
  const solve = METHODS[method].prepare(lifted, settings);

  return (given = {}) => {
    const start = performance.now();
    const params = { ...defaults, ...given };
    checkParams(names, params);
    const { logZ, gap, converged, iterations, marginals } = solve(
      featureWeights(lifted.theory, params),
    );
    const listed = readMarginals(marginals);
    const { kind } = METHODS[method];
    return {
      method,
      kind,
      logZ,
      gap,
      converged,
      iterations,
      ms: performance.now() - start,
      marginals: listed,
    };
  };
}

/** Throws unless every formula has a weight under these parameters, and every parameter a formula. */
export function checkModel(model: Model, params: Params = {}): void {
  requireWeights(model);
  checkParams(parameterNames(model), params);
  for (const formula of model.formulas) weightOf(formula, params);
}

/** Throws unless the evidence and the query fit the model, under each of the domains. */
export function checkOptions(
  model: Model,
  options: ModelOptions,
  domains: readonly (DomainOption | undefined)[],
): void {
  const theory = instantiate(model, { ...options, domain: domains[0] });
  const names = theory.domains.map((domain) => domain.mentioned);
  for (const domain of domains) sizeDomains(model, names, domain);
}

/** Those of the keys that stand for no atom of the model, each with the reason. */
export function unknownMarginals(
  model: Model,
  options: ModelOptions,
  keys: readonly string[],
): Map<string, string> {
  const theory = once(() => instantiate(model, options));
  const reasons = new Map<string, string>();
  for (const key of keys) {
    const known = theory();
    try {
      atomOfKey(known, key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reasons.set(key, error.reason);
    }
  }
  return reasons;
}

/** The size of each type, once the options and the evidence are taken in. */
export function domainSizes(model: Model, options: ModelOptions = {}): Record<string, number> {
  const { domains } = instantiate(model, options);
  return Object.fromEntries(model.types.map(({ name }, type) => [name, domains[type].size]));
}

/** An observed atom has its value, and an atom in no scope is a fair coin. */
function marginalReader(
  { theory, graph }: LiftedModel,
  keys: readonly string[] | undefined,
): (marginals: ArrayLike<number>) => Record<string, number> {
  const atoms = keys?.map((key) => [key, atomOfKey(theory, key)] as const) ?? listByOrbit(theory);
  const listed = [...atoms].map(([key, member]) => {
    const atom = blockAtom(theory, member);
    const value = theory.valueOf(atom);
    return { key, node: graph.nodeOf(atom), fixed: value === UNKNOWN ? 0.5 : value };
  });
  return (marginals) =>
    Object.fromEntries(
      listed.map(({ key, node, fixed }) => [
        key,
        node === undefined ? fixed : Math.min(1, marginals[node]),
      ]),
    );
}
