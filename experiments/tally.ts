import { type Outcome, STATUSES } from "../experiments/columns.js";
import { tell } from "./output.js";

/** Counts cells by status. */
export class Tally {
  readonly #counts = new Map(STATUSES.map((status) => [status, 0]));
  #firstError: string | undefined;

  add(outcome: Outcome): Outcome {
    this.#counts.set(outcome.status, (this.#counts.get(outcome.status) ?? 0) + 1);
    if (outcome.status === "error") this.#firstError ??= String(outcome.message);
    return outcome;
  }

  /** Prints the counts, and makes the command fail if any cell is an error. */
  report(name: string): void {
    if (this.#firstError !== undefined) {
      tell(`First error: ${this.#firstError}`);
      process.exitCode = 1;
    }
    tell(`${name}: ${[...this.#counts].map(([status, count]) => `${count} ${status}`).join(", ")}`);
  }
}
