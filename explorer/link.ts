import type { News, Reply, Request } from "./protocol.js";
import type { PageState } from "./state.js";

/** Milliseconds that a worker may stay in one solve while a later request waits. */
const PATIENCE = 300;

/** The page's end of the worker. A worker that is stuck in a slow solve is ended, and a new one takes over. */
export class SolverLink {
  readonly #url: string;
  #worker: Worker | undefined;
  #isStarting = false;
  #isHeard = false;
  #request: Request | undefined;
  #timer: number | undefined;

  constructor(
    code: string,
    private readonly hear: (news: News) => void,
  ) {
    this.#url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  }

  ask(state: PageState): void {
    this.#request = { id: (this.#request?.id ?? 0) + 1, state };
    this.#isHeard = true;
    this.#send();
  }

  /** Nothing more is heard of the last request. The worker lives on, with all that it remembers. */
  forget(): void {
    this.#isHeard = false;
  }

  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#stopWaiting();
  }

  #send(): void {
    (this.#worker ??= this.#start()).postMessage(this.#request);
    if (!this.#isStarting) this.#wait();
  }

  #start(): Worker {
    const worker = new Worker(this.#url);
    this.#isStarting = true;
    worker.addEventListener("message", ({ data: { id, news } }: MessageEvent<Reply>) => {
      if (worker !== this.#worker) return;
      if (!news) this.#stopWaiting();
      if (id === this.#request?.id && news && this.#isHeard) this.hear(news);
      // It has taken up a request that is already outdated, and may get stuck in it.
      else if (id !== this.#request?.id && !news) this.#wait();
    });
    worker.addEventListener("error", ({ message }) => {
      this.stop();
      this.hear({ error: `the solver stopped: ${message}` });
      this.hear({ done: true });
    });
    return worker;
  }

  #wait(): void {
    this.#timer ??= window.setTimeout(() => {
      this.stop();
      this.#send();
    }, PATIENCE);
  }

  #stopWaiting(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#isStarting = false;
  }
}
