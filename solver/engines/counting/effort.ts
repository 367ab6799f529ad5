/** What the planning and the running of one count share. */
export interface Effort {
  /** The tables and counters that rewriting may still make. */
  tables: number;
  /** Counting a relation is one choice of many, and leaves so many of them for the rules that have to follow. */
  readonly reserve: number;
  /** The steps that may still go into finding out a price. */
  steps: number;
  /** The slots that subdomains have taken. */
  slots: number;
  /** Why a rule that applied gave no circuit. */
  excuse?: string;
  /** Every long loop tells it of about how many steps it has taken. It throws if the work is to be given up. */
  poll: (steps: number) => void;
}

/** Ends a count whose time is up. */
export class GivenUp extends Error {}
