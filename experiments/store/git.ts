import { spawnSync } from "node:child_process";
import { dirname, relative, resolve, sep } from "node:path";
import type { RunRecord } from "./record.js";

/** The names of the files that runs write. */
const GENERATED =
  /(^|[\\/])(previous[\\/]|\.[^\\/]*\.cells[\\/])|\.(csv|meta\.json|vl\.json|jsonl|svg|png|pdf|tex|md|html)$/;

/** The state of the repository that holds the config, or else the user's folder. Undefined without one, or without git. */
export function revisionOf(inputs: readonly string[], out: string): RunRecord["git"] {
  for (const folder of [dirname(inputs[0]), "."]) {
    const [root, commit] = git(folder, "rev-parse", "--show-toplevel", "HEAD")?.split("\n") ?? [];
    const status =
      commit && git(root, "status", "--porcelain", "-z", "--untracked-files=all", "--no-renames");
    if (!commit || status === undefined) continue;
    const isResult = (path: string): boolean => {
      const within = relative(resolve(out), path);
      return (
        !within.startsWith(`..${sep}`) &&
        GENERATED.test(within) &&
        !inputs.some((input) => resolve(input) === path)
      );
    };
    const changed = status.split("\0").filter(Boolean);
    return { commit, clean: changed.every((line) => isResult(resolve(root, line.slice(3)))) };
  }
  return undefined;
}

function git(cwd: string, ...args: string[]): string | undefined {
  // A repository's own settings must not start a program.
  const { status, stdout } = spawnSync(
    "git",
    ["-c", "core.fsmonitor=false", "--no-optional-locks", ...args],
    {
      cwd,
      encoding: "utf8",
      maxBuffer: 2 ** 26,
    },
  );
  return status === 0 ? stdout : undefined;
}
