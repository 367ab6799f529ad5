import { basename, join } from "node:path";
import { z } from "zod";
import { presentationSchema } from "../../report/presentation.js";
import { readText } from "../files/files.js";

/** NAME.meta.json: where and when NAME.csv was made, and what its config asked to show. */
const recordSchema = z.object({
  format: z.literal(1),
  date: z.string(),
  machine: z.object({
    cpu: z.string(),
    cores: z.number(),
    memoryGiB: z.number(),
    system: z.string(),
    versions: z.record(z.string(), z.string()),
  }),
  /** Of the repository that the config is in. It is clean if it had no changed or untracked file, results aside. */
  git: z.object({ commit: z.string(), clean: z.boolean() }).optional(),
  /** The hash of the sweep and its files. */
  inputs: z.string().optional(),
  presentation: presentationSchema,
  /** The CSV file's columns that are parameters. The first release did not list them. */
  parameters: z.array(z.string()).optional(),
  /** Those that are options of methods, beside the optimiser and ρ. */
  options: z.array(z.string()).optional(),
  figureFiles: z.array(z.string()),
});

export type RunRecord = z.infer<typeof recordSchema>;

export function recordName(experiment: string): string {
  return `${experiment}.meta.json`;
}

/** Undefined if there is no readable record: the CSV file is whole without it. */
export function readRecord(folder: string, experiment: string): RunRecord | undefined {
  try {
    return recordSchema.parse(JSON.parse(readText(join(folder, recordName(experiment)))));
  } catch {
    return undefined;
  }
}

export function printRecord(record: RunRecord): string {
  return `${JSON.stringify(record, null, 2)}\n`;
}

/** The figures and tables that a record lists, which may be replaced or removed. It cannot name any other file. */
export function drawnFiles(record: RunRecord | undefined): string[] {
  return (record?.figureFiles ?? []).filter(
    (file) => file === basename(file) && /\.(svg|png|pdf|tex|md|vl\.json)$/.test(file),
  );
}

export function describeRun({
  date,
  git,
  machine: { cpu, cores, memoryGiB, system, versions },
}: RunRecord): string {
  const software = Object.entries(versions).map((pair) => pair.join(" "));
  const revision = git
    ? `, at commit ${git.commit.slice(0, 10)}${git.clean ? "" : " with changes"}`
    : "";
  return `Written on ${date} on ${cpu}, ${cores} cores, ${memoryGiB} GiB, ${system}, with ${software.join(", ")}${revision}.`;
}
