import { parentPort } from "node:worker_threads";
import { reasonFor } from "../experiments/files/system-errors.js";
import type { TextTable } from "../report/tables.js";
import type { Progress } from "../solver/index.js";
import { clearStatus, showStatus } from "./status.js";

/** What the solving thread tells the one that supervises it. */
export type SolverMessage =
  Progress | "interruptible" | { stream: "stdout" | "stderr"; text: string };

export function post(message: SolverMessage): void {
  if (parentPort) parentPort.postMessage(message);
  else if (typeof message === "object" && "stage" in message) showStatus(message);
}

/** A busy thread's own streams would hold the text back until it is idle. */
function write(stream: "stdout" | "stderr", text: string): void {
  if (parentPort) return post({ stream, text });
  clearStatus(stream === "stdout");
  process[stream].write(text);
}

/** A reader such as `head` may close its pipe early. The files that were asked for are still written. */
export function guardStreams(): void {
  if (parentPort) return;
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE" || process.exitCode) return;
    tell(`cannot write the output: ${reasonFor(error)}`);
    process.exitCode = 1;
  });
}

export function print(text: string): void {
  write("stdout", `${text}\n`);
}

/** Writes as fast as the reader takes it, and no further once the reader has gone. */
export async function printPieces(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    if (await new Promise((resolve) => process.stdout.write(piece, resolve))) return;
  }
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Progress and messages go to standard error, so that results can be piped. */
export function tell(text: string): void {
  write("stderr", `${text}\n`);
}

const told = new Set<string>();

/** Warnings come before the work, and again with its result. Each is told once. */
export function warn(warnings: readonly string[] = []): void {
  for (const warning of warnings) if (told.size < told.add(warning).size) tell(warning);
}

/** Lines up cells in columns. The first column is text; the others are numbers if `right`. */
export function align(rows: readonly (readonly string[])[], right = false): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    right && column > 0 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

export function printTables(tables: readonly TextTable[]): void {
  for (const { title, cells, note } of tables) {
    print(`${title}\n${align(cells, true)}\n${note ? `${note}\n` : ""}`);
  }
}
