/** What the planning and the running of one count share. */
export interface Effort {
  /** The tables and counters that rewriting may still make. */
  tables: number;
  /** Counting a relation is one choice of many, and leaves so many of them for the rules that have to follow. */
  readonly reserve: number;
  /** The steps that may still go into finding out a price. */
  steps: number;
  /** Why a rule that applied gave no circuit. */
  excuse?: string;
  /** While it runs: whether to give up. */
  isUp: () => boolean;
}

/** Ends a count whose time is up. */
export class GivenUp extends Error {}
