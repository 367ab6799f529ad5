import { worstOf } from "../../mcmc/diagnostics.js";
import type { Estimates, Spread } from "../../mcmc/estimates.js";
import { dot, logSumExp, softmax, sum } from "../../support/numeric.js";
import { EVIDENCE } from "../../support/thresholds.js";

/** A probability is in doubt if the uncertain weights of the modes give it a larger error than this. */
export const CONTESTED = 0.01;

/** What the chains say of one mode, with its log Z. */
export interface Sampled {
  readonly estimates: Estimates;
  readonly logZ: number;
  readonly error: number;
}

/** The modes together, each weighted by its Z. */
export function mixtureOf(all: readonly Sampled[]): Pick<Estimates, "marginals" | "spread"> & {
  logZ: number;
  logZError: number;
  /** Of each mode. One that repeats an earlier one has 0. */
  shares: Float64Array;
} {
  // Two starts that have led to the same marginals have found one mode, which must not count twice. Of its two estimates,
  // the one with the higher lower end is kept.
  const ranked = all.toSorted((a, b) => b.logZ - 2 * b.error - (a.logZ - 2 * a.error));
  const modes = ranked.filter(
    ({ estimates }, m) => !ranked.slice(0, m).some((other) => areAlike(estimates, other.estimates)),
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
    const each = modes.map(({ estimates }) => estimates.spread(places));
    if (modes.length === 1) return each[0];
    const means = modes.map(
      ({ estimates }) => sum(places.map((place) => estimates.marginals[place])) / places.length,
    );
    const contest = largestShift((own) => dot(softmax(own), means));
    const error = Math.hypot(contest, ...each.map((own, m) => weights[m] * own.error));
    if (contest > CONTESTED) {
      const range = [Math.min(...means), Math.max(...means)] as const;
      return { ...worstOf(each), error, range, doubt: "contested" };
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
    marginals: modes[0].estimates.marginals.map((_, place) =>
      sum(modes.map(({ estimates }, m) => weights[m] * estimates.marginals[place])),
    ),
    spread,
    shares: Float64Array.from(all, (mode) => weights[modes.indexOf(mode)] ?? 0),
  };
}

function areAlike(a: Estimates, b: Estimates): boolean {
  return a.marginals.every((p, place) => {
    const distance = Math.abs(p - b.marginals[place]);
    return (
      distance === 0 ||
      distance <= EVIDENCE.errors * Math.hypot(a.spread([place]).error, b.spread([place]).error)
    );
  });
}
