import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import type { Outcome } from "../experiments/columns.js";
import { csvPieces } from "../experiments/csv.js";
import { describeMachine } from "../experiments/machine.js";
import { Staging } from "../experiments/staging.js";
import { exhibitsOf } from "../report/exhibits.js";
import type { Experiment } from "./experiment.js";
import { align, print, tell } from "./output.js";
import { readRecord, recordName, type RunRecord } from "./record.js";
import { Tally } from "./tally.js";

/** Writes an experiment's CSV file, figures and record, all or none, and prints its tables. */
export async function publish(
  { plan, presentation, out }: Experiment,
  outcomeOf: (index: number) => Outcome,
  scratch: string,
): Promise<void> {
  const { name } = plan;
  const tally = new Tally();
  const staging = new Staging(out, scratch);
  try {
    const csv = staging.write(
      `${name}.csv`,
      csvPieces(plan, (index) => tally.add(outcomeOf(index))),
    );
    const { panels, tables, notes } = await exhibitsOf(name, csv, presentation);
    const figureFiles: string[] = [];
    for (const panel of panels) {
      const { render } = await import("../report/render.js");
      for (const [ending, content] of Object.entries(await render(panel))) {
        figureFiles.push(basename(staging.write(`${panel.name}.${ending}`, content)));
      }
    }
    // An earlier figure would otherwise stand beside data that it does not show.
    const outdated = (readRecord(out, name)?.figureFiles ?? []).filter(
      (file) =>
        file === basename(file) &&
        /\.(svg|png|vl\.json)$/.test(file) &&
        !figureFiles.includes(file),
    );
    const date = new Date().toISOString().slice(0, 10);
    const record: RunRecord = {
      format: 1,
      date,
      machine: describeMachine(),
      presentation,
      figureFiles,
    };
    staging.write(recordName(name), `${JSON.stringify(record, null, 2)}\n`);
    staging.commit();
    for (const file of outdated) rmSync(join(out, file), { force: true });

    for (const { title, cells, note } of tables) {
      print(`${title}\n${align(cells, true)}\n${note ? `${note}\n` : ""}`);
    }
    notes.forEach((note) => tell(note));
    tell(
      `Wrote ${join(out, `${name}.csv`)} and ${panels.length} ${panels.length === 1 ? "figure" : "figures"}`,
    );
    tally.report(name);
  } finally {
    staging.dispose();
  }
}
