// A model is degenerate if worlds like the data are not where its mass is. Chains that start at the data need never notice.
import type { Budget } from "../support/budget.js";
import { dot, logSumExp } from "../support/numeric.js";
import { type Drawable, parameterCounts } from "./draws.js";

/** A count has run away if it is past this multiple of the other, and so many roots of that. Its mode matters with this share of the mass. */
const FAR = { times: 2, roots: 12, mass: 1e-3 };
/** The log-likelihood is estimated to so many nats. */
const NATS = 0.1;

/** Weighs the fitted model's modes. `runsTo` is about one that is far from the data. */
export function checkModes(
  sources: readonly Drawable[],
  point: Float64Array,
  all: Budget,
): { logLikelihood: number; error: number; runsTo?: Runaway } {
  let [logLikelihood, error] = [0, 0];
  let runsTo: Runaway | undefined;
  for (const [s, { sample, map, simulatorAt }] of sources.entries()) {
    const { worlds, counts } = sample;
    const modes = simulatorAt(point).modes(
      all.share(1 / (sources.length - s)).safeFor(Infinity),
      NATS / worlds.length,
    );
    const logZ = modes.length > 0 ? logSumExp(modes.map((mode) => mode.logZ)) : NaN;
    logLikelihood += dot(map.weightsAt(point), counts) - worlds.length * logZ;
    error = Math.hypot(
      error,
      ...modes.map((mode) => worlds.length * Math.exp(mode.logZ - logZ) * mode.error),
    );

    const data = parameterCounts(map, counts, point.length);
    for (const mode of modes.filter((own) => own.logZ - logZ > Math.log(FAR.mass))) {
      const own = parameterCounts(map, mode.counts, point.length);
      runsTo ??= runawayIn(
        own,
        data.map((count) => count / worlds.length),
      );
    }
  }
  // No probability is above 1, though a rough log Z can make it seem so.
  return { logLikelihood: Math.min(0, logLikelihood), error, runsTo };
}

/** A count in some worlds of the model, beside that in the data. */
export interface Runaway {
  readonly coordinate: number;
  readonly count: number;
  readonly observed: number;
  /** The greater over the lesser. */
  readonly factor: number;
}

/** The count that is furthest from the data, if any is far. */
export function runawayIn(counts: Float64Array, data: Float64Array): Runaway | undefined {
  const all = [...counts].flatMap((count, coordinate) => {
    const observed = data[coordinate];
    const [low, high] = [Math.abs(count), Math.abs(observed)].sort((a, b) => a - b);
    return high > FAR.times * low + FAR.roots * Math.sqrt(1 + low)
      ? { coordinate, count, observed, factor: high / (1 + low) }
      : [];
  });
  return all.sort((a, b) => b.factor - a.factor).at(0);
}

export function degeneracyWarning(
  names: readonly string[],
  { coordinate, count, observed }: Runaway,
): string {
  const about = (value: number): string =>
    value.toLocaleString("en-US", { maximumSignificantDigits: 3 });
  return `the fitted model is degenerate: the count of ${names[coordinate]} runs away to about ${about(count)}, where the data has ${about(observed)}`;
}
