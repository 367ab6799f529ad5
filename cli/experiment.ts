import { type Experiment, loadExperiment } from "../experiments/config/experiment.js";
import type { Overrides } from "../experiments/config/overrides.js";
import type { SweptValues } from "../experiments/config/schema.js";
import type { Look } from "../experiments/output/drawings.js";
import type { Finished } from "../experiments/output/tally.js";
import { FORMATS } from "../report/presentation.js";
import { findWarnings, InputError, oneOf, OPTIMIZER_NAMES } from "../solver/index.js";
import { domainSize, type Flags, params, text, texts, toNumber } from "./arguments.js";
import { printTables, tell, warn } from "./output.js";

/** A config under the flags that override it. */
export function experimentOf(config: string, flags: Flags, isLegacy = false): Experiment {
  const experiment = loadExperiment(config, outFolder(flags), overridesOf(flags), {
    allowCode: flags["allow-code"] === true,
    isLegacy,
  });
  for (const { model, options, domains, notes } of experiment.plan.subjects) {
    for (const domain of domains) warn(findWarnings(model, { ...options, domain }));
    warn(notes);
  }
  warn(experiment.plan.notes);
  return experiment;
}

export function lookOf(flags: Flags): Look {
  const typed = text(flags, "formats")?.split(",");
  return {
    formats: typed?.map((format) => oneOf("format", format.trim().toLowerCase(), FORMATS)),
    bare: typeof flags.bare === "boolean" ? flags.bare : undefined,
  };
}

/** Prints the tables and the counts, and makes the command fail if any cell is an error. */
export function printFinished({ name, tables, notes, tally }: Finished): void {
  printTables(tables);
  notes.forEach((note) => tell(note));
  if (tally.firstNote !== undefined) tell(`Warning: ${tally.firstNote}`);
  if (tally.firstContradiction !== undefined) {
    tell(`First contradiction: ${tally.firstContradiction}`);
  }
  if (tally.firstError !== undefined) {
    tell(`First error: ${tally.firstError}`);
    process.exitCode = 1;
  }
  tell(`${name}: ${[...tally.counts].map(([status, count]) => `${count} ${status}`).join(", ")}`);
}

/** Builds the folder's page if that is asked for, or if it has one. */
export async function reportCommand(folder: string, isAsked: boolean): Promise<void> {
  const { refreshReport, writeReport } = await import("../experiments/output/write-report.js");
  warn(await (isAsked ? writeReport : refreshReport)(folder));
}

export async function exploreCommand(flags: Flags): Promise<void> {
  const { writeExplorer } = await import("../experiments/output/write-explorer.js");
  tell(`Wrote ${await writeExplorer(outFolder(flags))}`);
}

export function outFolder(flags: Flags): string {
  return text(flags, "out") ?? "results";
}

/** The flags that stand in for parts of the config, as typed. */
export function overrideFlags(flags: Flags): Record<string, string[]> {
  const given = ["models", "expected", "domain", "method", "optimizer", "param"].filter(
    (name) => flags[name] !== undefined,
  );
  return Object.fromEntries(given.map((name) => [name, texts(flags, name)]));
}

function overridesOf(flags: Flags): Overrides {
  const list = <T>(name: string, parse: (typed: string) => T): T[] | undefined => {
    const items = texts(flags, name).flatMap((typed) => itemsOf(typed, `--${name}`));
    return items.length > 0 ? items.map((item) => parse(item.trim())) : undefined;
  };
  return {
    models: flags.models === undefined ? undefined : texts(flags, "models"),
    expected: text(flags, "expected"),
    domains: list("domain", (typed) => {
      const [type, size] = domainSize(typed);
      return type === "*" ? size : { [type]: size };
    }),
    methods: list("method", (typed) => typed),
    optimizers: list("optimizer", (typed) => oneOf("optimizer", typed, OPTIMIZER_NAMES)),
    params: params(flags, toValues),
  };
}

/** No list has an item such as the 000 of 1,000. */
function itemsOf(typed: string, what: string): string[] {
  if (!/\d,0\d\d(?!\d)/.test(typed)) return typed.split(",");
  throw new InputError(
    `commas separate the values of ${what}, so write "${typed}" without thousands separators, as in 1000`,
  );
}

/** `-1`, `-1,0,1`, or `FROM:TO:COUNT`. */
function toValues(typed: string, what: string): SweptValues {
  if (!typed.includes(":")) return itemsOf(typed, what).map((item) => toNumber(item, what));
  const [from, to, count, ...more] = typed.split(":").map((item) => toNumber(item, what));
  if (more.length === 0 && Number.isInteger(count) && count >= 2) return { from, to, count };
  throw new InputError(
    `a range for ${what} is FROM:TO:COUNT with a whole count of 2 or more, but is "${typed}"`,
  );
}
