import {
  infer,
  type InferOptions,
  logLikelihood,
  prepare,
  type Result,
  type Solver,
  UnsupportedError,
  usesOption,
} from "../solver/index.js";
import { type Cell, cellAt, type Plan } from "./cells.js";
import type { Outcome } from "./columns.js";
import { marginalsOf } from "./marginals.js";
import { timeTask } from "./timing.js";

/** Cells that differ only in their parameters. */
interface Group {
  readonly first: number;
  readonly options: InferOptions;
  readonly message: string | undefined;
  solver?: Promise<Solver>;
}

/** Runs cells by index. Neighbours that differ only in their parameters share one lifting. */
export function cellRunner(plan: Plan): (index: number) => Promise<Outcome> {
  const { maxIterations, damping, time, seed, timing, timeLimit } = plan;
  let shared: Group | undefined;

  function groupOf(cell: Cell): Group {
    if (shared?.first === cell.group) return shared;
    const { subject, domain, variant } = cell;
    const { keys, unknown } = marginalsOf(plan, cell);
    const options = {
      ...subject.options,
      ...variant,
      domain,
      maxIterations,
      damping,
      time: usesOption(variant.method, "time") ? time : undefined,
      seed,
      marginals: keys,
    };
    const message = [...unknown].map(([key, reason]) => `no marginal ${key}: ${reason}`).join("; ");
    return (shared = { first: cell.group, options, message: message || undefined });
  }

  async function measure(cell: Cell): Promise<Outcome> {
    const { subject, params } = cell;
    const group = groupOf(cell);
    const { options, message } = group;
    let run = (): Result | Promise<Result> => infer(subject.model, { ...options, params });
    if (!timing?.lifting) {
      const solve = await (group.solver ??= prepare(subject.model, options));
      run = () => solve(params);
    }
    if (!timing) return { ...toOutcome(cell, await run()), message };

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
      ...toOutcome(cell, await last[0]),
      ...Object.fromEntries(rounded),
      samples,
      rss_mb,
      message,
    };
  }

  return (index) =>
    measure(cellAt(plan, index)).catch((error: unknown) => ({
      status: error instanceof UnsupportedError ? "unsupported" : "error",
      message: oneLine(error instanceof Error ? error.message : String(error)),
    }));
}

function toOutcome({ subject, params }: Cell, result: Result): Outcome {
  const { kind, logZ, gap, converged, iterations, ms, marginals } = result;
  return {
    ...marginals,
    status: converged ? "ok" : "not-converged",
    log_z: logZ,
    gap,
    iterations,
    ms: roundTime(ms),
    kind,
    log_likelihood: subject.observed && logLikelihood(subject.observed, params, logZ),
  };
}

/** A message without its excerpt and caret. */
function oneLine(message: string): string {
  return message.replace(/\n.*\n *\^$/m, "").replace(/\s*\n\s*/g, "; ");
}

function roundTime(ms: number): number {
  return Number(ms.toPrecision(4));
}
