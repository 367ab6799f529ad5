import { STATUSES } from "../report/columns.js";
import type { Outcome } from "./columns.js";

/** Counts cells by status. */
export class Tally {
  readonly counts = new Map(STATUSES.map((status) => [status, 0]));
  firstError: string | undefined;

  add(outcome: Outcome): Outcome {
    this.counts.set(outcome.status, (this.counts.get(outcome.status) ?? 0) + 1);
    if (outcome.status === "error") this.firstError ??= String(outcome.message);
    return outcome;
  }
}
