import { once } from "node:events";
import { renameSync, rmSync } from "node:fs";
import { availableParallelism, constants } from "node:os";
import { join } from "node:path";
import { cellCount } from "../experiments/cells.js";
import { cellListPieces } from "../experiments/csv.js";
import { isSystemError } from "../experiments/files.js";
import { fingerprintOf } from "../experiments/fingerprint.js";
import { Journal } from "../experiments/journal.js";
import { runCells } from "../experiments/pool.js";
import { cellsOf, type Shard, shareName, sizeOf, WHOLE } from "../experiments/shards.js";
import { claimWorkspace } from "../experiments/workspace.js";
import { InputError } from "../solver/index.js";
import { type Flags, number, text } from "./arguments.js";
import { type Experiment, loadExperiments, overrideFlags } from "./experiment.js";
import { tell } from "./output.js";
import { showProgress } from "./progress.js";
import { publish } from "./publish.js";
import { writeReport } from "./report.js";
import { Tally } from "./tally.js";

const MOST_JOBS = 1024;
const MOST_SHARDS = 100_000;
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const RESUME = "The finished cells are saved, and the same command continues from them.";

export async function runCommand(flags: Flags): Promise<void> {
  const shard = parseShard(text(flags, "shard"));
  const jobs = number(flags, "jobs") ?? availableParallelism();
  if (!Number.isInteger(jobs) || jobs < 1 || jobs > MOST_JOBS) {
    throw new InputError(`--jobs must be a whole number from 1 to ${MOST_JOBS}, but is ${jobs}`);
  }
  if (shard && flags.report) {
    throw new InputError("a share has no report; pass --report to `ltrw merge`");
  }
  const experiments = loadExperiments(flags);
  for (const experiment of experiments) {
    await (flags["dry-run"]
      ? listCells(experiment, shard ?? WHOLE)
      : run(experiment, shard, jobs, flags));
  }
  if (flags.report && !flags["dry-run"]) await writeReport(experiments[0].out);
}

function parseShard(typed: string | undefined): Shard | undefined {
  if (typed === undefined) return undefined;
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(typed) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  throw new InputError(
    `--shard takes I/N with 1 ≤ I ≤ N ≤ ${MOST_SHARDS}, as in 2/8, but is "${typed}"`,
  );
}

async function listCells({ plan }: Experiment, shard: Shard): Promise<void> {
  const cells = cellCount(plan);
  for (const piece of cellListPieces(plan, cellsOf(shard, cells))) {
    if (!process.stdout.write(piece)) await once(process.stdout, "drain");
  }
  tell(`${plan.name}: ${sizeOf(shard, cells)} cells; none was run`);
}

/** Runs the cells that are not saved yet, and then publishes the results or leaves a share. */
async function run(
  experiment: Experiment,
  share: Shard | undefined,
  jobs: number,
  flags: Flags,
): Promise<void> {
  const { plan, out } = experiment;
  const name = share ? shareName(plan.name, share) : plan.name;
  const header = {
    format: 1,
    fingerprint: fingerprintOf(plan),
    shard: share ?? WHOLE,
    overrides: overrideFlags(flags),
  } as const;
  const cells = (): Generator<number> => cellsOf(header.shard, cellCount(plan));
  const workspace = await claimWorkspace(out, name);
  const path = join(workspace.folder, "saved.jsonl");
  const interrupt = (signal: (typeof SIGNALS)[number]): never => {
    workspace.release();
    tell(`\nStopped. ${RESUME}`);
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);

  let journal: Journal | undefined;
  try {
    journal = new Journal(path, "append", header, cellCount(plan));
    if (journal.saved > 0) tell(`${name}: continuing after ${journal.saved} saved cells`);
    else if (journal.header && journal.header.fingerprint !== header.fingerprint) {
      tell(`${name}: starting afresh, as the config, a model, its data or the program has changed`);
    }
    journal.begin(header);
    await fill(journal, experiment, cells(), jobs, name);
    if (share) leaveShare(journal, cells(), path, join(out, `${name}.jsonl`), name);
    else await publish(experiment, journal.get.bind(journal), workspace.folder);
    rmSync(path, { force: true });
  } catch (error) {
    if (isSystemError(error) && journal?.saved) tell(RESUME);
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    journal?.close();
    workspace.release();
  }
}

async function fill(
  journal: Journal,
  { plan }: Experiment,
  cells: Iterable<number>,
  jobs: number,
  name: string,
): Promise<void> {
  function* due(): Generator<number> {
    for (const cell of cells) if (!journal.has(cell)) yield cell;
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

function leaveShare(
  journal: Journal,
  cells: Iterable<number>,
  from: string,
  to: string,
  name: string,
): void {
  const tally = new Tally();
  for (const cell of cells) tally.add(journal.get(cell));
  journal.flush();
  renameSync(from, to);
  tell(`Wrote ${to}`);
  tally.report(name);
}
