import { groupRows, matches, numberIn, partnerFinder, type Results, type Row } from "./results.js";
import type { Where } from "./presentation.js";
import { formatNumber as format } from "./styles.js";
import { ratiosOf } from "./tables.js";

export type Verdict = "reproduced" | "partly reproduced" | "not reproduced" | "not run";

export interface Judgement {
  readonly claim: string;
  readonly test: string;
  readonly experiment: string;
  readonly verdict: Verdict;
  readonly finding: string;
}

/** Whether the claim holds in each case that it covers, and the numbers behind that. */
interface Finding {
  readonly cases: readonly boolean[];
  readonly text: string;
}

interface Claim extends Pick<Judgement, "claim" | "test" | "experiment"> {
  /** Returns no cases if its data is missing. */
  readonly check: (results: Results) => Finding;
}

const NO_DATA: Finding = { cases: [], text: "" };
const FIRST_TWO = ["complete-graph", "friends-smokers"];

/** The paper's own methods, with the paper's fixed ρ. Nothing else bears on its claims. */
const PAPERS: Where = {
  method: ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce", "trw-l", "trw-c", "lbp", "exact"],
};

const CLAIMS: readonly Claim[] = [
  {
    claim: "Cycle and exchangeable constraints together (CE) give the tightest of the four bounds.",
    test: "At every point, CE is no higher than L, C and LE, within 1e-7 of log Z.",
    experiment: "bounds",
    check(results) {
      const points = fourBounds(results);
      const cases = points.map(
        ({ l, c, le, ce }) => ce <= Math.min(l, c, le) + 1e-7 * Math.max(1, Math.abs(ce)),
      );
      const gains = points.map(({ l, ce }) => l - ce);
      return {
        cases,
        text: `Holds at ${share(cases)} points. CE is up to ${format(Math.max(...gains))} nats below L.`,
      };
    },
  },
  {
    claim:
      "With exchangeable constraints, log Z is nearly exact on Complete-Graph and Friends-Smokers.",
    test: "On each model, LE is within 0.05 nats per individual of exact at every W.",
    experiment: "bounds",
    check: (results) =>
      errorsOfLe(
        results,
        () => "log_z",
        (row) => 0.05 * numberIn(row, "domain"),
        " nats",
      ),
  },
  {
    claim: "With exchangeable constraints, marginals are nearly exact on those two models.",
    test: "On each model, LE is within 0.01 of the exact P(V) or P(Cancer) at every W.",
    experiment: "marginals",
    check: (results) =>
      errorsOfLe(
        results,
        (model) => (model === "complete-graph" ? "V(x)" : "Cancer(x)"),
        () => 0.01,
        "",
      ),
  },
  {
    claim: "Lifted BP with damping 0.9 fails to converge on Friends-Smokers for W < 2.",
    test: "It does not converge at any W below 2.",
    experiment: "marginals",
    check(results) {
      const rows = solved(results, { model: "friends-smokers", method: "lbp" });
      const failures = (keep: (W: number) => boolean): boolean[] =>
        rows.filter((row) => keep(numberIn(row, "W"))).map(failed);
      const cases = failures((W) => W < 2);
      return {
        cases,
        text: `It fails at ${share(cases)} values below 2, and at ${share(failures((W) => W >= 2))} others.`,
      };
    },
  },
  {
    claim: "Lifted BP fails to converge for about half of the values of W on Lovers-Smokers.",
    test: "It fails at 35% to 65% of them; partly, if at 15% to 85%.",
    experiment: "bounds",
    check(results) {
      const failures = solved(results, { model: "lovers-smokers", method: "lbp" }).map(failed);
      if (failures.length === 0) return NO_DATA;
      const part = failures.filter(Boolean).length / failures.length;
      return {
        cases: [Math.abs(part - 0.5) <= 0.35, Math.abs(part - 0.5) <= 0.15],
        text: `It fails at ${share(failures)} values (${Math.round(100 * part)}%).`,
      };
    },
  },
  {
    claim: "Lifted TRW is orders of magnitude faster than ground TRW.",
    test: "Under the same optimiser, LTRW-L is at least 10 times faster than TRW-L at every size, and 100 times at some.",
    experiment: "runtime",
    check(results) {
      const ratios = ratiosOf(
        { value: "ms", of: { method: "trw-l" }, to: { method: "ltrw-l" } },
        results,
      );
      if (ratios.length === 0) return NO_DATA;
      const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
      const text = `It is ${format(least)} to ${format(most)} times as fast, over ${ratios.length} pairs of cells.`;
      return { cases: [...ratios.map((ratio) => ratio >= 10), most >= 100], text };
    },
  },
  {
    claim: "LE needs fewer Frank-Wolfe iterations than L.",
    test: "It needs fewer at every size of the runtime table.",
    experiment: "runtime",
    check(results) {
      const pairs = paired(
        results,
        { method: "ltrw-le", optimizer: "frank-wolfe" },
        { method: "ltrw-l" },
        "iterations",
      );
      const each = pairs.map(
        ({ row, own, other }) => `${own} against ${other} at n = ${row.domain}`,
      );
      return {
        cases: pairs.map(({ own, other }) => own < other),
        text: `LE takes ${each.join(", ")}.`,
      };
    },
  },
  {
    claim: "On PPI with negative Chain, the combination CE is crucial.",
    test: "The better of C and LE alone leaves at least a tenth of CE's gain over L.",
    experiment: "ppi-bounds",
    check: (results) =>
      leftOver(
        results,
        -1,
        ({ c, le }) => Math.min(c, le),
        (part) => part >= 0.1,
        "The better of C and LE",
      ),
  },
  {
    claim: "On PPI with positive Chain, LE already gives the best bound.",
    test: "LE leaves less than a tenth of CE's gain over L.",
    experiment: "ppi-bounds",
    check: (results) =>
      leftOver(
        results,
        1,
        ({ le }) => le,
        (part) => part < 0.1,
        "LE",
      ),
  },
];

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
    const part = cases.filter(Boolean).length / cases.length;
    const verdict =
      part === 1 ? "reproduced" : part >= 0.25 ? "partly reproduced" : "not reproduced";
    return { ...claim, verdict, finding: text };
  });
}

function share(cases: readonly boolean[]): string {
  return `${cases.filter(Boolean).length} of ${cases.length}`;
}

function failed({ status }: Row): boolean {
  return status === "not-converged";
}

function solved({ rows }: Results, where: Where): Row[] {
  return rows.filter((row) => matches(row, { ...where, status: ["ok", "not-converged"] }));
}

function paired(
  results: Results,
  of: Where,
  to: Where,
  column: string,
): { row: Row; own: number; other: number }[] {
  const partnerOf = partnerFinder(results, to);
  return solved(results, of)
    .map((row) => ({ row, own: numberIn(row, column), other: numberIn(partnerOf(row), column) }))
    .filter(({ own, other }) => Number.isFinite(own + other));
}

interface FourBounds {
  readonly row: Row;
  readonly l: number;
  readonly c: number;
  readonly le: number;
  readonly ce: number;
}

/** The points at which all four bounds converged. An unconverged bound says nothing of its polytope. */
function fourBounds({ rows, pointColumns }: Results): FourBounds[] {
  const groups = groupRows(
    rows.filter(({ status }) => status === "ok"),
    [...pointColumns, "optimizer"],
  );
  return [...groups.values()].flatMap((group) => {
    const [l, c, le, ce] = ["l", "c", "le", "ce"].map((outer) =>
      numberIn(
        group.find(({ method }) => method === `ltrw-${outer}`),
        "log_z",
      ),
    );
    return Number.isFinite(l + c + le + ce) ? [{ row: group[0], l, c, le, ce }] : [];
  });
}

function errorsOfLe(
  results: Results,
  columnOf: (model: string) => string,
  allowed: (row: Row) => number,
  unit: string,
): Finding {
  const models = FIRST_TWO.map((model) => {
    const pairs = paired(
      results,
      { model, method: "ltrw-le" },
      { method: "exact" },
      columnOf(model),
    );
    const errors = pairs.map(({ own, other }) => Math.abs(own - other));
    return { model, errors, holds: pairs.every(({ row }, i) => errors[i] <= allowed(row)) };
  });
  if (models.some(({ errors }) => errors.length === 0)) return NO_DATA;
  const each = models.map(
    ({ model, errors }) => `${format(Math.max(...errors))}${unit} on ${model}`,
  );
  return {
    cases: models.map(({ holds }) => holds),
    text: `The largest error is ${each.join(" and ")}.`,
  };
}

/** How much of CE's gain over L a cheaper bound leaves, where Chain has the given sign. */
function leftOver(
  results: Results,
  sign: number,
  cheaper: (point: FourBounds) => number,
  holds: (part: number) => boolean,
  subject: string,
): Finding {
  const points = fourBounds(results).filter(({ row }) => sign * numberIn(row, "Chain") > 0);
  const nats = points.map((point) => Math.max(0, cheaper(point) - point.ce));
  // Where CE gains next to nothing, there is nothing to leave.
  const parts = points.map(({ l, ce }, i) => (l - ce > 1e-3 ? nats[i] / (l - ce) : 0));
  const cases = parts.map(holds);
  const most = `${format(100 * Math.max(...parts))}% of the gain and ${format(Math.max(...nats))} nats`;
  return { cases, text: `Holds at ${share(cases)} values. ${subject} leaves up to ${most}.` };
}
