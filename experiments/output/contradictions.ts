import { cellAt, type ExperimentPlan } from "../config/cells.js";
import { type CellOutcome, ROUNDING, type OutcomeValue } from "../config/columns.js";

/** Relative to max(1, |log Z|): what floating point may do to a value that is right. */
const TOLERANCE = 1e-9;

interface LogZClaim {
  readonly method: string;
  readonly isPeer: boolean;
  readonly kind: string;
  readonly logZ: number;
  readonly slack: number;
}

/** Wraps `outcomeOf`, so that a value which another cell with the same log Z refutes is marked. */
export function checkingClaims(
  plan: ExperimentPlan,
  outcomeOf: (index: number) => CellOutcome,
): (index: number) => CellOutcome {
  /** An interval claims both its ends, and a world's score is a lower bound on the best. */
  function claimOf(index: number, outcome = outcomeOf(index)): LogZClaim[] {
    const { method, peer } = cellAt(plan, index).variant;
    const claim = (kind: OutcomeValue, logZ: OutcomeValue): LogZClaim[] => {
      if (typeof logZ !== "number" || typeof kind !== "string" || kind === "estimate") return [];
      const error =
        Number(outcome[ROUNDING] ?? 0) + (kind === "exact" ? Number(outcome.gap ?? 0) : 0);
      const slack = error + TOLERANCE * Math.max(1, Math.abs(logZ));
      return [{ method, isPeer: peer !== undefined, kind, logZ, slack }];
    };
    if (plan.task === "infer" || plan.task === "query") return claim(outcome.kind, outcome.log_z);
    const [lower, upper] = [plan.task === "map" ? outcome.score : outcome.lower, outcome.upper];
    return lower === upper
      ? claim("exact", lower)
      : [...claim("lower", lower), ...claim("upper", upper)];
  }

  /** By the first of their rivals, until the last has been checked. */
  const witnesses = new Map<number, LogZClaim[]>();
  return (index) => {
    const outcome = outcomeOf(index);
    const { first, stride, count } = cellAt(plan, index).rivals;
    if (count === 1) return outcome;
    const known =
      witnesses.get(first) ??
      witnessesAmong(Array.from({ length: count }, (_, i) => claimOf(first + i * stride)).flat());
    if (index === first + (count - 1) * stride) witnesses.delete(first);
    else witnesses.set(first, known);
    const refuted = claimOf(index, outcome).flatMap((own) =>
      known.filter((claim) => refutes(claim, own)).map((other) => [own, other]),
    );
    if (refuted.length === 0) return outcome;
    const [[own, other]] = refuted;
    const side = own.logZ < other.logZ ? "below" : "above";
    const finding = `this ${noun(own)} is ${side} the ${noun(other)} ${other.logZ} of ${other.method}`;
    return {
      ...outcome,
      status: "contradicted",
      message: [finding, outcome.message].filter(Boolean).join("; "),
    };
  };
}

/** Exact values first. A peer's claim that our exact value refutes is known to be false, and counts against nobody. */
function witnessesAmong(claims: readonly LogZClaim[]): LogZClaim[] {
  const truth = claims.find(({ kind, isPeer }) => kind === "exact" && !isPeer);
  return claims
    .filter((claim) => !(truth && claim.isPeer && conflict(truth, claim)))
    .sort((a, b) => Number(b.kind === "exact") - Number(a.kind === "exact"));
}

function conflict(a: LogZClaim, b: LogZClaim): boolean {
  const [low, high] = a.logZ < b.logZ ? [a, b] : [b, a];
  return low.kind !== "lower" && high.kind !== "upper" && high.logZ - low.logZ > a.slack + b.slack;
}

/** An upper bound loses every conflict. Any claim loses to an exact value, and a peer's to ours. */
function refutes(other: LogZClaim, own: LogZClaim): boolean {
  const loses = own.kind === "upper" || other.kind === "exact" || (own.isPeer && !other.isPeer);
  return loses && conflict(other, own);
}

function noun({ kind }: LogZClaim): string {
  return kind === "exact" ? "exact value" : `${kind} bound`;
}
