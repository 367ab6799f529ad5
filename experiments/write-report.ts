import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { bundled, stem } from "../experiments/files.js";
import { writeAtomically } from "../experiments/staging.js";
import { buildPage, type Section } from "../report/page.js";
import { InputError } from "../solver/index.js";
import { readConfig } from "./config.js";
import { tell } from "./output.js";
import { describeRun, readRecord } from "./record.js";

/** The order of the paper. Other experiments follow by name. */
const FIRST = ["marginals", "bounds", "runtime", "ppi-likelihood", "ppi-bounds"];

export async function writeReport(folder: string): Promise<void> {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) {
    throw new InputError(
      `there is no folder ${folder}; run an experiment first, as in \`ltrw run runtime\``,
    );
  }
  const names = readdirSync(folder)
    .filter((file) => file.endsWith(".csv"))
    .map(stem);
  const configs = bundled("experiment");
  const sections = [...new Set([...FIRST, ...names])]
    .filter((name) => names.includes(name))
    .map((name): Section => {
      const record = readRecord(folder, name);
      const config = configs.get(name);
      const presentation =
        record?.presentation ?? (config === undefined ? undefined : readConfig(config));
      return {
        name,
        csvFile: join(folder, `${name}.csv`),
        presentation,
        provenance: record && describeRun(record),
      };
    });
  const { page, notes } = await buildPage(sections);
  writeAtomically(folder, "index.html", page);
  if (names.length === 0) tell(`${folder} holds no CSV file, so every claim shows as not run`);
  notes.forEach((note) => tell(note));
  tell(`Wrote ${join(folder, "index.html")}`);
}
