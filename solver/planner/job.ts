import type { Piece } from "../engines/engine.js";
import type { Part } from "../engines/part.js";
import type { Finding, Settings } from "../methods/method.js";
import type { MethodName } from "../methods/table.js";
import { once } from "../support/collections.js";
import type { UnsupportedError } from "../support/errors.js";
import { type Ends, NO_ENDS, sumOfEnds, tighter } from "./ends.js";
import type { Job, Pace } from "./schedule.js";
import type { PlanOptions } from "./steps.js";
import { type Entry, Trial, type TrialOwner } from "./trial.js";
import { judge, type Verdict, type Witness } from "./verdict.js";

/** A job with n pieces adds up their bounds again only after n / SUMS_PER_SWEEP improvements among them. */
const SUMS_PER_SWEEP = 16;

/** All that a task tells the planner: what it wants, and when an answer will do. */
export interface Goal extends Pace, Pick<Settings, "wants" | "ignoresLogZ"> {
  hasAnswer(job: PieceJob): boolean;
  /** If the task can do with less than an answer: whether it has that much, and so need not refuse. */
  hasEnough?(ends: Ends): boolean;
  /** Whether a piece with this interval needs no more work. An exact answer always ends it. */
  isTight(ends: Ends): boolean;
  /** The share of a round of work that a trial deserves, and 0 if it is of no use now. */
  interest(trial: Trial, job: PieceJob): number;
  /** Whether the job lacks something that this trial gives, so that it runs whatever its price. */
  needs(trial: Trial, job: PieceJob): boolean;
  /** A part that has a compact form is also grounded once a round has so many steps for each ground formula. */
  stepsPerGrounding(job: PieceJob): number;
}

/** What the jobs of one solve share. */
export interface Plan extends PlanOptions {
  readonly goal: Goal;
  /** The routes to choose from. */
  readonly entries: readonly Entry[];
  /** The method that was asked for by name, if any was. */
  readonly named?: MethodName;
  readonly settings: Settings;
  /** Of the whole model, by feature. */
  readonly weights: readonly number[];
  /** No part is grounded if that takes more steps. */
  readonly mostCompiling?: number;
}

/** The work on one piece. Its answer is the better of what its own trials find and the sum over its own pieces. */
export abstract class PieceJob implements Job<PieceJob>, TrialOwner {
  abstract readonly name: string;
  abstract readonly size: number;
  /** It stands for so many independent copies of its piece. */
  abstract readonly copies: number;
  abstract readonly splitPrice: number;
  readonly weights: readonly number[];
  candidates: readonly Trial[] = [];
  pieces: readonly PieceJob[] = [];
  /** Jobs are numbered as they are made. */
  readonly number: number;
  readonly #made: { count: number };
  #own = NO_ENDS;
  #verdict = (): Verdict | undefined => undefined;
  #isSettled = false;
  #settledPieces = 0;
  #gainsBelow = 0;

  constructor(
    readonly part: Part,
    readonly plan: Plan,
    private readonly above?: PieceJob,
  ) {
    this.weights = part.features?.map((f) => plan.weights[f]) ?? plan.weights;
    this.#made = above ? above.#made : { count: 0 };
    this.number = this.#made.count++;
  }

  abstract piecesForExact(price: number, limit: number): readonly PieceJob[];
  abstract piecesToRefine(steps: number): readonly PieceJob[];

  /** Whether nothing is left to find, here or in all its pieces. */
  get isSettled(): boolean {
    return this.#isSettled;
  }

  get isOpen(): boolean {
    return !this.#isSettled && (this.above?.isOpen ?? true);
  }

  get hasAnswer(): boolean {
    return this.#isSettled || this.plan.goal.hasAnswer(this);
  }

  /** Whether there is anything to report. An unfinished estimate will do, but an interval needs both its ends. */
  get hasResult(): boolean {
    if (this.hasAnswer || this.plan.goal.isCertified) return this.hasAnswer;
    const isOwn = ({ method }: Trial): boolean => method === (this.plan.named ?? method);
    return (
      this.held.some(isOwn) ||
      (this.pieces.length > 0 && this.pieces.every(({ hasResult }) => hasResult))
    );
  }

  /** Its own trials that have found something. */
  get held(): Witness[] {
    return this.candidates.filter((trial): trial is Witness => trial.finding !== undefined);
  }

  /** Which of its own findings to believe. */
  get verdict(): Verdict | undefined {
    return this.#verdict();
  }

  get ends(): Ends {
    if (this.pieces.length === 0) return this.#own;
    return tighter(this.#own, sumOfEnds(this.pieces.map(({ ends, copies }) => [ends, copies])));
  }

  /** The best world that its own trials have found. */
  get bestWorld(): Finding["world"] {
    const worlds = this.held.flatMap(({ finding }) => finding.world ?? []);
    return worlds.sort((a, b) => b.score - a.score).at(0);
  }

  /** The latest reason why a method that was meant to answer it, or one of its pieces, gave nothing. */
  get refusal(): UnsupportedError | undefined {
    const own = this.candidates.findLast(({ hasRun, refusal }) => hasRun && refusal)?.refusal;
    return this.pieces.find((piece) => !piece.hasAnswer && piece.refusal)?.refusal ?? own;
  }

  /** The trial that would sample it without grounding, alone or with other pieces. */
  get sampler(): Trial | undefined {
    return (
      this.candidates.find(({ isSampler, route }) => isSampler && !route.on.grounds) ??
      this.above?.sampler
    );
  }

  *all(): Generator<PieceJob> {
    yield this;
    for (const piece of this.pieces) yield* piece.all();
  }

  interestIn(trial: Trial): number {
    return this.plan.goal.interest(trial, this);
  }

  needs(trial: Trial): boolean {
    return this.plan.goal.needs(trial, this);
  }

  narrow(ends: Partial<Ends>, by?: Trial): void {
    this.#own = tighter(this.#own, ends);
    if (by) this.#verdict = once(() => judge(this));
    this.#gained(by?.isExact === true);
  }

  #gained(isExact: boolean): void {
    const { above, plan, ends } = this;
    const settles = !this.#isSettled && (isExact || plan.goal.isTight(ends));
    this.#isSettled ||= settles;
    if (above) above.#gainedBelow(settles);
    else plan.settings.budget.report({ lower: ends.lower.value, upper: ends.upper.value });
  }

  #gainedBelow(hasSettled: boolean): void {
    if (hasSettled) this.#settledPieces++;
    const isComplete = this.#settledPieces === this.pieces.length;
    if (!isComplete && ++this.#gainsBelow * SUMS_PER_SWEEP < this.pieces.length) return;
    this.#gainsBelow = 0;
    this.#gained(isComplete);
  }
}

/** The work on one piece of a ground network, which is split no further. */
export class ComponentJob extends PieceJob {
  readonly name: string;
  readonly size: number;
  readonly copies: number;
  readonly splitPrice = Infinity;

  constructor(piece: Piece, above: PieceJob) {
    super(above.part, above.plan, above);
    [this.name, this.size, this.copies] = [piece.name, piece.size, piece.copies];
    const entries = above.plan.entries.filter(({ route }) => route.on.grounds);
    this.candidates = entries.map((entry) => new Trial(entry, this, piece));
  }

  piecesForExact(): [] {
    return [];
  }

  piecesToRefine(): [] {
    return [];
  }
}
