import type { Kind, MethodName, OrbitGraph, Params } from "../solver/index.js";
import type { Setting, PageState } from "./state.js";

/** What the page asks of its worker. A later request replaces an earlier one. */
export interface Request {
  readonly id: number;
  readonly state: PageState;
}

/** What the model's text settles about the controls. */
export interface Outline {
  readonly params: ReadonlyMap<string, Setting>;
  readonly along: string;
  /** The size of the largest type. */
  readonly size: number;
  readonly sizes: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

/** One method at one point. Without `logZ`, `message` says why. */
export interface Solved {
  readonly method: MethodName;
  readonly domain: number;
  readonly params: Params;
  readonly status: "ok" | "not-converged" | "unsupported" | "error";
  readonly kind?: Kind;
  readonly logZ?: number;
  /** The time to solve, without lifting. */
  readonly ms?: number;
  readonly marginals?: Readonly<Record<string, number>>;
  readonly message?: string;
}

/** The outline comes first. Then each result comes by itself: `here` at the sliders, and `point` on a curve. */
export type News =
  | { readonly outline: Outline }
  | { readonly here: Solved }
  | { readonly point: Solved }
  | { readonly graph: OrbitGraph | string }
  | { readonly error: string }
  | { readonly done: true };

/** A worker confirms each request at once, with no news. */
export interface Reply {
  readonly id: number;
  readonly news?: News;
}
