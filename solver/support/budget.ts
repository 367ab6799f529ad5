import { InputError } from "./errors.js";
import { SCHEDULE, STEPS_PER_SECOND, USUAL_STEPS } from "./thresholds.js";

/** What a long computation is doing. */
export interface Progress {
  readonly stage: string;
  /** The share of this stage that is done, where that is known. */
  readonly done?: number;
  /** Where it stands, if no share can tell. */
  readonly detail?: string;
  /** The steps that have been taken, or are about to be. */
  readonly steps?: number;
  /** The best certified bounds so far: on log Z, or on the best score. */
  readonly lower?: number;
  readonly upper?: number;
}

export interface RunOptions {
  /** Seconds to spend on improving the answer. Without it the work is fixed, and so is the answer. */
  readonly time?: number;
  /** In place of a time: so many steps of about two nanoseconds, counted, which gives the same answer on every run. */
  readonly steps?: number;
  readonly onProgress?: (progress: Progress) => void;
  /**
   * Once `aborted` is true, the search ends as if its time were up. A lifting, a grounding or a count that the first answer
   * needs gets about half a second more, and then the call throws. It is read while the solver runs.
   */
  readonly signal?: { readonly aborted: boolean };
}

const STEPS_PER_MS = STEPS_PER_SECOND / 1000;
/** The measured speed starts from the usual one, as if that had held for so many steps, and is at most this multiple of it. */
const [PRIOR_STEPS, FASTEST] = [3e8, 1.5];
/** Steps between two looks at the clock. */
const GLANCE = 3e5;
const MS_BETWEEN_REPORTS = 100;

/** Ends a lifting, a grounding or a count at once: the time is up and the task has an answer, or the caller has aborted. */
class Interrupted extends InputError {
  constructor() {
    super("stopped before there was any answer");
  }
}

/** What a budget and its shares have in common: the steps, the clock and the caller. */
class Meter {
  spent = 0;
  now: number;
  readonly deadline: number;
  /** The work whose speed is known. Grounding and lifting take time and no steps, so they stay out of it. */
  readonly measured = { steps: PRIOR_STEPS, ms: PRIOR_STEPS / STEPS_PER_MS };
  /** Whether the task under way could end now. */
  hasAnswer = (): boolean => false;
  #unseen = 0;
  #abortedAt: number | undefined;
  #nextGlance = 0;
  #lastReport = 0;
  #progress: Progress = { stage: "" };

  constructor(
    readonly options: RunOptions,
    readonly usualSteps: number,
  ) {
    const { time = Infinity, steps } = options;
    this.now = this.read();
    this.deadline = this.now + (steps === undefined ? 1000 * time : steps / STEPS_PER_MS);
  }

  /** Milliseconds: on the clock, or by the steps if those are the caller's measure. */
  read(): number {
    return (this.now =
      this.options.steps === undefined ? performance.now() : this.spent / STEPS_PER_MS);
  }

  spend(steps: number): void {
    if ((this.spent += steps) < this.#nextGlance) return;
    this.#nextGlance = this.spent + GLANCE;
    this.read();
    if (this.#progress.stage) this.report({ steps: this.spent }, steps > SCHEDULE.instant);
  }

  poll(steps: number): boolean {
    if ((this.#unseen += steps) < GLANCE) return false;
    this.#unseen = 0;
    const isAborted = this.options.signal?.aborted === true;
    if ((this.read() >= this.deadline || isAborted) && this.hasAnswer()) throw new Interrupted();
    if (!isAborted) return true;
    this.#abortedAt ??= performance.now();
    if (performance.now() - this.#abortedAt > SCHEDULE.graceMs) throw new Interrupted();
    return true;
  }

  get stepsPerMs(): number {
    return Math.min(FASTEST * STEPS_PER_MS, this.measured.steps / this.measured.ms);
  }

  report(news: Partial<Progress>, isUrgent = false): void {
    if (!this.options.onProgress) return;
    const isNew = news.stage !== undefined && news.stage !== this.#progress.stage;
    this.#progress = {
      ...this.#progress,
      ...(isNew ? { done: undefined, detail: undefined } : {}),
      ...news,
    };
    const now = performance.now();
    const narrows = news.lower !== undefined || news.upper !== undefined;
    if (!isNew && !narrows && !isUrgent && now - this.#lastReport < MS_BETWEEN_REPORTS) return;
    this.#lastReport = now;
    this.options.onProgress(this.#progress);
  }
}

interface BudgetTerms {
  /** Where an allowance of steps ends. Infinity if only the deadline counts. */
  readonly lastStep: number;
  readonly deadline: number;
  /** Before this step, work under way is not dropped. */
  readonly safeUntil: number;
  readonly isPointless?: () => boolean;
}

/**
 * The work that is left: an allowance of steps, a deadline, or both. Under an allowance, `left` does not
 * depend on the clock, so a method does the same on every machine, and the deadline can only cut it short.
 */
export class Budget {
  private constructor(
    private readonly meter: Meter,
    private readonly terms: BudgetTerms,
  ) {}

  /** `steps` is the work to do where the options set no end. */
  static of(options: RunOptions = {}, steps: number = USUAL_STEPS.any): Budget {
    const meter = new Meter(options, steps);
    const { deadline } = meter;
    return new Budget(meter, {
      lastStep: deadline < Infinity ? Infinity : steps,
      deadline,
      safeUntil: 0,
    });
  }

  /** Whether the caller has asked for improvements until a deadline. */
  get isTimed(): boolean {
    return this.meter.deadline < Infinity;
  }

  get spent(): number {
    return this.meter.spent;
  }

  spend(steps: number): void {
    this.meter.spend(steps);
  }

  /** The steps that will still fit. Without an allowance, that depends on how fast they have been. */
  get left(): number {
    const { meter, terms } = this;
    meter.read();
    if (this.isUp) return 0;
    return terms.lastStep < Infinity
      ? Math.max(0, terms.lastStep - meter.spent)
      : Math.max(0, (terms.deadline - meter.now) * meter.stepsPerMs);
  }

  /** Whether no more work should begin. */
  get isSpent(): boolean {
    return this.meter.spent >= this.terms.lastStep || this.isUp;
  }

  /** Whether work under way should be dropped: the time is up, the caller has aborted, or it has become pointless. */
  get isUp(): boolean {
    const { meter, terms } = this;
    if (terms.isPointless?.()) return true;
    if (meter.spent < terms.safeUntil) return false;
    return meter.now >= terms.deadline || meter.options.signal?.aborted === true;
  }

  /**
   * For long work that spends no steps as it goes, such as lifting, grounding and counting. It is told about how many
   * steps have passed, and now and then looks at the clock, which it says by returning true. It throws an Interrupted
   * if the work is of no more use.
   */
  poll(steps = Infinity): boolean {
    return this.meter.poll(steps);
  }

  /** Runs a task that may be interrupted at its deadline as soon as it has an answer to give. */
  interruptibly(work: () => void, hasAnswer: () => boolean): void {
    this.meter.hasAnswer = hasAnswer;
    try {
      work();
    } catch (error) {
      if (!(error instanceof Interrupted && hasAnswer())) throw error;
    } finally {
      this.meter.hasAnswer = () => false;
    }
  }

  /** The budget that the caller would have had without a time; undefined if that is this one, or after an abort. */
  untimed(): Budget | undefined {
    const { options, usualSteps } = this.meter;
    if (!this.isTimed || options.signal?.aborted) return undefined;
    return Budget.of({ ...options, time: undefined, steps: undefined }, usualSteps);
  }

  /** A fraction of what is left. What it does not use stays with this budget. */
  share(fraction: number): Budget {
    const { meter, terms } = this;
    const part = (from: number, to: number): number => from + fraction * Math.max(0, to - from);
    return terms.lastStep < Infinity
      ? this.#with({ lastStep: part(meter.spent, terms.lastStep) })
      : this.#with({ deadline: part(meter.read(), terms.deadline) });
  }

  /** An allowance of so many steps, whatever is left, under the caller's own deadline. */
  allow(steps: number): Budget {
    return this.#with({ lastStep: this.meter.spent + steps, deadline: this.meter.deadline });
  }

  /** The same, but the next so many steps are taken even if the time is up. */
  safeFor(steps: number): Budget {
    return this.#with({ safeUntil: this.meter.spent + steps });
  }

  /** The same, but up as soon as the work has become pointless. */
  until(isPointless: () => boolean): Budget {
    const earlier = this.terms.isPointless;
    return this.#with({ isPointless: earlier ? () => earlier() || isPointless() : isPointless });
  }

  /** For work that is all or nothing: up as soon as its pace shows that it would miss the deadline. */
  toFinish(steps: number): Budget {
    const { meter } = this;
    const [start, first] = [meter.read(), meter.spent];
    const available = this.terms.deadline - start;
    return this.until(() => {
      const used = (meter.now - start) / available;
      return used > SCHEDULE.paceIsKnown && (meter.spent - first) / steps < used;
    });
  }

  /** Runs work that counts its steps, and learns the speed from it. */
  measure<T>(work: () => T): T {
    const { meter } = this;
    const [start, first] = [meter.read(), meter.spent];
    const result = work();
    meter.measured.steps += meter.spent - first;
    meter.measured.ms += meter.read() - start;
    return result;
  }

  /** Tells the caller of a new stage at once, and of anything else a few times a second. */
  report(news: Partial<Progress>): void {
    this.meter.report(news);
  }

  #with(terms: Partial<BudgetTerms>): Budget {
    return new Budget(this.meter, { ...this.terms, ...terms });
  }
}

/** Shares a budget among tasks by their sizes. The small go first, so that what they leave goes to the large. */
export function inTurn<T extends { readonly size: number }>(
  tasks: readonly T[],
  budget: Budget,
  run: (task: T, share: Budget) => void,
): void {
  let left = tasks.reduce((total, { size }) => total + 1 + size, 0);
  for (const task of tasks.toSorted((a, b) => a.size - b.size)) {
    run(task, budget.share(Math.min(1, (1 + task.size) / left)));
    left -= 1 + task.size;
  }
}
