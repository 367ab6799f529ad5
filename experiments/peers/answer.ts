import type { Kind, Model, ModelOptions, Params } from "../../solver/index.js";

/** A cell, as a solver gets it. */
export interface Question extends ModelOptions {
  readonly model: Model;
  readonly params: Params;
  readonly time?: number;
  readonly seed?: number;
}

/** What the harness needs of any solver's result. */
export interface Answer {
  readonly logZ: number;
  readonly kind: Kind;
  readonly ms: number;
  readonly gap?: number;
  readonly converged?: boolean;
  readonly iterations?: number;
  readonly marginals?: Readonly<Record<string, number>>;
  /** How far `logZ` may be from the solver's own value, if that was printed with few digits. */
  readonly rounding?: number;
}

/** One cell that is ready to be solved, as often as its timing needs. */
export interface Task {
  readonly run: () => Answer | Promise<Answer>;
  readonly end?: () => void;
}
