export { bounds, type BoundsOptions, type Interval } from "./bounds.js";
export type { Progress, RunOptions } from "./budget.js";
export { type Exported, type ExportOptions, toUai } from "./export.js";
export type { Attempt } from "./interval/enclosure.js";
export { type Answer, isExactInstant, query, type QueryOptions } from "./query.js";
export { looksLikeUai, parseUai, parseUaiEvidence } from "./uai/parse-uai.js";
export {
  InputError,
  oneOf,
  type Position,
  type Source,
  UnsatisfiableError,
  UnsupportedError,
} from "./errors.js";
export {
  checkModel,
  checkOptions,
  domainSizes,
  infer,
  type InferOptions,
  prepare,
  type Result,
  type Solver,
  unknownMarginals,
} from "./infer.js";
export { fitInClosedForm } from "./learning/closed-form.js";
export {
  type Data,
  logLikelihood,
  type Statistics,
  summarize,
  type Summary,
} from "./learning/data.js";
export { type DataOptions, parseData, parseEdgeList } from "./learning/edge-list.js";
export { learn, LEARNING_METHODS, type Learned, type LearnOptions } from "./learning/learn.js";
export type { LearningMethod } from "./learning/fit.js";
export type { DomainOption } from "./theory/domains.js";
export type { ModelOptions } from "./theory/theory.js";
export { LIMITS } from "./limits.js";
export { type MapOptions, type MostProbable, mostProbable } from "./map/most-probable.js";
export type { Kind } from "./methods/method.js";
export {
  METHOD_NAMES,
  type MethodName,
  type Symmetry,
  SYMMETRY_NAMES,
  usesOption,
} from "./methods/table.js";
export { decodeText } from "./mln/decode.js";
export { findWarnings } from "./theory/warnings.js";
export { joinEvidence, parseEvidence } from "./mln/parse-evidence.js";
export { parseModel, type ParseOptions } from "./mln/parse-model.js";
export { printModel } from "./mln/print.js";
export type { Evidence, Model } from "./mln/syntax.js";
export { parameterNames, type Params } from "./mln/weights.js";
export { type MethodOptions, OPTIMIZER_NAMES, type OptimizerName, RHO_NAMES } from "./options.js";
export { randomEvidence, type RandomEvidenceOptions } from "./theory/random-evidence.js";
export { type OrbitGraph, orbitGraph } from "./orbit-graph.js";
