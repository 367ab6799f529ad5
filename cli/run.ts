import { availableParallelism } from "node:os";
import { cellCount } from "../experiments/cells.js";
import type { Outcome } from "../experiments/columns.js";
import { runCells } from "../experiments/pool.js";
import type { Flags } from "./arguments.js";
import { loadExperiment } from "./experiment.js";
import { showProgress } from "./progress.js";
import { publish } from "./publish.js";

export async function runCommand(flags: Flags): Promise<void> {
  const experiment = loadExperiment(flags);
  const { plan } = experiment;
  const outcomes = new Array<Outcome>(cellCount(plan));
  const progress = showProgress(plan.name, outcomes.length, 0);
  await runCells(plan, outcomes.keys(), availableParallelism(), (index, outcome) => {
    outcomes[index] = outcome;
    progress.advance();
  }).finally(() => progress.stop());
  await publish(experiment, (index) => outcomes[index]);
}
