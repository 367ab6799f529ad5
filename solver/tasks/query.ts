import type { Model } from "../formats/syntax.js";
import { atomOfKey, listByName } from "../logic/theory/keys.js";
import type { ModelOptions } from "../logic/theory/theory.js";
import { findWarnings } from "../logic/theory/warnings.js";
import type { Params } from "../logic/weights.js";
import { type Mixing, worstOf } from "../mcmc/diagnostics.js";
import type { MethodName, MethodTable } from "../methods/table.js";
import { fallbacksIn, JUDGE, warningsAbout } from "../planner/doubts.js";
import { MARGINALS } from "../planner/goals.js";
import { marginalsOf } from "../planner/marginals.js";
import { isExactWithin, pursue } from "../planner/planner.js";
import { UnsupportedError } from "../support/errors.js";
import { SCHEDULE, USUAL_STEPS } from "../support/thresholds.js";
import { questionOf, type QuestionOptions } from "./question.js";

export interface QueryOptions extends QuestionOptions {
  /** The keys to list, such as `Topic(p,C1)`. Unlike a query, they close no predicate. */
  readonly marginals?: readonly string[];
}

/** If some marginals are sampled, it has the largest R̂ and the least effective sample size among them. */
export interface Answer extends Partial<Mixing> {
  readonly marginals: Readonly<Record<string, number>>;
  /** Under the same keys: 0 if exact, a standard error if sampled, and otherwise null. */
  readonly errors: Readonly<Record<string, number | null>>;
  /** The methods that the marginals come from. */
  readonly methods: readonly MethodName[];
  /** Likely slips in the input, and the probabilities that may be far off. */
  readonly warnings: readonly string[];
}

/** The best probabilities that the budget buys: exact for each piece where that is affordable, and else checked. */
export async function query(
  model: Model,
  options: QueryOptions = {},
  table?: MethodTable,
): Promise<Answer> {
  const question = questionOf(model, options, {
    steps: USUAL_STEPS.query,
    defines: true,
    own: ["marginals"],
    methods: table,
  });
  const { theory } = question.model;
  const listing = options.marginals?.map((key) => [key, atomOfKey(theory, key)] as const) ?? [
    ...listByName(theory),
  ];
  const job = pursue(question, MARGINALS);
  const marginalOf = marginalsOf(job, JUDGE);
  const found = listing.map(([key, atom]) => {
    const marginal = marginalOf(atom);
    if (marginal) return [key, marginal] as const;
    throw job.refusal ?? new UnsupportedError(`no method gives the probability of ${key}`);
  });
  const used = new Set(found.map(([, { method }]) => method));
  const methods = [...question.methods.keys()].filter((method) => used.has(method));
  const sampled = found.flatMap(([, { rHat, ess }]) => (rHat && ess ? { rHat, ess } : []));
  return Promise.resolve({
    marginals: Object.fromEntries(found.map(([key, { probability }]) => [key, probability])),
    errors: Object.fromEntries(found.map(([key, { error }]) => [key, error])),
    methods: methods.length > 0 ? methods : ["exact"],
    ...(sampled.length > 0 && worstOf(sampled)),
    warnings: [...findWarnings(model, options), ...fallbacksIn(job), ...warningsAbout(found)],
  });
}

/** Whether exact marginals would take next to no time. Finding out takes none either. */
export function isExactInstant(model: Model, options: ModelOptions & { params?: Params }): boolean {
  const { domain, evidence, query, splitClauses, params } = options;
  const question = questionOf(
    model,
    { domain, evidence, query, splitClauses, params },
    { defines: true },
  );
  return isExactWithin(question, MARGINALS, SCHEDULE.instant);
}
