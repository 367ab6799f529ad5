import type { Population } from "../engines/bitset/population.js";
import type { Sentence } from "../engines/counting/sentence.js";
import type { Component } from "../engines/network/component.js";
import type { LiftedModel } from "../engines/variational/lifting/lift.js";
import type { Context, Finding, Kind, Route, Settings, Solve } from "../methods/method.js";
import type { MethodName } from "../methods/table.js";
import type { Budget } from "../support/budget.js";
import { UnsupportedError } from "../support/errors.js";
import type { End, Ends } from "./ends.js";
import { type Entry, isLifted, prepareOnOrbits } from "./entries.js";
import type { PieceJob } from "./job.js";
import type { Candidate } from "./schedule.js";
import { roughly, type Step } from "./steps.js";

/** One route of one method on one piece, with the best that it has found there. */
export class Trial implements Candidate, Entry {
  readonly method: MethodName;
  readonly kind: Kind;
  readonly route: Route;
  readonly isExact: boolean;
  readonly isAnytime: boolean;
  finding: Finding | undefined;
  /** Why it does not cover the piece, or why its last run gave nothing. */
  refusal: UnsupportedError | undefined;
  /** The latest that it has named. */
  lastPrice: number | undefined;
  hasRun = false;
  #isPriced = false;

  /** `subject` is what the route takes: the piece's orbits, its population, its sentence, or the piece as a component. */
  constructor(
    { method, kind, route }: Entry,
    readonly job: PieceJob,
    private readonly subject: LiftedModel | Component | Population | Sentence,
  ) {
    [this.method, this.kind, this.route] = [method, kind, route];
    this.isExact = kind === "exact" || route.isExact === true;
    this.isAnytime = route.isAnytime === true;
  }

  get isDone(): boolean {
    return this.hasRun && !this.isAnytime;
  }

  get interest(): number {
    return this.job.plan.goal.interest(this);
  }

  get isNeeded(): boolean {
    return this.job.plan.goal.needs(this);
  }

  price(limit: number): number {
    if (this.#isPriced) return this.lastPrice ?? Infinity;
    const { route, subject, job } = this;
    const settings = this.#settings(limit);
    try {
      this.refusal = undefined;
      this.lastPrice = route.price?.(subject as never, settings, job.weights);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      [this.refusal, this.lastPrice] = [error, undefined];
    }
    // With a higher limit, an exact route may find a cheaper way, and a rough price may be revised.
    this.#isPriced = !this.isExact && (this.lastPrice ?? 0) <= limit;
    return this.lastPrice ?? Infinity;
  }

  prepare(limit: number): Solve {
    const { route, subject } = this;
    return route.on === "orbits"
      ? prepareOnOrbits(route, subject as LiftedModel, this.#settings(limit))
      : route.prepare(subject as never, this.#settings(limit));
  }

  run(given: Budget, limit: number): void {
    const { job } = this;
    const budget = given.until(() => !job.isOpen);
    const context: Context = {
      known: job.bestWorld?.values,
      report: ({ lower, upper }) => job.narrow(this.#ends(lower, upper)),
    };
    const solve = (): Finding | undefined => this.prepare(limit)(job.weights, budget, context);
    const start = performance.now();
    let found: Finding | undefined;
    try {
      this.refusal = undefined;
      // Lifted work does not count its steps well enough to tell the speed.
      found = isLifted(this.route) ? solve() : budget.measure(solve);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      this.refusal = error;
    }
    this.hasRun = true;
    if (found) this.hold(found);
    job.plan.onStep?.({ ...this.#step(found), ms: performance.now() - start });
  }

  /** Takes in a finding, unless it has a better one. Its bounds count either way. */
  hold(found: Finding): void {
    if (!this.finding || this.#isBetter(found, this.finding)) this.finding = found;
    const { logZ, gap, world } = found;
    const { isExact, kind } = this;
    const error = isExact ? gap : 0;
    const lower = world?.score ?? (isExact || kind === "lower" ? logZ - error : undefined);
    const upper = isExact || kind === "upper" ? logZ + error : undefined;
    this.job.take(this, this.#ends(lower, upper, isExact ? 0 : gap));
  }

  /** The line for a trial that never ran. */
  get passedOver(): Step {
    return this.#step(undefined);
  }

  /** Why it has no finding, in words. */
  get excuse(): string {
    if (this.refusal) return this.refusal.message.split("\n")[0];
    if (this.hasRun) return "it would not have ended in time";
    const price = this.lastPrice?.toExponential(0);
    const isWanted = this.job.isOpen && (this.isExact || this.interest > 0);
    return isWanted && price
      ? `it needs about ${price} steps, which did not fit`
      : "it was not needed";
  }

  #isBetter(found: Finding, old: Finding): boolean {
    if (this.job.plan.goal.wants === "world") {
      return (found.world?.score ?? -Infinity) >= (old.world?.score ?? -Infinity);
    }
    if (this.kind === "upper") return found.logZ <= old.logZ;
    if (this.kind === "lower") return found.logZ >= old.logZ;
    return found.iterations >= old.iterations;
  }

  #ends(lower: number | undefined, upper: number | undefined, gap = 0): Partial<Ends> {
    const { method, isExact } = this;
    const end = (value: number | undefined): End | undefined =>
      value === undefined ? undefined : { value, method, gap, isExact };
    return { lower: end(lower), upper: end(upper) };
  }

  #settings(limit: number): Settings {
    return { ...this.job.plan.settings, limit };
  }

  #step(found: Finding | undefined): Step {
    const { job, method, route } = this;
    const line = {
      piece: job.piece.name,
      number: job.number,
      method,
      ...route.variant,
      route: route.name,
      price: this.lastPrice ?? null,
    };
    if (!found) return { ...line, outcome: this.excuse, refusal: this.excuse };
    const relation = this.isExact
      ? "="
      : { upper: "≤", lower: "≥", exact: "=", estimate: "≈" }[this.kind];
    const isScore = job.plan.goal.wants === "world";
    const facts = [
      ...(isScore && relation === "≈"
        ? []
        : [`${isScore ? "best score" : "log Z"} ${relation} ${roughly(found.logZ)}`]),
      ...(found.world && !this.isExact ? [`a world scores ${roughly(found.world.score)}`] : []),
      ...(found.converged ? [] : ["not converged"]),
    ];
    return { ...line, outcome: facts.join(", "), logZ: found.logZ };
  }
}
