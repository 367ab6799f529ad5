import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { arch, availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { packageVersion } from "../files/files.js";
import type { RunRecord } from "./record.js";

/** What a reader needs to judge a timing. */
export function describeMachine(version = packageVersion()): RunRecord["machine"] {
  return {
    cpu: cpus()[0]?.model.trim() ?? "unknown",
    cores: availableParallelism(),
    memoryGiB: Math.round(totalmem() / 2 ** 30),
    system: `${type()} ${arch()}`,
    versions: {
      "lifted-trw": version,
      node: process.versions.node,
      "glpk-wasm": installedVersion("glpk-wasm"),
      tinybench: installedVersion("tinybench"),
    },
  };
}

/** Looks where Node would, since not every package exports its package.json. */
function installedVersion(name: string): string {
  for (const folder of createRequire(import.meta.url).resolve.paths(name) ?? []) {
    try {
      return (
        JSON.parse(readFileSync(join(folder, name, "package.json"), "utf8")) as { version: string }
      ).version;
    } catch {
      continue;
    }
  }
  return "unknown";
}
