import { partnerFinder } from "../partners.js";
import type { Where } from "../presentation.js";
import { groupRows, matches, numberIn, type Results, type ResultRow } from "../results.js";

/** Whether the claim holds in each case that it covers, and the numbers behind that. */
export interface ClaimFinding {
  /** Undefined where the measurements cannot tell. */
  readonly cases: readonly (boolean | undefined)[];
  readonly text: string;
}

export interface Claim {
  readonly claim: string;
  /** Where the paper makes it. */
  readonly source: string;
  readonly test: string;
  /** The experiment whose rows judge it. */
  readonly experiment: string;
  /** The names of the figures and tables that show it. */
  readonly exhibits: readonly string[];
  /** Returns no cases if its data is missing. */
  readonly check: (results: Results) => ClaimFinding;
}

export const NO_DATA: ClaimFinding = { cases: [], text: "" };

export function share(cases: readonly boolean[]): string {
  return `${cases.filter(Boolean).length} of ${cases.length}`;
}

export function failed({ status }: ResultRow): boolean {
  return status === "not-converged";
}

export function solved({ rows }: Results, where: Where): ResultRow[] {
  return rows.filter((row) => matches(row, { ...where, status: ["ok", "not-converged"] }));
}

export function paired(
  results: Results,
  of: Where,
  to: Where,
  column: string,
): { row: ResultRow; own: number; other: number }[] {
  const partnerOf = partnerFinder(results, to);
  return solved(results, of)
    .map((row) => ({ row, own: numberIn(row, column), other: numberIn(partnerOf(row), column) }))
    .filter(({ own, other }) => Number.isFinite(own + other));
}

export interface FourBounds {
  readonly row: ResultRow;
  readonly l: number;
  readonly c: number;
  readonly le: number;
  readonly ce: number;
}

/** The points at which all four bounds converged. An unconverged bound says nothing of its polytope. */
export function fourBounds({ rows, pointColumns }: Results): FourBounds[] {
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
