import { ACCURACY_CLAIMS } from "./claims/accuracy.js";
import { type Claim, NO_DATA } from "./claims/claim.js";
import { PPI_CLAIMS } from "./claims/ppi.js";
import { SPEED_CLAIMS } from "./claims/speed.js";
import type { Where } from "./presentation.js";
import { matches, type Results } from "./results.js";

const VERDICTS = [
  "reproduced",
  "partly reproduced",
  "not reproduced",
  "inconclusive",
  "not run",
] as const;
export type ClaimVerdict = (typeof VERDICTS)[number];

export interface Judgement extends Omit<Claim, "check"> {
  readonly verdict: ClaimVerdict;
  readonly finding: string;
}

/** The paper's own methods, with the paper's fixed ρ. Nothing else bears on its claims. */
const PAPERS: Where = {
  method: ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce", "trw-l", "trw-c", "lbp", "exact"],
};

const CLAIMS = [...ACCURACY_CLAIMS, ...SPEED_CLAIMS, ...PPI_CLAIMS];

/** Judges each claim of the paper by the results of its experiment. */
export function judgeClaims(resultsOf: (experiment: string) => Results | undefined): Judgement[] {
  return CLAIMS.map(({ check, ...claim }) => {
    const all = resultsOf(claim.experiment);
    const rows = all?.rows.filter((row) => matches(row, PAPERS) && row.rho !== "optimize") ?? [];
    const { cases, text } = all ? check({ ...all, rows }) : NO_DATA;
    if (cases.length === 0) {
      return {
        ...claim,
        verdict: "not run",
        finding: `It needs rows of ${claim.experiment}.csv that are not here.`,
      };
    }
    const [least, most] = [false, true].map((guess) =>
      verdictOn(cases.map((holds) => holds ?? guess)),
    );
    return { ...claim, verdict: least === most ? least : "inconclusive", finding: text };
  });
}

function verdictOn(cases: readonly boolean[]): ClaimVerdict {
  const part = cases.filter(Boolean).length / cases.length;
  return part === 1 ? "reproduced" : part >= 0.25 ? "partly reproduced" : "not reproduced";
}

export function tallyOf(judgements: readonly Judgement[]): string {
  const counts = VERDICTS.flatMap((verdict) => {
    const { length } = judgements.filter((judgement) => judgement.verdict === verdict);
    return length > 0 ? `${length} ${verdict}` : [];
  });
  return `Of ${judgements.length} claims: ${counts.join(", ")}`;
}
