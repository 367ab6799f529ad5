import { InputError, UnsupportedError } from "../errors.js";
import { Problem } from "../problem.js";
import { featureWeights, instantiate, type ModelOptions, type Theory } from "../theory/theory.js";
import { LIMITS } from "../limits.js";
import { METHOD_NAMES, type Method, type MethodName, METHODS } from "../methods/table.js";
import { toEvidence } from "../mln/parse-evidence.js";
import type { Formula, Model } from "../mln/syntax.js";
import {
  expandConstants,
  expandEach,
  expandSigns,
  perConstantVariables,
} from "../mln/templates.js";
import { checkParams, parameterNames, type Params, weightOf } from "../mln/weights.js";
import { dot } from "../numeric.js";
import { bfgs, type Evaluation } from "../optimize/bfgs.js";
import {
  checkCall,
  METHOD_OPTIONS,
  methodName,
  type MethodOptions,
  toBudget,
  toSettings,
} from "../options.js";
import { freeSizes } from "./counts.js";
import { byParameter, type Data, dataDomain, logLikelihood, summarize } from "./data.js";
import { runawayCoordinates } from "./runaway.js";

export interface LearnOptions extends Pick<ModelOptions, "domain" | "splitClauses">, MethodOptions {
  /** Parameters to pin. All others are learned, as are formulas without a weight. */
  readonly params?: Params;
  /** The standard deviation of the zero-mean Gaussian prior, 10 by default; `false` for none. */
  readonly prior?: number | false;
}

export interface Learned {
  readonly method: MethodName;
  /** By parameter name, else by formula text. Pinned parameters are included. */
  readonly weights: Params;
  /** Without the prior: exact under `exact`, and otherwise a lower bound. */
  readonly logLikelihood: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** Weights that have no finite optimum. Their values are where the search stopped. */
  readonly runaway: readonly string[];
  /** The model with all its weights as numbers, and with the data's domain sizes. */
  readonly model: Model;
}

/** Only an upper bound on log Z, or its exact value, gives a likelihood that is safe to maximise. */
export const LEARNING_METHODS = METHOD_NAMES.filter((name) => METHODS[name].hasGradient);

/** Maximises score(data) − bound(weights) − prior, which is concave since the bound is convex. */
export async function learn(
  written: Model,
  given: Data | string,
  options: LearnOptions = {},
): Promise<Learned> {
  checkCall(written, options, ["domain", "splitClauses", "params", "prior", ...METHOD_OPTIONS]);
  const { params: pinned = {}, prior = 10, splitClauses } = options;
  const method = methodName(options);
  const chosen: Method = METHODS[method];
  if (!chosen.hasGradient) {
    throw new UnsupportedError(
      `learning needs an upper bound on log Z or its exact value, and ${method} gives neither with a gradient; try ltrw-ce, pair or exact`,
    );
  }
  if (prior !== false && !(prior > 0)) {
    throw new InputError(`the prior's standard deviation must be above 0, but is ${prior}`);
  }
  checkParams(parameterNames(written), pinned);
  const data = toEvidence(given, "data");
  const model = withParameters(written, data, options);
  const names = parameterNames(model).filter((name) => !Object.hasOwn(pinned, name));
  if (names.length > LIMITS.learnedWeights) {
    throw new UnsupportedError(
      `there are ${names.length} weights to learn, past the limit of ${LIMITS.learnedWeights}; use fewer "+" variables`,
    );
  }

  const statistics = summarize(model, data, options);
  const [theory, budget] = [
    instantiate(model, { domain: statistics.domain, splitClauses }),
    toBudget({}),
  ];
  const solve = chosen.prepare(new Problem(theory, budget), await toSettings(options, budget));
  const precision = prior === false ? 0 : prior ** -2;
  const paramsAt = (point: readonly number[]): Params => ({
    ...pinned,
    ...Object.fromEntries(names.map((name, i) => [name, point[i]])),
  });

  function evaluate(point: readonly number[]): Evaluation {
    const params = paramsAt(point);
    const { logZ, expectedCounts } = solve(featureWeights(theory, params), budget);
    const expected = byParameter(theory.features, expectedCounts()).counts;
    return {
      point,
      value: logLikelihood(statistics, params, logZ) - (precision * dot(point, point)) / 2,
      gradient: names.map(
        (name, i) => statistics.counts[name] - expected[name] - precision * point[i],
      ),
    };
  }

  const curvature = names.map((name) => coinVariance(theory, name) + precision || 1);
  const { path, converged } = bfgs(
    evaluate,
    names.map(() => 0),
    curvature,
  );
  const last = path[path.length - 1];
  const { point } = last.value >= path[0].value ? last : path[0];
  const runaway =
    prior === false
      ? runawayCoordinates(path, (probe) => evaluate(probe).value).map((i) => names[i])
      : [];
  const weights = paramsAt(point);
  const final = solve(featureWeights(theory, weights), budget);
  return {
    method,
    weights: Object.fromEntries(parameterNames(model).map((name) => [name, weights[name]])),
    logLikelihood: logLikelihood(statistics, weights, final.logZ),
    converged: converged && final.converged && runaway.length === 0,
    iterations: path.length - 1,
    runaway,
    model: withValues(model, weights, theory, dataDomain(model, data).names),
  };
}

/** Expands `+` and `*`, and gives each formula without a weight a parameter named by its text. */
function withParameters(model: Model, data: Data, { domain: asked }: LearnOptions): Model {
  const { domain, names } = dataDomain(model, data, asked);
  const expand = (formula: Formula): Formula[] => {
    const { weight, at } = formula;
    if (weight === "missing") {
      return expandConstants(formula, model, (type) => {
        const { name } = model.types[type];
        if (names[type].size >= domain[name]) return [...names[type]];
        throw new InputError(
          `"+" needs a name for every member of ${name}; list them, as in ${name} = {A, B}`,
          at,
        );
      });
    }
    if (
      typeof weight === "object" &&
      weight.parameter !== undefined &&
      perConstantVariables(formula).length > 0
    ) {
      throw new InputError(
        `"+" asks for a weight per constant, but ${weight.parameter} is one weight; drop one of the two`,
        at,
      );
    }
    return [formula];
  };
  const formulas = expandEach(expandEach(model.formulas, expand), expandSigns).map(
    (formula): Formula =>
      formula.weight === "missing"
        ? { ...formula, weight: { coefficient: 1, parameter: formula.text } }
        : formula,
  );
  return { ...model, formulas };
}

/** The variance of a parameter's count if its groundings were fair, independent coins. */
function coinVariance(theory: Theory, name: string): number {
  return theory.features.reduce((total, feature) => {
    const { weight } = feature.formula;
    if (typeof weight === "string" || weight.parameter !== name) return total;
    return (
      total +
      freeSizes(theory, feature).reduce(
        (product, size) => product * size,
        weight.coefficient ** 2 / 4,
      )
    );
  }, 0);
}

/** A type declared by a list keeps one. Others get a size alone, so that they fit new individuals. */
function withValues(
  model: Model,
  weights: Params,
  { domains }: Theory,
  names: readonly ReadonlySet<string>[],
): Model {
  const types = model.types.map((declared, type) => {
    const { size } = domains[type];
    const listed =
      declared.size === undefined && declared.members.length > 0 && names[type].size === size;
    return listed
      ? { ...declared, members: [...names[type]] }
      : size > 0
        ? { ...declared, size }
        : declared;
  });
  const formulas = model.formulas.map((formula) =>
    formula.weight === "hard"
      ? formula
      : { ...formula, weight: { coefficient: weightOf(formula, weights) } },
  );
  return { ...model, types, formulas };
}
