import { cycleCuts } from "../polytope/cycle-cuts.js";
import { exchangeableCuts } from "../polytope/exchangeable-cuts.js";
import { beliefPropagation } from "./belief-propagation.js";
import { exact } from "./exact/exact.js";
import { meanField } from "./mean-field/mean-field.js";
import type { Kind, Prepare } from "./method.js";
import { pairBound } from "./pair/pair.js";
import { groundTrw, liftedTrw } from "./trw.js";

export interface Method {
  readonly kind: Kind;
  /** The options, beside those of the model, that the method has a use for. */
  readonly takes: readonly ("optimizer" | "maxIterations" | "rho" | "damping")[];
  readonly prepare: Prepare;
}

const TRW = { kind: "upper", takes: ["optimizer", "maxIterations", "rho"] } as const;

export const METHODS = {
  "ltrw-l": { ...TRW, prepare: liftedTrw() },
  "ltrw-c": { ...TRW, prepare: liftedTrw(cycleCuts) },
  "ltrw-le": { ...TRW, prepare: liftedTrw(exchangeableCuts) },
  "ltrw-ce": { ...TRW, prepare: liftedTrw(cycleCuts, exchangeableCuts) },
  "trw-l": { ...TRW, prepare: groundTrw() },
  "trw-c": { ...TRW, prepare: groundTrw(cycleCuts) },
  lbp: { kind: "estimate", takes: ["maxIterations", "damping"], prepare: beliefPropagation },
  exact: { kind: "exact", takes: [], prepare: exact },
  pair: { kind: "upper", takes: ["optimizer", "maxIterations"], prepare: pairBound },
  "mean-field": { kind: "lower", takes: ["maxIterations"], prepare: meanField },
} as const satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;

export const METHOD_NAMES = Object.keys(METHODS) as MethodName[];

export function usesOption(method: MethodName, option: Method["takes"][number]): boolean {
  const { takes }: Method = METHODS[method];
  return takes.includes(option);
}
