// The one place that says which routes may answer a question. `--method M` is the same question with a table of one method.
import type { Part } from "../engines/part.js";
import type { Settings, Want } from "../methods/method.js";
import type { MethodName, MethodTable } from "../methods/table.js";
import type { Budget } from "../support/budget.js";
import { lookUp } from "../support/collections.js";
import { UnsupportedError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { range, sum } from "../support/numeric.js";
import { SCHEDULE } from "../support/thresholds.js";
import { exactPlan } from "./exact.js";
import { byName } from "./goals.js";
import type { Goal, PieceJob, Plan } from "./job.js";
import { PartJob } from "./part-job.js";
import { cheapest, exactChoices, priceOf } from "./schedule.js";
import type { PlanOptions } from "./steps.js";
import type { Entry, Trial } from "./trial.js";

/** A model with its weights, and the means to answer it. */
export interface Question extends PlanOptions {
  readonly model: Part;
  readonly weights: readonly number[];
  readonly methods: MethodTable;
  readonly settings: Settings;
  readonly budget: Budget;
}

/** The routes of a method that give what is wanted. */
export function entriesOf(methods: MethodTable, method: MethodName, wants: Want): Entry[] {
  const { kind, routes } = lookUp(methods, method);
  return routes
    .filter(({ gives }) => gives.includes(wants))
    .map((route) => ({ method, kind, route }));
}

/** The routes that the planner may choose by itself. An estimate is of no use where only a bound on log Z is wanted. */
export function plannedEntries(methods: MethodTable, wants: Want): Entry[] {
  return [...methods.keys()]
    .flatMap((method) => entriesOf(methods, method, wants))
    .filter(({ route }) => route.price !== undefined && !route.isOnlyByName)
    .filter(({ kind }) => wants !== "logZ" || kind !== "estimate");
}

function planFor(
  { weights, methods, settings, onStep }: Question,
  goal: Goal,
  more: Partial<Plan> = {},
): Plan {
  const { wants, ignoresLogZ } = goal;
  const entries = more.entries ?? plannedEntries(methods, wants);
  return { goal, weights, onStep, settings: { ...settings, wants, ignoresLogZ }, ...more, entries };
}

/** The tree of pieces for a question, with a trial for each route that suits a piece. It grows as the schedule splits it. */
export function jobFor(question: Question, goal: Goal, more?: Partial<Plan>): PartJob {
  return PartJob.of(question.model, planFor(question, goal, more));
}

/** One way for a method that is asked for by name to answer a model. */
export interface Way {
  /** The route that takes the model whole, as in the paper. Without it, the model is split as it is for any task. */
  readonly whole?: Entry;
  /** Whether it is only a last resort. If it refuses too, the user is given the earlier way's reason. */
  readonly isFallback: boolean;
  readonly plan: Partial<Plan>;
}

/**
 * The ways of one method, in the order in which they are tried: each route that takes such a model whole, and then its
 * pieces. The last way splits the model as the planner does, so `--method` works wherever the planner uses the method.
 */
export function* waysOf(
  { model, settings }: Question,
  method: MethodName,
  entries: readonly Entry[],
): Generator<Way> {
  const plan = { named: method, entries };
  let hasWhole = false;
  for (const whole of entries) {
    if (!whole.route.takesWhole?.(model, settings)) continue;
    hasWhole = true;
    yield { whole, isFallback: false, plan };
  }
  const takesAnyNetwork = entries.some(({ route }) => route.isAnytime && route.on.grounds);
  if (!hasWhole || (takesAnyNetwork && model.groundings() < Infinity)) {
    yield { isFallback: false, plan };
    return;
  }
  // The routes that are left take only small networks, so a large one is not made just to be refused.
  const priced = entries.filter(({ route }) => route.price !== undefined);
  yield {
    isFallback: true,
    plan: { named: method, entries: priced, mostCompiling: SCHEDULE.instant },
  };
}

/** The result of the first way that has one. A way passes by refusing, or by returning undefined. */
export function firstOf<T>(ways: Iterable<Way>, attempt: (way: Way) => T | undefined): T {
  let refusal: UnsupportedError | undefined;
  for (const way of ways) {
    try {
      const result = attempt(way);
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      if (!way.isFallback || !refusal) refusal = error;
    }
  }
  throw refusal ?? new UnsupportedError("the method does not cover the model");
}

/** A trial with the steps that it may plan for, and the job that it belongs to. */
export interface Selected {
  readonly trial: Trial;
  readonly job: PieceJob;
  readonly limit: number;
}

/**
 * One trial for each piece, chosen before any runs: for an exact method the cheapest way to an exact answer, and for any
 * other the cheapest route on each of the largest pieces that it covers. Throws if some piece is left without one.
 */
export function select(
  question: Question,
  method: MethodName,
  way: Way,
): { root: PartJob; selected: Selected[] } {
  const { kind } = lookUp(question.methods, method);
  const plan = planFor(question, byName(method, kind, question.settings.wants), way.plan);
  if (way.whole) {
    const root = PartJob.whole(question.model, plan, way.whole);
    const selected = [...root.all()].flatMap((job) =>
      job.candidates.map((trial) => ({ trial, job, limit: Infinity })),
    );
    return { root, selected };
  }
  const root = PartJob.of(question.model, plan);
  if (kind === "exact") {
    const limit = LIMITS.exactSteps;
    return {
      root,
      selected: exactPlan(root, limit).flatMap(({ candidate: trial, job }) =>
        trial ? { trial, job, limit } : [],
      ),
    };
  }
  const pieces = coveredPieces(root);
  const all = sum(pieces.map(({ size }) => 1 + size));
  const selected = pieces.map((job): Selected => {
    const limit = (question.settings.limit * (1 + job.size)) / all;
    const { candidate: trial, price } = cheapest(
      job,
      job.candidates,
      Math.min(limit, LIMITS.exactSteps),
    );
    if (!trial || (way.isFallback && price > LIMITS.exactSteps)) throw refusalOf(job);
    return { trial, job, limit };
  });
  return { root, selected };
}

/** The largest pieces that some candidate covers. Throws if any part of the job is left uncovered. */
function coveredPieces(job: PieceJob): PieceJob[] {
  if (cheapest(job, job.candidates, 0).candidate) return [job];
  const pieces = job.piecesToRefine(Infinity);
  if (pieces.length > 0) return pieces.flatMap(coveredPieces);
  throw refusalOf(job);
}

/** Why a method has no answer for a job. */
export function refusalOf(job: PieceJob): UnsupportedError {
  const uncovered = [...job.all()]
    .flatMap(({ candidates }) => candidates)
    .findLast(({ refusal }) => refusal)?.refusal;
  return job.refusal ?? uncovered ?? new UnsupportedError(`the method does not cover ${job.name}`);
}

/** The steps of one solve, and whether it needs the network. Only an exact method may ground a part to price it. */
export function priceBy(
  question: Question,
  method: MethodName,
  limit: number,
): { price: number; grounds: boolean } {
  const { methods, settings } = question;
  const { kind } = lookUp(methods, method);
  const entries = plannedEntries(methods, settings.wants).filter(
    (entry) => entry.method === method,
  );
  const root = jobFor(question, byName(method, kind, settings.wants), { entries });
  if (kind === "exact") {
    return { price: priceOf(exactChoices<PieceJob>(root, limit)), grounds: false };
  }
  const prices = [...root.all()]
    .filter(({ pieces }) => pieces.length === 0)
    .map((job) => {
      const { price } = cheapest(job, job.candidates, limit);
      return price < Infinity
        ? { price, grounds: false }
        : { price: job.splitPrice, grounds: true };
    });
  return { price: priceOf(prices), grounds: prices.some(({ grounds }) => grounds) };
}

/** Weights that all differ. Equal weights make counting cheaper, so a price at these holds for any weights. */
export function unlikeWeights({ theory }: Part): number[] {
  return range(theory.features.length + 1).map((f) => Math.sin(f + 1));
}
