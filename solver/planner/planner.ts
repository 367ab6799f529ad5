import type { Part } from "../engines/part.js";
import type { Settings } from "../methods/method.js";
import type { Budget } from "../support/budget.js";
import { plannedEntries } from "./entries.js";
import type { Goal, Plan } from "./goal.js";
import { PartJob, type PieceJob } from "./job.js";
import { schedule } from "./schedule.js";
import type { PlanOptions } from "./steps.js";

/** A model with its weights, and the means to answer it. */
export interface Question extends PlanOptions {
  readonly model: Part;
  readonly weights: readonly number[];
  readonly settings: Settings;
  readonly budget: Budget;
}

export function jobFor(
  { model, weights, settings, onStep }: Question,
  goal: Goal,
  more: Partial<Plan> = {},
): PartJob {
  const { wants, ignoresLogZ } = goal;
  const entries = more.entries ?? plannedEntries(wants);
  return PartJob.of(model, {
    goal,
    weights,
    onStep,
    settings: { ...settings, wants, ignoresLogZ },
    ...more,
    entries,
  });
}

/** Spends the budget on a goal, with every method in the table. The job that it returns holds all that was found. */
export function pursue(question: Question, goal: Goal, more?: Partial<Plan>): PartJob {
  const job = jobFor(question, goal, more);
  schedule(job, question.budget, goal);
  if (question.onStep) reportPassedOver(job, question.onStep);
  return job;
}

function reportPassedOver(root: PieceJob, onStep: NonNullable<PlanOptions["onStep"]>): void {
  for (const job of root.all()) {
    if (!job.isOpen) continue;
    for (const trial of job.candidates) if (!trial.hasRun) onStep(trial.passedOver);
  }
}
