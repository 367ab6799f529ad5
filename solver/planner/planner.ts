import type { Goal, PieceJob, Plan } from "./job.js";
import type { PartJob } from "./part-job.js";
import { exactChoices, priceOf, schedule } from "./schedule.js";
import { jobFor, type Question } from "./selector.js";
import type { PlanOptions } from "./steps.js";

/** Spends the budget on a goal, with every method in the table. The job that it returns holds all that was found. */
export function pursue(question: Question, goal: Goal, more?: Partial<Plan>): PartJob {
  const { budget, onStep } = question;
  const job = jobFor(question, goal, more);
  budget.interruptibly(
    () => schedule(job, budget, goal),
    () => job.hasResult,
  );

  // If a short time limit left no result, solve again with the default budget, so that the limit causes no refusal.
  const usual = job.hasResult || goal.hasEnough?.(job.ends) ? undefined : budget.untimed();
  if (usual && budget.spent < usual.left) return pursue({ ...question, budget: usual }, goal, more);
  if (onStep) reportPassedOver(job, onStep);
  return job;
}

/** Whether there is an exact answer within the limit, without grounding more than that allows to find out. */
export function isExactWithin(question: Question, goal: Goal, limit: number): boolean {
  return (
    priceOf(exactChoices<PieceJob>(jobFor(question, goal, { mostCompiling: limit }), limit)) <=
    limit
  );
}

function reportPassedOver(root: PieceJob, onStep: NonNullable<PlanOptions["onStep"]>): void {
  for (const job of root.all()) {
    if (!job.isOpen) continue;
    for (const trial of job.candidates) if (!trial.hasRun) onStep(trial.passedOver);
  }
}
