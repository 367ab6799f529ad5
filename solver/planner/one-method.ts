import type { Part } from "../engines/part.js";
import type { MemberAtom } from "../logic/theory/domains.js";
import type { Context, Finding, Kind, Outcome, Settings, Solve } from "../methods/method.js";
import { type MethodName, METHODS } from "../methods/table.js";
import { Budget } from "../support/budget.js";
import { once } from "../support/collections.js";
import { unlessUnsupported, UnsupportedError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { range, sum } from "../support/numeric.js";
import { GROUNDING } from "../support/thresholds.js";
import { isNegligible, sumOfOutcomes, widthOf } from "./ends.js";
import { entriesOf, type Entry, plannedEntries } from "./entries.js";
import { exactPlan } from "./exact.js";
import { byName } from "./goals.js";
import { PartJob, type PieceJob } from "./job.js";
import { type Marginal, marginalOf, meanOf, type Reader } from "./marginals.js";
import { jobFor, pursue, type Question } from "./planner.js";
import { cheapest } from "./schedule.js";
import type { Trial } from "./trial.js";

/** What one method says of a whole model. */
export interface Inference extends Outcome {
  /** On colours: how many the variables have. */
  readonly classes?: number;
  readonly marginal: (atom: MemberAtom) => Marginal;
}

export type Infer = (weights: readonly number[], budget: Budget) => Inference;

/** For a solve that nobody follows. */
export const UNHEARD: Context = { report: () => undefined };

/**
 * Runs a method that is asked for by name. The first of its routes that takes the model whole does so, as in
 * the paper. Without one, the model is split, and each piece gets the route that the schedule gives it.
 */
export function prepareMethod(
  model: Part,
  method: MethodName,
  entries: readonly Entry[],
  settings: Settings,
): Infer {
  const whole = takingWhole(model, entries, settings);
  if (!whole) return prepareInPieces(model, method, entries, settings);
  const rest = entries.filter(
    (entry) => entry !== whole && (entry.route.takesWhole ?? entry.route.isAnytime),
  );
  const hasNext = (): boolean =>
    takingWhole(model, rest, settings) !== undefined ||
    (rest.some(({ route }) => route.isAnytime) && model.groundings() < Infinity);
  const next = once(() => prepareMethod(model, method, rest, settings));
  /** A route that refuses hands over to the next. */
  function orNext<T>(first: () => T, second: () => T): T {
    try {
      return first();
    } catch (error) {
      if (error instanceof UnsupportedError && hasNext()) return second();
      throw error;
    }
  }

  return orNext((): Infer => {
    const infer = prepareWhole(model, whole, settings);
    return (weights, budget) => {
      const found = orNext(
        () => infer(weights, budget),
        () => next()(weights, budget),
      );
      // A bound that its optimiser could not finish may be finished by the next route's.
      const isStuck =
        whole.kind === "upper" && !found.converged && settings.maxIterations === undefined;
      if (!isStuck || budget.isUp || !hasNext() || model.groundings() > GROUNDING.forNewton) {
        return found;
      }
      const other = unlessUnsupported(() => next()(weights, budget));
      return other && (other.converged || other.logZ < found.logZ) ? other : found;
    };
  }, next);
}

export function takingWhole(
  model: Part,
  entries: readonly Entry[],
  settings: Settings,
): Entry | undefined {
  return entries.find(({ route }) => route.takesWhole?.(model, settings));
}

/** A job with one trial for the model's orbits, or for each of its unsplit networks. */
export function wholeJob(
  model: Part,
  entry: Entry,
  settings: Settings,
  weights: readonly number[],
): PartJob {
  const goal = byName(entry.method, settings.wants);
  const job = new PartJob(model, { goal, entries: [entry], settings, weights });
  if (entry.route.on === "orbits") job.useOrbits(model.lifted());
  else job.useNetwork(model.networks());
  return job;
}

export function trialsOf(job: PieceJob): Trial[] {
  return [...job.all()].flatMap(({ candidates }) => candidates);
}

function prepareWhole(model: Part, entry: Entry, settings: Settings): Infer {
  const solves = trialsOf(wholeJob(model, entry, settings, [])).map((trial): Solve =>
    trial.prepare(Infinity),
  );
  return (weights, budget) => {
    const job = wholeJob(model, entry, settings, weights);
    trialsOf(job).forEach((trial, i) => (trial.finding = solves[i](weights, budget, UNHEARD)));
    return inferenceOf(job, entry.method);
  };
}

function prepareInPieces(
  model: Part,
  method: MethodName,
  own: readonly Entry[],
  settings: Settings,
): Infer {
  const { kind } = METHODS[method];
  const goal = byName(method, settings.wants);
  const question = (weights: readonly number[], budget: Budget): Question => ({
    model,
    weights,
    settings,
    budget,
  });
  if (kind === "exact") {
    return (weights, budget) => {
      const job = jobFor(question(weights, budget), goal, { entries: own });
      for (const trial of exactPlan(job, LIMITS.exactSteps)) {
        trial.run(budget.safeFor(Infinity), LIMITS.exactSteps);
      }
      return withRounding(inferenceOf(job, method));
    };
  }

  // Grounding is part of preparing.
  coveredPieces(jobFor(question(unlikeWeights(model), Budget.of()), goal, { entries: own }));
  // Where an estimate cannot tell its own error, the certified interval does.
  const bounds = plannedEntries("logZ").filter(
    (entry) => entry.route.isAnytime && entry.kind !== "estimate",
  );
  const entries = kind === "estimate" ? [...own, ...bounds] : own;
  return (weights, budget) =>
    inferenceOf(pursue(question(weights, budget), goal, { entries }), method);
}

/** For prices that must hold at any weights: counting is cheaper where weights are equal, and these are all different. */
export function unlikeWeights({ theory }: Part): number[] {
  return range(theory.features.length + 1).map((f) => Math.sin(f + 1));
}

/** The largest pieces that some candidate covers. Throws if there are none for some of the job. */
export function coveredPieces(job: PieceJob): PieceJob[] {
  if (cheapest(job, job.candidates, 0).candidate) return [job];
  const pieces = job.piecesToRefine(Infinity);
  if (pieces.length > 0) return pieces.flatMap(coveredPieces);
  throw refusalOf(job);
}

function refusalOf(job: PieceJob): UnsupportedError {
  const uncovered = trialsOf(job).findLast(({ refusal }) => refusal)?.refusal;
  return (
    job.refusal ?? uncovered ?? new UnsupportedError(`the method does not cover ${job.piece.name}`)
  );
}

/** Reads what one method has found in a job and its pieces. */
function inferenceOf(root: PartJob, method: MethodName): Inference {
  const { kind } = METHODS[method];
  const chosen = new Map<PieceJob, Finding>();
  function outcomeOf(job: PieceJob): Outcome {
    const own = job.held.filter((trial) => trial.method === method);
    const finding = (own.find(({ isExact }) => isExact) ?? own.at(-1))?.finding;
    if (finding) return withInterval(job, kind, (chosen.set(job, finding), finding));
    if (job.pieces.length === 0) throw refusalOf(job);
    return sumOfOutcomes(
      kind,
      job.pieces.map((piece) => [outcomeOf(piece), piece.piece.copies]),
    );
  }
  const { logZ, gap, converged, iterations, logZError } = outcomeOf(root);
  const classes = [...chosen.values()].flatMap((finding) => finding.classes ?? []);
  const reader: Reader<Marginal> = {
    certain: (probability) => ({ probability, error: 0 }),
    read(job, places) {
      const finding = chosen.get(job);
      return finding && meanOf(finding, kind === "exact", places);
    },
    choose: (onOrbits) => onOrbits,
  };
  return {
    logZ,
    gap,
    converged,
    iterations,
    logZError,
    classes: classes.length > 0 ? sum(classes) : undefined,
    marginal: (atom) => marginalOf(root, atom, reader) ?? { probability: NaN, error: null },
  };
}

/** A sampled log Z that cannot tell its error is mostly far too low. It is raised into the interval, whose width is its error. */
function withInterval({ ends }: PieceJob, kind: Kind, found: Outcome): Outcome {
  if (kind !== "estimate" || found.logZError !== Infinity) return found;
  const logZ = Math.min(ends.upper.value, Math.max(found.logZ, ends.lower.value));
  return { ...found, logZ, logZError: widthOf(ends) };
}

/** Where log Z is a small difference of huge terms, an exact result says how far off it may be. */
function withRounding(found: Inference): Inference {
  const converged = isNegligible(found.gap, found.logZ);
  return { ...found, converged, gap: converged ? 0 : found.gap };
}

/** The routes of a method under a symmetry. */
export function entriesUnder(method: MethodName, symmetry: "renaming" | "colours"): Entry[] {
  return entriesOf(method, "marginals").filter(
    ({ route }) => (route.variant?.symmetry ?? "renaming") === symmetry,
  );
}
