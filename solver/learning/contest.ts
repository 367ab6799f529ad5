import type { Part } from "../engines/part.js";
import type { Settings } from "../methods/method.js";
import { METHOD_NAMES, type MethodName, METHODS } from "../methods/table.js";
import { isLifted, plannedEntries } from "../planner/entries.js";
import { exactPrice } from "../planner/exact.js";
import { byName } from "../planner/goals.js";
import { unlikeWeights } from "../planner/one-method.js";
import { type Candidate, type Job, schedule } from "../planner/schedule.js";
import { type PlanOptions, roughly, type Step } from "../planner/steps.js";
import { Budget } from "../support/budget.js";
import { once } from "../support/collections.js";
import { counted, unlessUnsupported, UnsupportedError } from "../support/errors.js";
import { sum } from "../support/numeric.js";
import { GROUNDING, SAMPLING, USUAL_STEPS } from "../support/thresholds.js";
import { fit, type Fit, type LearningMethod, type Task } from "./fit.js";
import { drawCost, fitBySampling } from "./monte-carlo.js";

/** A fit must gain this share of max(1, |objective|) to replace another. */
const GAIN = 1e-7;

/**
 * Fits exactly, or else by sampling, or else by the bounds whose evaluations are affordable. Each bound gives a lower bound on the same objective,
 * so the highest is the tightest. The schedule's budget is that of one evaluation.
 */
export function tightestFit(task: Task, { onStep }: PlanOptions): Fit {
  const contest = new Contest(task, onStep);
  schedule(contest, Budget.of({}, USUAL_STEPS.evaluation), { isCertified: false });
  for (const entrant of contest.candidates) {
    if (contest.isOpen && !entrant.isDone) {
      const price = entrant.price();
      onStep?.(
        stepOf(entrant.method, price, price < Infinity ? "it was too dear" : "it is out of reach"),
      );
    }
  }
  const { best, degeneracy } = contest;
  if (best && degeneracy) {
    const warning = `by maximum likelihood, ${degeneracy}; these weights maximise ${best.method}'s lower bound on the likelihood instead`;
    const { warnings, ...rest } = best.diagnose();
    return { ...best, diagnose: () => ({ ...rest, warnings: [warning, ...warnings] }) };
  }
  if (best) return best;
  const refusal = contest.refusal ?? new UnsupportedError("no method covers this model");
  refusal.message += "\nNo bound on log Z is affordable here; try --query, or --method pseudo";
  if (degeneracy) refusal.message += `\nBy maximum likelihood, ${degeneracy}`;
  throw refusal;
}

/** A method that is asked for by name needs no price. */
export function namedFit(task: Task, method: LearningMethod, { onStep }: PlanOptions): Fit {
  const start = performance.now();
  const found = fitBy(task, method);
  onStep?.({ ...stepOf(method, Infinity, outcomeOf(found)), ms: performance.now() - start });
  return found;
}

function fitBy(task: Task, method: LearningMethod, rival?: Fit): Fit {
  return isSampler(method) ? fitBySampling(task) : fit(task, method, rival);
}

/** A method that draws worlds estimates the likelihood itself, where others bound it. */
export function isSampler(method: LearningMethod): boolean {
  return method !== "pseudo" && METHODS[method].routes.some(({ on }) => on === "population");
}

function stepOf(method: LearningMethod, price: number, outcome: string): Step {
  return {
    piece: "the data",
    number: 0,
    method,
    route: "fitting",
    price: price < Infinity ? price : null,
    outcome,
  };
}

function outcomeOf({ logLikelihood, iterations, converged }: Fit): string {
  return `log-likelihood ${roughly(logLikelihood)} after ${counted(iterations, "iteration")}${converged ? "" : ", not converged"}`;
}

/** All the data is one job, as one method must answer for all its samples. */
class Contest implements Job<Entrant> {
  readonly size = 1;
  readonly candidates: readonly Entrant[];
  best: Fit | undefined;
  degeneracy: string | undefined;
  refusal: UnsupportedError | undefined;

  constructor(
    readonly task: Task,
    readonly onStep: PlanOptions["onStep"],
  ) {
    const entries = plannedEntries("gradient").filter(
      ({ kind }) => kind === "exact" || kind === "upper",
    );
    const methods = new Set([
      ...entries.map(({ method }) => method),
      ...METHOD_NAMES.filter(isSampler),
    ]);
    this.candidates = [...methods].map((method) => new Entrant(this, method));
  }

  get isOpen(): boolean {
    return !this.candidates.some(({ isExact, method }) => isExact && method === this.best?.method);
  }

  get hasAnswer(): boolean {
    return this.best !== undefined;
  }

  piecesForExact = (): [] => [];
  piecesToRefine = (): [] => [];

  offer(found: Fit): void {
    const { best } = this;
    this.degeneracy ??= found.degeneracy;
    // Chains that have not converged leave the data to the bounds.
    if (isSampler(found.method) && !found.converged) return;
    const isExact = this.candidates.some(
      ({ method, isExact }) => isExact && method === found.method,
    );
    if (
      !best ||
      isExact ||
      found.objective > best.objective + GAIN * Math.max(1, Math.abs(best.objective))
    ) {
      this.best = found;
    }
  }
}

class Entrant implements Candidate {
  readonly isExact: boolean;
  readonly isAnytime = false;
  isDone = false;

  constructor(
    private readonly contest: Contest,
    readonly method: MethodName,
  ) {
    this.isExact = METHODS[method].kind === "exact" || isSampler(method);
  }

  /** A large network is not made once another method has a fit. */
  get interest(): number {
    const { task, hasAnswer } = this.contest;
    const isOnOrbits = plannedEntries("gradient").some(
      ({ method, route }) => method === this.method && isLifted(route),
    );
    const isLarge = (): boolean =>
      sum(task.samples.map(({ model }) => model.groundings())) > GROUNDING.forLearning;
    return Number(isOnOrbits || !hasAnswer || !isLarge());
  }

  get isNeeded(): boolean {
    return !this.contest.hasAnswer;
  }

  readonly price = once((): number => {
    const { task } = this.contest;
    const { samples, settings } = task;
    // Sampling is the dearest way to the true likelihood that is still taken.
    if (isSampler(this.method)) return isWorthSampling(task) ? USUAL_STEPS.evaluation : Infinity;
    let total = 0;
    for (const { model } of samples) {
      if (total === Infinity) break;
      total += evaluationPrice(model, this.method, settings);
    }
    return total;
  });

  run(): void {
    const { contest } = this;
    const start = performance.now();
    let outcome: string;
    this.isDone = true;
    try {
      const found = fitBy(contest.task, this.method, this.isExact ? undefined : contest.best);
      contest.offer(found);
      outcome = outcomeOf(found);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) throw error;
      [contest.refusal, outcome] = [error, error.message.split("\n")[0]];
    }
    contest.onStep?.({
      ...stepOf(this.method, this.price(), outcome),
      ms: performance.now() - start,
    });
  }
}

function isWorthSampling(task: Task): boolean {
  const { names, samples, settings } = task;
  const room = Math.max(settings.budget.left, USUAL_STEPS.any) / SAMPLING.leastDraws;
  if (names.length === 0 || names.length > SAMPLING.mostWeights) return false;
  const rest =
    unlessUnsupported(() =>
      sum(samples.map(({ model }) => model.relationalPlan().grounding.size.groundings)),
    ) ?? Infinity;
  return (
    rest * SAMPLING.stepsPerGrounding <= room &&
    (unlessUnsupported(() => drawCost(task)) ?? Infinity) <= room
  );
}

/** The steps of one evaluation. That of a bound on the network is judged without grounding. */
function evaluationPrice(model: Part, method: MethodName, given: Settings): number {
  const settings = { ...given, wants: "gradient" } as const;
  const weights = unlikeWeights(model);
  const entries = plannedEntries("gradient").filter((entry) => entry.method === method);
  if (METHODS[method].kind === "exact") {
    const question = { model, weights, settings, budget: settings.budget };
    return exactPrice(question, byName(method, "gradient"), USUAL_STEPS.evaluation, { entries });
  }
  const prices = entries.map(({ route }) => {
    if (route.on === "network") {
      return (
        Math.min(Number.MAX_VALUE, GROUNDING.stepsEach * model.groundings()) + settings.limit / 2
      );
    }
    if (route.on !== "orbits") return Infinity;
    const lifted = model.liftedIfQuicker();
    return (
      (lifted && unlessUnsupported(() => route.price?.(lifted, settings, weights))) ?? Infinity
    );
  });
  return Math.min(...prices);
}
