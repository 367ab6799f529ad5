// Shows the progress of a main thread that is too busy to.
import { writeSync } from "node:fs";
import { parentPort, workerData } from "node:worker_threads";
import type { Progress } from "../solver/index.js";
import type { StatusData } from "./status.js";
import { StatusLine } from "./status-line.js";

const { hasEnded, isTTY, columns } = workerData as StatusData;
const status = new StatusLine({
  isTTY,
  columns,
  write(text) {
    if (Atomics.load(hasEnded, 0) === 0) writeSync(2, text);
  },
});
parentPort?.on("message", (progress: Progress) => (status.progress = progress));
