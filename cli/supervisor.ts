import { constants } from "node:os";
import { Worker } from "node:worker_threads";
import { guardStreams, type SolverMessage, tell } from "./output.js";
import { StatusLine } from "./status-line.js";

/** npm passes on a Ctrl-C that the terminal has already delivered. */
const ECHO = 300;

/** Runs the program in a thread, while this one shows its progress and hears Ctrl-C. */
export function supervise(program: URL, argv: string[]): void {
  guardStreams();
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(program, {
    argv,
    workerData: stop,
    resourceLimits: { maxYoungGenerationSizeMb: 96 },
  });
  const status = new StatusLine(process.stderr);
  let interrupted: number | undefined;

  function interrupt(): void {
    interrupted ??= performance.now();
    status.clear();
    if (performance.now() - interrupted > ECHO) process.exit(128 + constants.signals.SIGINT);
    if (Atomics.exchange(stop, 0, 1) === 0) {
      tell("Stopping at the best answer so far; Ctrl-C again quits");
    }
  }

  worker.on("message", (message: SolverMessage) => {
    if (message === "interruptible") process.on("SIGINT", interrupt);
    else if ("stage" in message) status.progress = message;
    else {
      if (message.stream === "stdout") status.end();
      status.clear();
      process[message.stream].write(message.text);
    }
  });
  worker.on("error", (error: NodeJS.ErrnoException) => {
    status.end();
    const isMemory = error.code === "ERR_WORKER_OUT_OF_MEMORY";
    tell(isMemory ? "out of memory; try a smaller model" : `internal error: ${error.stack}`);
  });
  worker.on("exit", (code) => {
    status.end();
    process.exitCode ||= interrupted === undefined ? code : 128 + constants.signals.SIGINT;
  });
}
