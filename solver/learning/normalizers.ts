import type { Part } from "../engines/part.js";
import type { Settings, Solve } from "../methods/method.js";
import { type MethodName, METHODS } from "../methods/table.js";
import { entriesOf } from "../planner/entries.js";
import { exactPlan } from "../planner/exact.js";
import { byName } from "../planner/goals.js";
import { ComponentJob, PartJob } from "../planner/job.js";
import {
  coveredPieces,
  trialsOf,
  UNHEARD,
  unlikeWeights,
  wholeJob,
} from "../planner/one-method.js";
import { jobFor } from "../planner/planner.js";
import { cheapest } from "../planner/schedule.js";
import type { Trial } from "../planner/trial.js";
import { Budget } from "../support/budget.js";
import { unlessUnsupported } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { sum } from "../support/numeric.js";
import type { Normalizer } from "./likelihood.js";

/** A solver for one piece. Its weights are those at `features` among the model's, or else all. */
interface Term {
  readonly solve: Solve;
  readonly copies: number;
  readonly features?: readonly number[];
}

/** log Z under one method, with its gradient. Each piece keeps one route for all weights, so that the sum is convex. */
export function normalizerOf(model: Part, method: MethodName, given: Settings): Normalizer {
  const terms = termsOf(model, method, { ...given, wants: "gradient" });
  const own = (weights: readonly number[], { features }: Term): readonly number[] =>
    features?.map((f) => weights[f]) ?? weights;
  const tighten = (weights: readonly number[]): void =>
    terms.forEach((term) => term.solve.tighten?.(own(weights, term)));
  return {
    at(weights) {
      const total = { logZ: 0, counts: weights.map(() => 0), converged: true };
      for (const term of terms) {
        const found = term.solve(own(weights, term), Budget.of({}, Infinity), UNHEARD);
        if (!found?.expectedCounts) throw new Error(`${method} declares a gradient, but gave none`);
        total.logZ += term.copies * found.logZ;
        total.converged &&= found.converged;
        found
          .expectedCounts()
          .forEach((count, f) => (total.counts[term.features?.[f] ?? f] += term.copies * count));
      }
      return total;
    },
    tighten: terms.some(({ solve }) => solve.tighten) ? tighten : undefined,
  };
}

function termsOf(model: Part, method: MethodName, settings: Settings): Term[] {
  const entries = entriesOf(method, "gradient");
  const weights = unlikeWeights(model);
  const whole = entries.filter(({ route }) => route.takesWhole?.(model, settings));
  for (const entry of whole) {
    const prepare = (): Term[] =>
      trialsOf(wholeJob(model, entry, settings, weights)).map((trial) => termOf(trial, Infinity));
    const terms = entry === whole.at(-1) ? prepare() : unlessUnsupported(prepare);
    if (terms) return terms;
  }

  const { budget, limit } = settings;
  const job = jobFor({ model, weights, settings, budget }, byName(method, "gradient"), { entries });
  if (METHODS[method].kind === "exact") {
    return exactPlan(job, LIMITS.exactSteps).map((trial) => termOf(trial, LIMITS.exactSteps));
  }
  const pieces = coveredPieces(job);
  const all = sum(pieces.map(({ size }) => 1 + size));
  return pieces.flatMap((piece) => {
    const share = (limit * (1 + piece.size)) / all;
    const { candidate } = cheapest<Trial>(piece, piece.candidates, share);
    return candidate ? termOf(candidate, share) : [];
  });
}

function termOf(trial: Trial, limit: number): Term {
  const { job } = trial;
  const part = job instanceof ComponentJob ? job.part : job;
  const features = part instanceof PartJob ? part.piece.features : undefined;
  return { solve: trial.prepare(limit), copies: job.piece.copies, features };
}
