import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { compareResults, type RunComparison, joinComparisons } from "../../report/comparison.js";
import { holdsResults, readResults } from "../../report/csv.js";
import { repeatsNote } from "../../report/repeats.js";
import type { Results } from "../../report/results.js";
import { InputError } from "../../solver/index.js";
import { MAX_CELLS } from "../config/cells.js";
import type { RunRecord } from "../store/record.js";
import { asInput, isCsvName, openStored, type Stored } from "../store/stored.js";

const NOTHING: Results = { rows: [], pointColumns: [] };

/** Compares two CSV files of results, or those of the same names in two folders. */
export async function compare(before: string, after: string): Promise<RunComparison> {
  const [old, fresh] = [await storedIn(before), await storedIn(after)];
  const areFiles = [before, after].map((path) => !statSync(path).isDirectory());
  // A file stands against its namesake in a folder, and against another file whatever its name.
  const names = areFiles.some(Boolean)
    ? [(areFiles[1] ? fresh : old)[0].name]
    : [...new Set([...old, ...fresh].map(({ name }) => name))];
  const comparisons: RunComparison[] = [];
  for (const name of names) {
    const sides = [old, fresh].map((all, i) =>
      areFiles[i] ? all[0] : all.find((stored) => stored.name === name),
    );
    const [a, b] = [await resultsOf(sides[0]), await resultsOf(sides[1])];
    const repeats = [a, b].flatMap((results, i) => {
      const note = repeatsNote(results);
      return note ? `${sides[i]?.csv.file}: ${note}; the last of each is compared` : [];
    });
    const [first, second] = sides.map((stored) => machineOf(stored?.record));
    const isOtherMachine = first !== undefined && second !== undefined && first !== second;
    const machines = isOtherMachine
      ? [`${name}: the times are from two machines, ${first} and ${second}`]
      : [];
    const found = compareResults(name, a, b, isOtherMachine);
    const apart =
      found.matched === 0 && names.length > 1
        ? [`${name}: no cell is on both sides, so it is not compared`]
        : [];
    comparisons.push({ ...found, notes: [...repeats, ...machines, ...apart, ...found.notes] });
  }
  const all = joinComparisons(comparisons);
  if (all.matched > 0) return all;
  const warning = `Warning: no cell of ${before} is in ${after}, so nothing was compared; do the names of the files, models and parameters agree?`;
  return { ...all, notes: [...all.notes, warning] };
}

async function storedIn(path: string): Promise<Stored[]> {
  if (!existsSync(path)) throw new InputError(`there is no file or folder ${path}`);
  if (!statSync(path).isDirectory()) return [openStored(path)];
  const found: Stored[] = [];
  for (const file of readdirSync(path)
    .filter((file) => isCsvName(basename(file)))
    .sort()) {
    const stored = openStored(join(path, file));
    if (stored.record || (await holdsResults(stored.csv))) found.push(stored);
  }
  if (found.length === 0) throw new InputError(`${path} holds no CSV file of results`);
  return found;
}

async function resultsOf(stored: Stored | undefined): Promise<Results> {
  const results = stored
    ? await asInput(readResults(stored.csv, { most: 2 * MAX_CELLS }))
    : NOTHING;
  if (typeof results === "string") throw new InputError(`${stored?.csv.file} has ${results}`);
  return results;
}

function machineOf(record: RunRecord | undefined): string | undefined {
  return (
    record &&
    `${record.machine.cpu} with ${record.machine.cores} cores under ${record.machine.system}`
  );
}
