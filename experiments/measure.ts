import {
  infer,
  type InferOptions,
  logLikelihood,
  prepare,
  type Result,
  type Solver,
  UnsupportedError,
} from "../solver/index.js";
import { type Cell, cellAt, type Plan } from "./cells.js";
import type { Outcome } from "./columns.js";
import { timeTask } from "./timing.js";

/** Runs cells by index. Neighbours that differ only in their parameters share one lifting. */
export function cellRunner(plan: Plan): (index: number) => Promise<Outcome> {
  const { maxIterations, damping, timing, timeLimit } = plan;
  let shared: { group: number; solver: Promise<Solver> } | undefined;

  function optionsOf({ subject, domain, variant }: Cell): InferOptions {
    return { ...subject.options, ...variant, domain, maxIterations, damping };
  }

  async function measure(cell: Cell): Promise<Outcome> {
    const { subject, params, group } = cell;
    let run = (): Result | Promise<Result> => infer(subject.model, { ...optionsOf(cell), params });
    if (!timing?.lifting) {
      if (shared?.group !== group) {
        shared = { group, solver: prepare(subject.model, optionsOf(cell)) };
      }
      const solve = await shared.solver;
      run = () => solve(params);
    }
    if (!timing) return toOutcome(plan, cell, await run());

    const last: (Result | Promise<Result>)[] = [];
    const { samples, ...times } = await timeTask(
      () => (last[0] = run()),
      timing.seconds,
      timeLimit,
    );
    const rounded = Object.entries(times).map(([column, ms]): [string, number] => [
      column,
      roundTime(ms),
    ]);
    const rss_mb = Math.round(process.memoryUsage.rss() / 2 ** 20);
    return {
      ...toOutcome(plan, cell, await last[0]),
      ...Object.fromEntries(rounded),
      samples,
      rss_mb,
    };
  }

  return (index) =>
    measure(cellAt(plan, index)).catch((error: unknown) => ({
      status: error instanceof UnsupportedError ? "unsupported" : "error",
      message: oneLine(error instanceof Error ? error.message : String(error)),
    }));
}

function toOutcome(plan: Plan, { subject, params }: Cell, result: Result): Outcome {
  const { kind, logZ, gap, converged, iterations, ms, marginals } = result;
  const asked = plan.marginals.filter((key) =>
    subject.model.predicates.some(({ name }) => name === key.split("(")[0]),
  );
  const missing = asked.filter((key) => !Object.hasOwn(marginals, key));
  return {
    ...Object.fromEntries(asked.map((key) => [key, marginals[key]])),
    status: converged ? "ok" : "not-converged",
    log_z: logZ,
    gap,
    iterations,
    ms: roundTime(ms),
    kind,
    log_likelihood: subject.observed && logLikelihood(subject.observed, params, logZ),
    message: missing.length > 0 ? `the result lists no marginal ${missing.join(", ")}` : undefined,
  };
}

/** A message without its excerpt and caret. */
function oneLine(message: string): string {
  return message.replace(/\n.*\n *\^$/m, "").replace(/\s*\n\s*/g, "; ");
}

function roundTime(ms: number): number {
  return Number(ms.toPrecision(4));
}
