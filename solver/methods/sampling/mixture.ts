import { dot, logSumExp, softmax, sum } from "../../support/numeric.js";
import { EVIDENCE } from "../../support/thresholds.js";
import type { Spread } from "../method.js";
import type { ChainSummary } from "./tallies.js";

/** A probability is in doubt if the uncertain weights of the modes give it a larger error than this. */
const CONTESTED = 0.01;

/** What the chains say of one mode, with its log Z. */
interface Sampled {
  readonly summary: ChainSummary;
  readonly logZ: number;
  readonly error: number;
}

/** The modes together, each weighted by its Z. */
export function mixtureOf(
  all: readonly Sampled[],
): Pick<ChainSummary, "marginals" | "spread"> & { logZ: number; logZError: number } {
  // Two starts that have led to the same marginals have found one mode, which must not count twice.
  const modes = all.filter(
    ({ summary }, m) => !all.slice(0, m).some((other) => areAlike(summary, other.summary)),
  );
  const logs = Float64Array.from(modes, ({ logZ }) => logZ);
  const weights = softmax(logs);
  // The weights are far from linear in the logs, so each log is moved by one error and by four.
  const shifted = modes.flatMap(({ error }, m) =>
    [-4, -1, 1, 4].map((errors) => ({ errors, logs: logs.with(m, logs[m] + errors * error) })),
  );
  const largestShift = (valueOf: (logs: Float64Array) => number): number =>
    Math.max(...shifted.map((one) => Math.abs((valueOf(one.logs) - valueOf(logs)) / one.errors)));

  function spread(places: readonly number[]): Spread {
    const each = modes.map(({ summary }) => summary.spread(places));
    if (modes.length === 1) return each[0];
    const means = modes.map(
      ({ summary }) => sum(places.map((place) => summary.marginals[place])) / places.length,
    );
    const contest = largestShift((own) => dot(softmax(own), means));
    const error = Math.hypot(contest, ...each.map((own, m) => weights[m] * own.error));
    if (contest > CONTESTED) {
      return { error, range: [Math.min(...means), Math.max(...means)], doubt: "contested" };
    }
    return {
      ...(each.find(({ doubt }, m) => doubt && weights[m] > CONTESTED) ??
        each[weights.indexOf(Math.max(...weights))]),
      error,
    };
  }
  return {
    logZ: logSumExp(logs),
    logZError: largestShift(logSumExp),
    marginals: modes[0].summary.marginals.map((_, place) =>
      sum(modes.map(({ summary }, m) => weights[m] * summary.marginals[place])),
    ),
    spread,
  };
}

function areAlike(a: ChainSummary, b: ChainSummary): boolean {
  return a.marginals.every((p, place) => {
    const distance = Math.abs(p - b.marginals[place]);
    return (
      distance === 0 ||
      distance <= EVIDENCE.errors * Math.hypot(a.spread([place]).error, b.spread([place]).error)
    );
  });
}
