import type { Kind, Model, ModelOptions, Params } from "../../solver/index.js";
import type { TaskName } from "../config/schema.js";

/** A cell, as a solver gets it. */
export interface CellQuestion extends ModelOptions {
  readonly model: Model;
  readonly params: Params;
  readonly time?: number;
  readonly seed?: number;
  /** A peer's own, if its entry has any. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** What the harness takes of any solver's result, whatever the task. */
export interface CellAnswer {
  readonly ms: number;
  readonly logZ?: number;
  readonly kind?: Kind;
  readonly gap?: number;
  readonly converged?: boolean;
  readonly iterations?: number;
  readonly marginals?: Readonly<Record<string, number>>;
  readonly methods?: readonly string[];
  readonly warnings?: readonly string[];
  readonly lower?: number;
  readonly upper?: number;
  readonly lowerMethod?: string | null;
  readonly upperMethod?: string | null;
  readonly score?: number;
  readonly optimal?: boolean;
  /** How far a value may be from the solver's own, if that was printed with few digits. */
  readonly rounding?: number;
}

/** What a peer is run with. */
export interface PeerJob {
  readonly task: TaskName;
  readonly question: CellQuestion;
  /** Hears of each bound that it has printed while it still runs. */
  readonly onBound: (answer: CellAnswer) => void;
}

/** One cell that is ready to be solved, as often as its timing needs. */
export interface Runner {
  readonly run: () => CellAnswer | Promise<CellAnswer>;
  readonly end?: () => void;
}
