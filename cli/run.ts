import { availableParallelism } from "node:os";
import { cellCount } from "../experiments/cells.js";
import type { Outcome } from "../experiments/columns.js";
import { runCells } from "../experiments/pool.js";
import type { Flags } from "./arguments.js";
import { type Experiment, loadExperiments } from "./experiment.js";
import { showProgress } from "./progress.js";
import { publish } from "./publish.js";
import { writeReport } from "./report.js";

export async function runCommand(flags: Flags): Promise<void> {
  const experiments = loadExperiments(flags);
  for (const experiment of experiments) await run(experiment);
  if (flags.report) await writeReport(experiments[0].out);
}

async function run(experiment: Experiment): Promise<void> {
  const { plan } = experiment;
  const outcomes = new Array<Outcome>(cellCount(plan));
  const progress = showProgress(plan.name, outcomes.length, 0);
  await runCells(plan, outcomes.keys(), availableParallelism(), (index, outcome) => {
    outcomes[index] = outcome;
    progress.advance();
  }).finally(() => progress.stop());
  await publish(experiment, (index) => outcomes[index]);
}
