import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { cellCount, type ExperimentPlan } from "../config/cells.js";
import type { Experiment } from "../config/experiment.js";
import { writing } from "../files/staging.js";
import { isSystemError } from "../files/system-errors.js";
import type { Look } from "../output/drawings.js";
import { publish } from "../output/publish.js";
import { type Finished, Tally } from "../output/tally.js";
import { Journal, sameRun } from "../store/journal.js";
import { type Header, headerFor } from "../store/provenance.js";
import { cellsOf, type Shard, shareName, WHOLE } from "../store/shards.js";
import { claimWorkspace } from "../store/workspace.js";
import { runCells } from "./pool.js";

export const RESUMABLE = "The finished cells are saved, and the same command continues from them.";

export interface ProgressMeter {
  advance(): void;
  stop(): void;
}

export interface ExperimentOptions {
  /** The share to run, in place of the whole experiment. */
  readonly share?: Shard;
  readonly jobs: number;
  readonly look: Look;
  /** The flags that stood in for parts of the config, as typed, for `merge` to repeat. */
  readonly overrides: Header["overrides"];
  /** Aborted just before the process ends, so that the run gives up its claim on the folder. */
  readonly ending: AbortSignal;
  readonly tell: (note: string) => void;
  readonly showProgress: (name: string, total: number, alreadyDone: number) => ProgressMeter;
}

/** Runs the cells that are not saved yet, and then publishes the results or leaves a share. */
export async function runExperiment(
  experiment: Experiment,
  options: ExperimentOptions,
): Promise<Finished> {
  const { plan, out } = experiment;
  const { share, overrides, ending, tell } = options;
  const name = share ? shareName(plan.name, share) : plan.name;
  const header = headerFor(plan.inputs, { shard: share ?? WHOLE, overrides });
  const target = join(out, `${name}.jsonl`);
  const finished = (): Finished | undefined => share && finishedShare(target, name, header, plan);

  const earlier = finished();
  if (earlier) return earlier;
  const workspace = await claimWorkspace(out, name, share && tell);
  ending.addEventListener("abort", workspace.release);
  const path = join(workspace.folder, "saved.jsonl");
  let journal: Journal | undefined;
  try {
    // The run that this one waited for may have finished after all.
    const meanwhile = finished();
    if (meanwhile) return meanwhile;
    journal = new Journal(path, "write", header, cellCount(plan));
    if (journal.saved > 0) tell(`${name}: continuing after ${journal.saved} saved cells`);
    else if (journal.header && !sameRun(journal.header, header)) {
      tell(`${name}: starting afresh, as the config, a model, its data or the program has changed`);
    }
    journal.begin(header);
    await fill(journal, plan, name, options);
    if (share) {
      journal.flush();
      writing(target, () => renameSync(path, target));
      return { name, tables: [], notes: [`Wrote ${target}`], tally: tallyOf(journal, share, plan) };
    }
    const published = await publish(experiment, journal.get.bind(journal), {
      look: options.look,
      scratch: workspace.folder,
    });
    rmSync(path, { force: true });
    return published;
  } catch (error) {
    if (isSystemError(error) && journal?.saved) tell(RESUMABLE);
    throw error;
  } finally {
    ending.removeEventListener("abort", workspace.release);
    journal?.close();
    workspace.release();
  }
}

/** A whole share from the same inputs and program needs no second run. */
function finishedShare(
  path: string,
  name: string,
  header: Header,
  plan: ExperimentPlan,
): Finished | undefined {
  if (!existsSync(path)) return undefined;
  const journal = new Journal(path, "read", header, cellCount(plan));
  try {
    if (!journal.header || !sameRun(journal.header, header) || journal.missing > 0) {
      return undefined;
    }
    const notes = [`${path} is already finished, and is skipped; delete it to run it again`];
    return { name, tables: [], notes, tally: tallyOf(journal, header.shard, plan) };
  } finally {
    journal.close();
  }
}

async function fill(
  journal: Journal,
  plan: ExperimentPlan,
  name: string,
  { share = WHOLE, jobs, showProgress }: ExperimentOptions,
): Promise<void> {
  function* due(): Generator<number> {
    for (const cell of cellsOf(share, cellCount(plan))) if (!journal.has(cell)) yield cell;
  }
  const progress = showProgress(name, journal.saved + journal.missing, journal.saved);
  try {
    await runCells(plan, due(), jobs, (index, outcome) => {
      journal.add(index, outcome);
      progress.advance();
    });
  } finally {
    progress.stop();
  }
}

function tallyOf(journal: Journal, share: Shard, plan: ExperimentPlan): Tally {
  const tally = new Tally();
  for (const cell of cellsOf(share, cellCount(plan))) tally.add(journal.get(cell));
  return tally;
}
