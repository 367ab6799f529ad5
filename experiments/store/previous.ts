import { copyFileSync, existsSync, mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { readResults } from "../../report/csv.js";
import { cellKey, identityOf } from "../../report/results.js";
import { UnreadableResults } from "../../report/sheet.js";
import { counted } from "../../report/words.js";
import { InputError } from "../../solver/index.js";
import { MAX_CELLS, type ExperimentPlan } from "../config/cells.js";
import { identitiesOf, identityColumnsOf } from "../config/columns.js";
import { writing } from "../files/staging.js";
import { drawnFiles, recordName } from "./record.js";
import { openStored, type Stored } from "./stored.js";

/**
 * If the results in `out` have rows that this plan does not, copies their files to `previous/`, or to a numbered
 * folder in it where that name is taken. Returns a note that says so.
 */
export async function keepPrevious(plan: ExperimentPlan, out: string): Promise<string | undefined> {
  const csv = `${plan.name}.csv`;
  if (!existsSync(join(out, csv))) return undefined;
  const stored = openStored(join(out, csv));
  const loss = stored.record?.inputs === plan.inputs ? undefined : await lossOf(stored, plan);
  if (loss === undefined) return undefined;

  let folder = join(out, "previous");
  for (let copy = 2; existsSync(join(folder, csv)); copy++) {
    folder = join(out, "previous", String(copy));
  }
  writing(folder, () => mkdirSync(folder, { recursive: true }));
  for (const file of [recordName(plan.name), ...drawnFiles(stored.record), csv]) {
    if (statSync(join(out, file), { throwIfNoEntry: false })?.isFile()) {
      writing(join(folder, file), () => copyFileSync(join(out, file), join(folder, file)));
    }
  }
  return `The earlier ${csv} ${loss}, so its files are kept in ${folder}`;
}

async function lossOf({ csv }: Stored, plan: ExperimentPlan): Promise<string | undefined> {
  const results = await readResults(csv, { most: MAX_CELLS }).catch((error: unknown) => {
    if (error instanceof UnreadableResults || error instanceof InputError) return "unreadable";
    throw error;
  });
  if (typeof results === "string") return "cannot be read as results";
  const columns = [...new Set([...identityOf(results), ...identityColumnsOf(plan)])];
  const lost = new Set(results.rows.map((row) => cellKey(row, columns)));
  for (const cell of identitiesOf(plan)) {
    if (lost.size === 0) break;
    lost.delete(cellKey(cell, columns));
  }
  return lost.size > 0 ? `has ${counted(lost.size, "row")} that this sweep lacks` : undefined;
}
