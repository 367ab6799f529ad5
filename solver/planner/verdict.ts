// Which of several approximate marginals to believe. No method is named here: only its kind counts.
import type { Finding, Kind } from "../methods/method.js";
import { range } from "../support/numeric.js";
import { EVIDENCE } from "../support/thresholds.js";
import { type Ends, widthOf } from "./ends.js";
import type { Trial } from "./trial.js";

/** A trial that has a finding. */
export type Witness = Trial & { readonly finding: Finding };

export interface Verdict {
  /** The trial whose marginals are reported. */
  readonly chosen: Witness;
  /** The other trials whose marginals may be right. */
  readonly rivals: readonly Witness[];
  /** False if every trial was stopped before it converged. */
  readonly isFinished: boolean;
  /** Whether no warning is needed. If a sample is not trusted, its spread tells which atoms get a warning. */
  readonly isTrusted: boolean;
  /** True if only an estimate and a lower bound agree. Both look at one mode, so that counts as one witness. */
  readonly isLocal?: boolean;
  /** True if methods agree, but near the lower end of a wide interval, so that all of them may have missed a mode. */
  readonly isWide?: boolean;
}

/** The findings of a job's own trials, and the certified interval around its log Z. */
interface JobFindings {
  readonly held: readonly Witness[];
  readonly ends: Ends;
}

export function judge(job: JobFindings): Verdict | undefined {
  const exact = job.held.find(({ isExact }) => isExact);
  if (exact) return trusted(exact);
  const { sample, estimate, lower, upper } = witnessesOf(job);
  if (sample?.finding.converged && !isRefuted(job, sample)) return trusted(sample);

  // The upper bound's pseudomarginals may be far from any distribution's, unless the interval is narrow. Then they are
  // preferred to the lower bound's, which describe one mode, and if it is very narrow, to an estimate's too.
  const nats = widthOf(job.ends);
  const width = nats / atomsOf(job);
  const isNarrow = width <= EVIDENCE.narrow;
  if (
    upper &&
    isNarrow &&
    nats <= EVIDENCE.closedNats &&
    upper.finding.logZ <= job.ends.upper.value
  ) {
    return trusted(upper);
  }
  const ranked = !isNarrow
    ? [estimate, lower, upper]
    : nats <= EVIDENCE.fewNats
      ? [upper, estimate, lower]
      : [estimate, upper, lower];
  const witnesses = [...ranked, sample].filter((one) => one !== undefined);
  if (witnesses.length === 0) return lastResort(job);

  // Take the best-ranked witness that agrees with the sample or, if there is no sample, with any other witness.
  const confirmed = witnesses.find((one) => {
    if (sample) return one !== sample && bearsOut(sample, one);
    return witnesses.some((other) => other !== one && agree(one, other));
  });
  const chosen = confirmed ?? sample ?? witnesses[0];
  const others = witnesses.filter((one) => one !== chosen);
  const isLocal = !sample && !(upper && agree(chosen, upper));
  const isWide = isLocal && width > EVIDENCE.wide;
  // A loose upper bound is dropped as a rival if there are others, unless a wide interval suggests a missed mode.
  const isLoose = !isNarrow && !isWide && others.length > 1;
  return {
    chosen,
    rivals: others.filter((one) => !(isLoose && one === upper)),
    isFinished: true,
    isLocal,
    isTrusted: confirmed !== undefined && !isWide,
    isWide: confirmed !== undefined && isWide,
  };
}

function trusted(chosen: Witness): Verdict {
  return { chosen, rivals: [], isFinished: true, isTrusted: true };
}

/** A sample; a converged estimate that the interval does not refute; and the best converged bound of each kind. */
function witnessesOf(
  job: JobFindings,
): Partial<Record<"sample" | "estimate" | "lower" | "upper", Witness>> {
  const { held } = job;
  const ofKind = (wanted: Kind): Witness[] =>
    held
      .filter(({ kind, finding }) => kind === wanted && finding.converged && !finding.spread)
      .sort((a, b) => a.finding.logZ - b.finding.logZ);
  return {
    sample: held.find(({ finding }) => finding.spread),
    estimate: ofKind("estimate").findLast((trial) => !isRefuted(job, trial)),
    lower: ofKind("lower").at(-1),
    upper: ofKind("upper").at(0),
  };
}

/** The untrusted verdict for a job whose findings have all been refuted or cut short. */
function lastResort({ held }: JobFindings): Verdict | undefined {
  const finished = held.findLast(({ finding }) => finding.converged);
  const chosen = finished ?? held.at(-1);
  return chosen && { chosen, rivals: [], isFinished: finished !== undefined, isTrusted: false };
}

function atomsOf({ held }: JobFindings): number {
  return held.at(0)?.piece.atoms ?? 0;
}

/** An estimate whose log Z lies outside the certified interval has found the wrong mode, or none. */
function isRefuted(job: JobFindings, { finding: { logZ, logZError = 0 } }: Witness): boolean {
  const { lower, upper } = job.ends;
  const margin =
    EVIDENCE.refutation * atomsOf(job) + EVIDENCE.errors * logZError + EVIDENCE.leastRefutation;
  return logZ < lower.value - margin || logZ > upper.value + margin;
}

function agree({ finding: a }: Witness, { finding: b }: Witness): boolean {
  return range(a.marginals?.length ?? 0).every(
    (place) => Math.abs(marginalOf(a, place) - marginalOf(b, place)) <= EVIDENCE.agreement,
  );
}

/**
 * Whether chains that have not converged still bear another method out. Chains that disagree have seen other worlds, so
 * there each of them must. Without a network the places are orbits, whose small probabilities must agree in proportion too.
 */
function bearsOut(sample: Witness, { finding: other }: Witness): boolean {
  const { agreement, smallShare, errors } = EVIDENCE;
  return range(other.marginals?.length ?? 0).every((place) => {
    const [p, own] = [marginalOf(other, place), marginalOf(sample.finding, place)];
    const { error = 0, range: ends = [own], doubt } = sample.finding.spread?.([place]) ?? {};
    const allowed = sample.route.on.grounds ? agreement : Math.min(agreement, smallShare * p);
    const seen = doubt === "short" || !doubt ? [own] : ends;
    return seen.every((q) => Math.abs(q - p) <= allowed + Math.min(agreement, errors * error));
  });
}

function marginalOf({ marginals }: Finding, place: number): number {
  return marginals?.[place] ?? NaN;
}
