import { STATUSES } from "../../report/columns.js";
import type { TextTable } from "../../report/tables.js";
import { NOTE, type CellOutcome, type Status } from "../config/columns.js";

/** What a finished run or merge has to say. */
export interface Finished {
  readonly name: string;
  readonly tables: readonly TextTable[];
  readonly notes: readonly string[];
  readonly tally: Tally;
}

/** Counts cells by status. */
export class Tally {
  readonly counts = new Map(
    STATUSES.filter((status) => status !== "contradicted").map((status): [Status, number] => [
      status,
      0,
    ]),
  );
  firstError: string | undefined;
  firstContradiction: string | undefined;
  firstNote: string | undefined;

  add(outcome: CellOutcome): CellOutcome {
    this.counts.set(outcome.status, (this.counts.get(outcome.status) ?? 0) + 1);
    if (outcome.status === "error") this.firstError ??= String(outcome.message);
    if (outcome.status === "contradicted") this.firstContradiction ??= String(outcome.message);
    if (outcome[NOTE]) this.firstNote ??= String(outcome[NOTE]);
    return outcome;
  }
}
