import { type MessagePort, workerData } from "node:worker_threads";
import type { ExperimentPlan } from "../config/cells.js";
import type { CellOutcome } from "../config/columns.js";
import type { Leash } from "../peers/leash.js";
import { cellRunner } from "./measure.js";

/** A worker's own line to the pool. A module can reach `parentPort`, but has no use for this. */
export interface WorkerStart {
  readonly plan: ExperimentPlan;
  readonly leash?: Leash;
  readonly port: MessagePort;
}

export type WorkerMessage =
  | { readonly ready: true }
  | { readonly outcome: CellOutcome }
  | { readonly bound: CellOutcome }
  | { readonly stream: "stdout" | "stderr"; readonly text: string | Uint8Array };

const { plan, leash, port } = workerData as WorkerStart;
const post = (message: WorkerMessage): void => port.postMessage(message);

// A thread's own streams wait for it to be idle, and lose what they hold when it is ended.
for (const stream of ["stdout", "stderr"] as const) {
  process[stream].write = (text: string | Uint8Array, ...rest: unknown[]): boolean => {
    post({ stream, text });
    const done = rest.at(-1);
    if (typeof done === "function") queueMicrotask(done as () => void);
    return true;
  };
}

const run = cellRunner(plan, leash, (bound) => post({ bound }));
port.on("message", (index: number) => void run(index).then((outcome) => post({ outcome })));
post({ ready: true });
