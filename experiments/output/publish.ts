import { createReadStream } from "node:fs";
import { basename, join } from "node:path";
import { type CellOutcome, pointColumnsOf } from "../config/columns.js";
import type { Experiment } from "../config/experiment.js";
import { Staging } from "../files/staging.js";
import { revisionOf } from "../store/git.js";
import { describeMachine } from "../store/machine.js";
import { keepPrevious } from "../store/previous.js";
import { drawnFiles, printRecord, readRecord, recordName } from "../store/record.js";
import { checkingClaims } from "./contradictions.js";
import { csvPieces } from "./csv.js";
import { checkDrawings, type Look, removeFiles, stageDrawings } from "./drawings.js";
import { type Finished, Tally } from "./tally.js";

interface Publishing {
  readonly look: Look;
  /** A folder for unfinished files. */
  readonly scratch: string;
  /** That of the program which computed the cells, if that is not this one. */
  readonly version?: string;
}

/** Writes an experiment's CSV file, figures, tables and record, all or none. */
export async function publish(
  { plan, presentation, out }: Experiment,
  outcomeOf: (index: number) => CellOutcome,
  { look, scratch, version }: Publishing,
): Promise<Finished> {
  const { name, inputs, optionColumns: options } = plan;
  const parameters = pointColumnsOf(plan);
  const checked = checkingClaims(plan, outcomeOf);
  const file = join(out, `${name}.csv`);
  const earlier = drawnFiles(readRecord(out, name));
  const tally = new Tally();
  const staging = new Staging(out, scratch);
  try {
    const staged = staging.write(
      basename(file),
      csvPieces(plan, (index) => tally.add(checked(index))),
    );
    const csv = { file, parameters, options, open: () => createReadStream(staged, "utf8") };
    const drawn = await stageDrawings(staging, { name, csv, presentation, earlier }, look);
    checkDrawings(drawn, out, plan.files);
    staging.write(
      recordName(name),
      printRecord({
        format: 1,
        date: new Date().toISOString().slice(0, 10),
        machine: describeMachine(version),
        git: revisionOf(plan.files, out),
        inputs,
        presentation,
        parameters,
        options: [...options],
        figureFiles: [...drawn.files],
      }),
    );
    const kept = await keepPrevious(plan, out);
    staging.commit();
    // An earlier figure would otherwise stand beside data that it does not show.
    removeFiles(
      out,
      earlier.filter((file) => !drawn.files.includes(file)),
    );
    const notes = [...drawn.notes, ...(kept ? [kept] : []), `Wrote ${file} and ${drawn.summary}`];
    return { name, tables: drawn.tables, notes, tally };
  } finally {
    staging.dispose();
  }
}
