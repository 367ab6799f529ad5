import { cycleCuts } from "../polytope/cycle-cuts.js";
import { exchangeableCuts } from "../polytope/exchangeable-cuts.js";
import { beliefPropagation } from "./belief-propagation.js";
import { upperBound } from "./engines.js";
import { exact } from "./exact/exact.js";
import { onGroups } from "./groups.js";
import { meanField } from "./mean-field/mean-field.js";
import type { Gradient, Inference, Kind, Prepare } from "./method.js";
import { checkedPairBound, pairBound } from "./pair/pair.js";
import { sampling } from "./sampling/sampling.js";
import { groundTrw, liftedTrw } from "./trw.js";
import { weightedMiniBuckets } from "./wmb.js";

type Option = "optimizer" | "maxIterations" | "rho" | "damping" | "time" | "seed";

export type Method = {
  readonly kind: Kind;
  /** The options, beside those of the model, that the method has a use for. */
  readonly takes: readonly Option[];
} & (
  | { readonly hasGradient: true; readonly prepare: Prepare<Inference & Gradient> }
  | { readonly hasGradient: false; readonly prepare: Prepare }
);

const TRW = {
  kind: "upper",
  takes: ["optimizer", "maxIterations", "rho"],
  hasGradient: true,
} as const;
const ANYTIME = { takes: ["maxIterations", "time", "seed"], hasGradient: false } as const;

export const METHODS = {
  "ltrw-l": { ...TRW, prepare: upperBound(liftedTrw()) },
  "ltrw-c": { ...TRW, prepare: upperBound(liftedTrw(cycleCuts)) },
  "ltrw-le": { ...TRW, prepare: upperBound(liftedTrw(exchangeableCuts)) },
  "ltrw-ce": { ...TRW, prepare: upperBound(liftedTrw(cycleCuts, exchangeableCuts)) },
  "trw-l": { ...TRW, prepare: upperBound(liftedTrw(), groundTrw()) },
  "trw-c": { ...TRW, prepare: upperBound(liftedTrw(cycleCuts), groundTrw(cycleCuts)) },
  lbp: {
    kind: "estimate",
    takes: ["maxIterations", "damping"],
    hasGradient: false,
    prepare: beliefPropagation,
  },
  exact: { kind: "exact", takes: [], hasGradient: true, prepare: exact },
  pair: {
    ...TRW,
    takes: ["optimizer", "maxIterations"],
    prepare: upperBound(pairBound, checkedPairBound),
  },
  "mean-field": { ...ANYTIME, kind: "lower", prepare: meanField },
  wmb: {
    ...ANYTIME,
    kind: "upper",
    takes: ["maxIterations", "time"],
    prepare: onGroups("upper", weightedMiniBuckets),
  },
  sampling: { ...ANYTIME, kind: "estimate", prepare: onGroups("estimate", sampling) },
} as const satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;

export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];

export function usesOption(method: MethodName, option: Option): boolean {
  const { takes }: Method = METHODS[method];
  return takes.includes(option);
}
