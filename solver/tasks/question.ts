import { Part } from "../engines/part.js";
import type { Model } from "../formats/syntax.js";
import { featureWeights, instantiate, type ModelOptions } from "../logic/theory/theory.js";
import {
  checkParams,
  parameterNames,
  type Params,
  requireWeights,
  weightOf,
} from "../logic/weights.js";
import { BUILT_IN, type MethodTable } from "../methods/table.js";
import type { Question } from "../planner/selector.js";
import type { PlanOptions } from "../planner/steps.js";
import type { RunOptions } from "../support/budget.js";
import {
  checkCall,
  MODEL_OPTIONS,
  newtonSettings,
  RUN_OPTIONS,
  type SeedOption,
  toBudget,
} from "./options.js";

/** What `query`, `bounds` and `map` take. */
export interface QuestionOptions extends ModelOptions, RunOptions, PlanOptions, SeedOption {
  readonly params?: Params;
}

const QUESTION_OPTIONS = [...MODEL_OPTIONS, ...RUN_OPTIONS, "onStep", "seed", "params"];

interface TaskTraits {
  /** Its work where the options give no time. */
  readonly steps?: number;
  /** Whether queried formulas are atoms of their own. Otherwise they only keep their predicates open. */
  readonly defines?: boolean;
  /** The options that only this task takes. */
  readonly own?: readonly string[];
  readonly methods?: MethodTable;
}

/** Checks a call, and starts its budget. */
export function questionOf(
  model: Model,
  options: QuestionOptions,
  { steps, defines = false, own = [], methods = BUILT_IN }: TaskTraits = {},
): Question {
  checkCall(model, options, [...QUESTION_OPTIONS, ...own]);
  checkModel(model, options.params);
  const budget = toBudget(options, steps);
  const theory = instantiate(model, options, { defines });
  return {
    model: new Part(theory, budget),
    weights: featureWeights(theory, options.params ?? {}),
    methods,
    settings: newtonSettings({ seed: options.seed }, budget),
    budget,
    onStep: options.onStep,
  };
}

/** Throws unless every formula has a weight under these parameters, and every parameter a formula. */
export function checkModel(model: Model, params: Params = {}): void {
  requireWeights(model);
  checkParams(parameterNames(model), params);
  for (const formula of model.formulas) weightOf(formula, params);
}
