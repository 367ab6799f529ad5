import { setFlagsFromString } from "node:v8";
import {
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
} from "node:worker_threads";
import { InputError } from "../../solver/index.js";
import { type ExperimentPlan, runsCommand } from "../config/cells.js";
import type { CellOutcome } from "../config/columns.js";
import { dropLeash, endCommand, type Leash, makeLeash } from "../peers/leash.js";
import { placeIn } from "../peers/locate-error.js";
import type { WorkerMessage, WorkerStart } from "./worker.js";

/** Runs the cells in worker threads, and hands over each outcome as it ends. */
export async function runCells(
  plan: ExperimentPlan,
  cells: Iterator<number>,
  jobs: number,
  record: (index: number, outcome: CellOutcome) => void,
): Promise<void> {
  // --max-old-space-size, from NODE_OPTIONS or elsewhere, would override each new worker's limit.
  setFlagsFromString("--max-old-space-size=0");
  // Two timed cells would compete for caches and memory.
  const workers = Array.from({ length: plan.timing ? 1 : jobs }, () => new CellWorker(plan));
  const release = (): void => workers.forEach((worker) => worker.release());
  process.on("exit", release);
  let stopped = false;
  try {
    await Promise.all(
      workers.map(async (worker) => {
        for (let cell = cells.next(); !cell.done && !stopped; cell = cells.next()) {
          const outcome = await worker.run(cell.value);
          if (!stopped) record(cell.value, outcome);
        }
      }),
    );
  } finally {
    stopped = true;
    await Promise.all(workers.map((worker) => worker.stop()));
    process.off("exit", release);
    release();
  }
}

/** A thread that runs one cell at a time. If a cell hangs or kills it, the next gets a new one. */
class CellWorker {
  readonly #plan: ExperimentPlan;
  #thread: Worker | undefined;
  #port: MessagePort | undefined;
  #leash: Leash | undefined;
  /** The last bound of the cell under way. */
  #bound: CellOutcome | undefined;
  /** Takes the thread's next word: that it is ready, an outcome, or why there will be none. */
  #listener: (answer: CellOutcome | Error | undefined) => void = () => undefined;

  constructor(plan: ExperimentPlan) {
    this.#plan = plan;
  }

  async run(index: number): Promise<CellOutcome> {
    const { timeLimit, memoryLimit } = this.#plan;
    // The clock starts once the thread is up, so that no cell pays for its start.
    if (!this.#thread) await this.#start();
    const late = new Error(`stopped at the time limit of ${timeLimit} s`);
    const timer = setTimeout(() => this.#listener(late), 1000 * timeLimit);
    this.#bound = undefined as CellOutcome | undefined;
    this.#port?.postMessage(index);
    const answer = (await this.#answer()) ?? new Error("the worker gave no outcome");
    clearTimeout(timer);
    if (!(answer instanceof Error)) return answer;

    await this.stop();
    if (answer === late) {
      const kept = this.#bound ? "; this is the last bound that it printed" : "";
      return { ...this.#bound, status: "timeout", message: late.message + kept };
    }
    const outOfMemory = "code" in answer && answer.code === "ERR_WORKER_OUT_OF_MEMORY";
    const message = outOfMemory
      ? `out of memory at the limit of ${memoryLimit} MB`
      : answer.message;
    return { status: "error", message };
  }

  async stop(): Promise<void> {
    const [thread, port] = [this.#thread, this.#port];
    [this.#thread, this.#port] = [undefined, undefined];
    this.#listener(new Error("the run was stopped"));
    if (port) this.#drain(port);
    await thread?.terminate();
    if (this.#leash) endCommand(this.#leash);
  }

  /** Ends any command, and removes its files. */
  release(): void {
    if (this.#leash) dropLeash(this.#leash);
  }

  async #start(): Promise<void> {
    if (this.#plan.variants.some(runsCommand)) this.#leash ??= makeLeash();
    const { port1: port, port2 } = new MessageChannel();
    const start: WorkerStart = { plan: this.#plan, leash: this.#leash, port: port2 };
    const thread = new Worker(new URL("./worker.js", import.meta.url), {
      workerData: start,
      transferList: [port2],
      resourceLimits: { maxOldGenerationSizeMb: this.#plan.memoryLimit },
    });
    const fail = (error: Error): void => {
      if (this.#thread !== thread) return;
      this.#drain(port);
      this.#listener(error);
      // A thread that has died between two cells must not be given the next.
      this.#thread = undefined;
    };
    port.on("message", (message: WorkerMessage) => this.#hear(message, this.#port === port));
    thread.on("error", (error: unknown) => fail(uncaught(error)));
    thread.on("exit", (code) => fail(new Error(`the worker ended with code ${code}`)));
    [this.#thread, this.#port] = [thread, port];
    const answer = await this.#answer();
    if (answer instanceof Error) {
      throw new InputError(
        `a worker could not start: ${answer.message}; try a higher memoryLimit or fewer --jobs`,
      );
    }
  }

  /** Of a thread that has been given up, only what it has printed still counts. */
  #hear(message: WorkerMessage, isCurrent: boolean): void {
    if ("stream" in message) process[message.stream].write(message.text);
    else if (!isCurrent) return;
    else if ("bound" in message) this.#bound = message.bound;
    else this.#listener("outcome" in message ? message.outcome : undefined);
  }

  #drain(port: MessagePort): void {
    for (let next; (next = receiveMessageOnPort(port));) {
      this.#hear(next.message as WorkerMessage, true);
    }
  }

  #answer(): Promise<CellOutcome | Error | undefined> {
    return new Promise((resolve) => (this.#listener = resolve));
  }
}

/** What a module has thrown outside its call. It may be no Error. */
function uncaught(error: unknown): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  const place = placeIn(error);
  return place ? new Error(`${place}: ${error.message}`) : error;
}
