import type { Component } from "../engines/network/component.js";
import type { Grounded } from "../engines/network/grounded.js";
import type { Part, Parts } from "../engines/part.js";
import { hasCore } from "../engines/variational/lifting/connected.js";
import { expansionSize } from "../engines/variational/lifting/expansion.js";
import type { LiftedModel } from "../engines/variational/lifting/lift.js";
import type { Finding } from "../methods/method.js";
import { UnsupportedError } from "../support/errors.js";
import { GROUNDING, SAMPLING, SCHEDULE, SPLITTING } from "../support/thresholds.js";
import { type Ends, NO_ENDS, sumOfEnds, tighter } from "./ends.js";
import { isLifted } from "./entries.js";
import type { Plan } from "./goal.js";
import { cheapest, type Job } from "./schedule.js";
import { Trial } from "./trial.js";

/** With more pieces than this, their sum is not taken anew at every gain of one. */
const SUMS_PER_SWEEP = 16;

/** The work on one piece. Its answer is the better of its own trials' and of the sum over its pieces. */
export abstract class PieceJob implements Job<Trial> {
  abstract readonly piece: Part | Component;
  abstract readonly size: number;
  abstract readonly weights: readonly number[];
  candidates: readonly Trial[] = [];
  pieces: readonly PieceJob[] = [];
  /** It grows with each finding of its own. */
  version = 0;
  /** Jobs are numbered as they are made. */
  readonly number: number;
  readonly #made: { count: number };
  #own = NO_ENDS;
  #isSettled = false;
  #settledPieces = 0;
  #gainsBelow = 0;

  constructor(
    readonly plan: Plan,
    private readonly above?: PieceJob,
  ) {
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

  /** Its own trials that have found something. */
  get held(): (Trial & { readonly finding: Finding })[] {
    return this.candidates.filter(
      (trial): trial is Trial & { finding: Finding } => trial.finding !== undefined,
    );
  }

  get ends(): Ends {
    return tighter(this.#own, this.endsOfPieces);
  }

  get endsOfPieces(): Ends {
    if (this.pieces.length === 0) return NO_ENDS;
    return sumOfEnds(this.pieces.map(({ ends, piece }) => [ends, piece.copies]));
  }

  /** Of those that its own trials have found. */
  get bestWorld(): Finding["world"] {
    const worlds = this.held.flatMap(({ finding }) => finding.world ?? []);
    return worlds.sort((a, b) => b.score - a.score).at(0);
  }

  /** The latest reason why a method that was meant to answer it, or one of its pieces, gave nothing. */
  get refusal(): UnsupportedError | undefined {
    const own = this.candidates.findLast(({ hasRun, refusal }) => hasRun && refusal)?.refusal;
    return this.pieces.find((piece) => !piece.hasAnswer && piece.refusal)?.refusal ?? own;
  }

  /** The trial that would sample it, alone or with other pieces, on a population. */
  get sampler(): Trial | undefined {
    return this.candidates.find(({ route }) => route.on === "population") ?? this.above?.sampler;
  }

  /** It and all the jobs below it. */
  *all(): Generator<PieceJob> {
    yield this;
    for (const piece of this.pieces) yield* piece.all();
  }

  take(trial: Trial, ends: Partial<Ends>): void {
    this.version++;
    this.narrow(ends, trial.isExact);
  }

  narrow(ends: Partial<Ends>, isExact = false): void {
    this.#own = tighter(this.#own, ends);
    this.#gained(isExact);
  }

  #gained(isExact: boolean): void {
    const { above, plan } = this;
    const { ends } = this;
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

export class ComponentJob extends PieceJob {
  readonly size: number;
  readonly weights: readonly number[];

  constructor(
    readonly piece: Component,
    readonly part: PartJob,
  ) {
    super(part.plan, part);
    [this.size, this.weights] = [piece.size, part.weights];
    this.candidates = part.plan.entries
      .filter(({ route }) => route.on === "network")
      .map((entry) => new Trial(entry, this, piece));
  }

  piecesForExact(): [] {
    return [];
  }

  piecesToRefine(): [] {
    return [];
  }
}

/** A part is answered on its orbits, or is split once: into smaller parts, or into the components of its network. */
export class PartJob extends PieceJob {
  readonly weights: readonly number[];
  /** What its own trials run on. */
  orbits: LiftedModel | undefined;
  /** How it has been split, if it has. */
  split: Parts | Grounded | undefined;
  /** Its trials that take it whole, however it is split. */
  onPopulation: readonly Trial[] = [];
  /** Its trials that count it. */
  onSentence: readonly Trial[] = [];
  #groundingRefusal: UnsupportedError | undefined;

  constructor(
    readonly piece: Part,
    plan: Plan,
    above?: PieceJob,
  ) {
    super(plan, above);
    this.weights = piece.features?.map((f) => plan.weights[f]) ?? plan.weights;
  }

  /** A job that is ready for the schedule: split by predicates, and otherwise lifted if that pays. */
  static of(piece: Part, plan: Plan, above?: PieceJob): PartJob {
    const job = new PartJob(piece, plan, above);
    const parts = above ? undefined : piece.byPredicates();
    if (parts) job.#adopt(parts, job.#jobsOf(parts));
    else if (plan.entries.some(({ route }) => isLifted(route)) && piece.isSymmetric) {
      job.#useSentence();
      job.useOrbits(piece.liftedIfQuicker());
    }
    if (!parts) job.#usePopulation();
    return job;
  }

  get size(): number {
    return Math.min(GROUNDING.largestShare, this.piece.groundings());
  }

  override get refusal(): UnsupportedError | undefined {
    const sampling = this.onPopulation.find(({ refusal }) => refusal)?.refusal;
    if (!sampling || this.orbits) return this.#groundingRefusal ?? super.refusal;
    return new UnsupportedError(
      `${this.piece.name} is too large to ground, and ${sampling.message}; try more --time, a smaller --domain, or a lifted method`,
    );
  }

  useOrbits(orbits: LiftedModel | undefined): void {
    this.orbits = orbits;
    const entries = this.plan.entries.filter(({ route }) => route.on === "orbits");
    this.candidates = [
      ...this.onSentence,
      ...(orbits ? entries.map((entry) => new Trial(entry, this, orbits)) : []),
      ...this.onPopulation,
    ];
  }

  #useSentence(): void {
    const entries = this.plan.entries.filter(({ route }) => route.on === "sentence");
    const sentence = entries.length > 0 ? this.piece.sentence() : undefined;
    this.onSentence = sentence ? entries.map((entry) => new Trial(entry, this, sentence)) : [];
  }

  /** A method that is asked for by name, and has no other way, gets any part that cannot be grounded. */
  #usePopulation(): void {
    const { piece, plan } = this;
    const entries = plan.entries.filter(({ route }) => route.on === "population");
    if (entries.length === 0 || plan.goal.isCertified) return;
    if (
      !piece.isRelational &&
      (this.candidates.length > this.onSentence.length || piece.groundings() < Infinity)
    ) {
      return;
    }
    this.onPopulation = entries.map((entry) => new Trial(entry, this, piece.population));
    this.candidates = [...this.candidates, ...this.onPopulation];
  }

  useNetwork(grounded: Grounded): void {
    this.split = grounded;
    this.pieces = grounded.components.map((component) => new ComponentJob(component, this));
  }

  piecesForExact(price: number, limit: number): readonly PieceJob[] {
    const { piece, orbits } = this;
    if (!this.split && orbits && price > limit) this.#splitByOrbits(orbits);
    if (this.split) return this.pieces;
    const grounding = GROUNDING.stepsEach * piece.groundings();
    // Without orbits, nothing tells whether the search for an order would end sooner than a cheap count.
    if (price <= Math.min(limit, Math.max(grounding, orbits ? 0 : SCHEDULE.cheap))) return [];
    if (this.onSentence.length > 0 && piece.isTiedDensely()) return [];
    if (this.onPopulation.length > 0 && !orbits) {
      const hasChance =
        this.plan.entries.some(({ kind }) => kind === "exact") &&
        grounding <= SAMPLING.groundingForExact * limit;
      return hasChance ? this.#ground() : [];
    }
    // A network that would be made for refinement anyway may as well be made now.
    const isAffordable = !orbits || !piece.isCompressed(orbits) || grounding <= limit;
    const isPromising = !orbits || (grounding < price && !piece.isHopeless(orbits));
    return isAffordable && isPromising ? this.#ground() : [];
  }

  piecesToRefine(steps: number): readonly PieceJob[] {
    const { piece, orbits, plan } = this;
    // Chains on the population do what those on the network would, for far less.
    const isSampled = this.onPopulation.some(
      (trial) => trial.price(steps) < Infinity && !trial.refusal,
    );
    if (isSampled && !(this.split && "parts" in this.split)) return [];
    const isWorthwhile =
      !orbits ||
      steps === Infinity ||
      !piece.isCompressed(orbits) ||
      piece.groundings() * plan.goal.stepsPerGrounding(this) <= steps;
    if (!isWorthwhile) return [];
    return this.split ? this.pieces : this.#ground();
  }

  #ground(): readonly PieceJob[] {
    const { piece, plan } = this;
    if (this.#groundingRefusal) return [];
    if (plan.mostGroundings !== undefined && piece.groundings() > plan.mostGroundings) return [];
    try {
      this.useNetwork(piece.components());
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      this.#groundingRefusal = error;
    }
    return this.pieces;
  }

  /**
   * Orbits that the network would find hard must not hold up the others, nor be held up by them. Parts by
   * orbits are grounded as plain tables, so elsewhere the network of the whole is the better split.
   */
  #splitByOrbits(orbits: LiftedModel): void {
    const { piece, plan } = this;
    // A world is scored on a whole theory.
    if (plan.goal.wants === "world") return;
    const isGroundable = piece.groundings() < Infinity;
    if (isGroundable && !hasCore(orbits.graph, SPLITTING.wideDegree)) return;
    if (expansionSize(orbits).entries > SPLITTING.entriesPerGrounding * piece.groundings()) return;
    const parts = piece.byOrbits();
    if (!parts) return;
    const jobs = this.#jobsOf(parts);
    const isWideButCountable = (job: PartJob): boolean =>
      hasCore(job.piece.lifted().graph, SPLITTING.wideDegree) &&
      cheapest(
        job,
        job.candidates.filter(({ isExact }) => isExact),
        0,
      ).price < Infinity;
    if (!isGroundable || !piece.hasGroups || jobs.some(isWideButCountable)) {
      this.#adopt(parts, jobs);
    }
  }

  #jobsOf({ parts }: Parts): PartJob[] {
    return parts.map((part) => PartJob.of(part, this.plan, this));
  }

  /** From here on its parts answer for it. */
  #adopt(parts: Parts, jobs: readonly PartJob[]): void {
    // Without counters, its parts' own sentences say the same.
    if (this.onSentence.length > 0 && this.piece.sentence()?.counters.length === 0) {
      this.onSentence = [];
    }
    this.useOrbits(undefined);
    [this.split, this.pieces] = [parts, jobs];
  }
}
