/** What the planning and the running of one count share. */
export interface Effort {
  /** The tables and counters that rewriting may still make. */
  tables: number;
  /** The rule that counts a relation's true atoms is tried only while more `tables` than this remain for other rules. */
  readonly reserve: number;
  /** The steps that may still go into finding out a price. */
  steps: number;
  /** The slots that subdomains have taken. */
  slots: number;
  /** Why a rule that applied gave no circuit. */
  excuse?: string;
  /** Long loops call this with their steps. It throws if the work is to be given up. */
  poll: (steps: number) => void;
}

/** Ends a count whose time is up. */
export class GivenUp extends Error {}
