import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** What the main thread needs to clean up after a worker's command, even if it has to end the worker. */
export interface Leash {
  /** The commands' own folders lie in this one. */
  readonly folder: string;
  /** The process group that is running, or 0. */
  readonly group: Int32Array;
}

export function makeLeash(): Leash {
  return {
    folder: mkdtempSync(join(tmpdir(), "ltrw-")),
    group: new Int32Array(new SharedArrayBuffer(4)),
  };
}

/** Ends the running command with its children. */
export function endCommand({ group }: Leash): void {
  const id = Atomics.load(group, 0);
  if (id === 0) return;
  try {
    if (process.platform === "win32") spawnSync("taskkill", ["/pid", String(id), "/t", "/f"]);
    else process.kill(-id, "SIGKILL");
  } catch (error) {
    // A group whose members have all ended is gone, or on macOS out of reach.
    if (!["ESRCH", "EPERM"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
  }
  Atomics.store(group, 0, 0);
}

export function dropLeash(leash: Leash): void {
  endCommand(leash);
  rmSync(leash.folder, { recursive: true, force: true, maxRetries: 3 });
  // A worker that still runs may have started another command, but without its folder no further one.
  endCommand(leash);
}
