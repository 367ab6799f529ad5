import { cellCount } from "../experiments/cells.js";
import { fingerprintOf } from "../experiments/fingerprint.js";
import { findShares, openShares, type Share } from "../experiments/shares.js";
import { claimWorkspace } from "../experiments/workspace.js";
import { InputError } from "../solver/index.js";
import type { Flags } from "./arguments.js";
import {
  checkOutputs,
  type Experiment,
  experimentName,
  loadExperiment,
  outFolder,
  overrideFlags,
} from "./experiment.js";
import { publish } from "./publish.js";
import { writeReport } from "./report.js";

export async function mergeCommand(flags: Flags): Promise<void> {
  const shares = findShares(outFolder(flags), experimentName(String(flags.config)));
  const experiment = asItRan(flags, shares);
  checkOutputs([experiment]);
  const { plan, out } = experiment;
  const journals = openShares(shares, fingerprintOf(plan), cellCount(plan));
  const workspace = await claimWorkspace(out, plan.name);
  try {
    await publish(
      experiment,
      (index) => journals[index % journals.length].get(index),
      workspace.folder,
    );
  } finally {
    for (const journal of journals) journal.close();
    workspace.release();
  }
  if (flags.report) await writeReport(out);
}

/** Unless it is given its own, `merge` takes the overriding flags that most shares ran with. */
function asItRan(flags: Flags, shares: readonly Share[]): Experiment {
  const config = String(flags.config);
  const used = shares.map(({ header }) => JSON.stringify(header?.overrides ?? {}));
  const votes = (overrides: string): number => used.filter((other) => other === overrides).length;
  const commonest = [...new Set(used)].reduce((a, b) => (votes(b) > votes(a) ? b : a));
  if (Object.keys(overrideFlags(flags)).length > 0) return loadExperiment(config, flags);
  try {
    return loadExperiment(config, {
      ...flags,
      ...shares[used.indexOf(commonest)].header?.overrides,
    });
  } catch (error) {
    // Flags that do not fit this config came with another one, which the shares will then be named for.
    if (!(error instanceof InputError)) throw error;
    return loadExperiment(config, flags);
  }
}
