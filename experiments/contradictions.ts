import { cellAt, type Plan } from "./cells.js";
import { type Outcome, ROUNDING } from "./columns.js";

/** Relative to max(1, |log Z|): what floating point may do to a value that is right. */
const TOLERANCE = 1e-9;

interface Claim {
  readonly method: string;
  readonly isPeer: boolean;
  readonly kind: string;
  readonly logZ: number;
  readonly slack: number;
}

/** Wraps `outcomeOf`, so that a value which another cell with the same log Z refutes is marked. */
export function checkingClaims(
  plan: Plan,
  outcomeOf: (index: number) => Outcome,
): (index: number) => Outcome {
  function claimOf(
    index: number,
    { kind, log_z: logZ, gap, [ROUNDING]: rounding } = outcomeOf(index),
  ): Claim[] {
    if (typeof logZ !== "number" || typeof kind !== "string" || kind === "estimate") return [];
    const { variant } = cellAt(plan, index);
    const error = Number(rounding ?? 0) + (kind === "exact" ? Number(gap ?? 0) : 0);
    const slack = error + TOLERANCE * Math.max(1, Math.abs(logZ));
    return [{ method: variant.method, isPeer: "peer" in variant, kind, logZ, slack }];
  }

  /** By the first of their rivals, until the last has been checked. An upper bound refutes nothing. */
  const witnesses = new Map<number, Claim[]>();
  return (index) => {
    const outcome = outcomeOf(index);
    const { first, stride, count } = cellAt(plan, index).rivals;
    if (count === 1) return outcome;
    const known =
      witnesses.get(first) ??
      Array.from({ length: count }, (_, i) => claimOf(first + i * stride))
        .flat()
        .filter(({ kind }) => kind !== "upper")
        .sort((a, b) => Number(b.kind === "exact") - Number(a.kind === "exact"));
    if (index === first + (count - 1) * stride) witnesses.delete(first);
    else witnesses.set(first, known);
    const [own] = claimOf(index, outcome);
    const other = own && known.find((claim) => refutes(claim, own));
    if (!other) return outcome;
    const side = own.logZ < other.logZ ? "below" : "above";
    const finding = `this ${noun(own)} is ${side} the ${noun(other)} ${other.logZ} of ${other.method}`;
    return {
      ...outcome,
      status: "contradicted",
      message: [finding, outcome.message].filter(Boolean).join("; "),
    };
  };
}

function refutes(other: Claim, own: Claim): boolean {
  const [excess, slack] = [other.logZ - own.logZ, other.slack + own.slack];
  if (own.kind === "upper") return excess > slack;
  if (other.kind !== "exact") return false;
  return own.kind === "lower" ? -excess > slack : own.isPeer && Math.abs(excess) > slack;
}

function noun({ kind }: Claim): string {
  return kind === "exact" ? "exact value" : `${kind} bound`;
}
