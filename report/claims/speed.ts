import { partnerFinder } from "../partners.js";
import type { Where } from "../presentation.js";
import { numberIn, type Results, type ResultRow } from "../results.js";
import { formatNumber as format } from "../styles.js";
import { type Claim, type ClaimFinding, NO_DATA, paired, share, solved } from "./claim.js";

const OPTIMIZERS = ["frank-wolfe", "newton"];

/** A ratio of two times, which may be off by the factor `noise` either way. */
interface Ratio {
  readonly value: number;
  readonly noise: number;
}

/** The paper's Section 7.4. */
export const SPEED_CLAIMS: readonly Claim[] = [
  {
    claim: "Lifted TRW is orders of magnitude faster than ground TRW.",
    source: "Section 7.4, Table 1",
    test: "Under the paper's Frank-Wolfe, or else under Newton, LTRW-L is at least 10 times faster than TRW-L at every size, and 100 times at some.",
    experiment: "runtime",
    exhibits: ["table-1", "runtime-table", "runtime", "runtime-lifting"],
    check(results) {
      const [paper, newton] = OPTIMIZERS.map((optimizer) =>
        timeRatios(results, { method: "trw-l", optimizer }, { method: "ltrw-l" }),
      );
      const ratios = paper.length > 0 ? paper : newton;
      if (ratios.length === 0) return NO_DATA;
      const hundreds = ratios.map((ratio) => reaches(ratio, 100));
      const atSome = hundreds.includes(true) || (hundreds.includes(undefined) ? undefined : false);
      return {
        cases: [...ratios.map((ratio) => reaches(ratio, 10)), atSome],
        text: `It is ${rangeOf(ratios)} as fast, over ${ratios.length} pairs of cells.`,
      };
    },
  },
  {
    claim: "LE needs fewer Frank-Wolfe iterations than L.",
    source: "Section 7.4, Table 1",
    test: "It needs fewer at every size of the runtime table.",
    experiment: "runtime",
    exhibits: ["runtime"],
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
    claim: "When LBP converges, it is much faster than LTRW.",
    source: "Section 7.4",
    test: "Under the paper's Frank-Wolfe, LTRW-L and LTRW-LE take at least 3 times as long as LBP at every size where LBP converges.",
    experiment: "runtime",
    exhibits: ["runtime-table", "runtime"],
    check(results) {
      const converged = {
        ...results,
        rows: results.rows.filter(({ method, status }) => method !== "lbp" || status === "ok"),
      };
      const [paper, newton] = OPTIMIZERS.map((optimizer) =>
        timeRatios(converged, { method: ["ltrw-l", "ltrw-le"], optimizer }, { method: "lbp" }),
      );
      const sizes = solved(results, { method: "lbp" }).map(({ status }) => status === "ok");
      const beside = newton.length > 0 ? `, and under Newton ${rangeOf(newton)}` : "";
      return {
        cases: paper.map((ratio) => reaches(ratio, 3)),
        text: `LBP converges at ${share(sizes)} sizes. There LTRW takes ${rangeOf(paper)} as long under Frank-Wolfe${beside}.`,
      };
    },
  },
  {
    claim: "LTRW-L gets faster as the domain grows.",
    source: "Section 7.4, Table 1",
    test: "Under Frank-Wolfe, it takes at most 0.8 times as many iterations at the largest size as at the smallest. If they hardly differ, the times decide.",
    experiment: "runtime",
    exhibits: ["table-1", "runtime-table", "runtime"],
    check: (results) => growth(results, "ltrw-l", (work) => work <= 0.8, ""),
  },
  {
    claim: "LTRW-LE gets slowly slower as the domain grows.",
    source: "Section 7.4, Table 1",
    test: "Under Frank-Wolfe, it takes at least 1.25 times as many iterations at the largest size as at the smallest, and grows less than the domain. If they hardly differ, the times decide.",
    experiment: "runtime",
    exhibits: ["table-1", "runtime-table", "runtime"],
    check: (results) =>
      growth(
        results,
        "ltrw-le",
        (work, size) => work >= 1.25 && work < size,
        " The paper's LP has n + 1 variables per cluster, and ours takes only the few violated facets of the same polygon, whatever n is.",
      ),
  },
];

/** Below a millisecond, a median moves up to twofold from run to run, whatever its samples say. */
function noiseOf(row: ResultRow): number {
  const ms = numberIn(row, "ms");
  return Math.max(ms < 1 ? 2 : 1, 1 + (3 * numberIn(row, "ms_mad")) / ms || 1);
}

function ratioOf(row: ResultRow, other: ResultRow): Ratio {
  return {
    value: numberIn(row, "ms") / numberIn(other, "ms"),
    noise: noiseOf(row) * noiseOf(other),
  };
}

function timeRatios(results: Results, of: Where, to: Where): Ratio[] {
  const partnerOf = partnerFinder(results, to);
  return solved(results, of)
    .map((row) => ratioOf(row, partnerOf(row) ?? {}))
    .filter(({ value }) => value > 0 && value < Infinity);
}

/** A test's answer, if it is the same across the ratio's noise. */
function despiteNoise(
  { value, noise }: Ratio,
  holds: (ratio: number) => boolean,
): boolean | undefined {
  const answers = new Set([value / noise, value, value * noise].map(holds));
  return answers.size === 1 ? answers.has(true) : undefined;
}

function reaches(ratio: Ratio, least: number): boolean | undefined {
  return despiteNoise(ratio, (value) => value >= least);
}

function rangeOf(ratios: readonly Ratio[]): string {
  const values = ratios.map(({ value }) => value);
  return `${format(Math.min(...values))} to ${format(Math.max(...values))} times`;
}

/** Compares the largest domain with the smallest, by the ratios of their work and of their sizes. */
function growth(
  results: Results,
  method: string,
  holds: (work: number, size: number) => boolean,
  remark: string,
): ClaimFinding {
  const rows = solved(results, { method, optimizer: "frank-wolfe" })
    .filter((row) => numberIn(row, "ms") > 0 && numberIn(row, "domain") > 0)
    .sort((a, b) => numberIn(a, "domain") - numberIn(b, "domain"));
  const [first, last] = [rows.at(0), rows.at(-1)];
  if (!first || !last || first.domain === last.domain) return NO_DATA;
  const [iterations, size] = ["iterations", "domain"].map(
    (column) => numberIn(last, column) / numberIn(first, column),
  );
  const work =
    iterations <= 0.8 || iterations >= 1.25
      ? { value: iterations, noise: 1 }
      : ratioOf(last, first);
  const at = (row: ResultRow): string =>
    `${format(numberIn(row, "ms"))} ms at n = ${row.domain} (iterations: ${row.iterations})`;
  return {
    cases: [despiteNoise(work, (ratio) => holds(ratio, size))],
    text: `It takes ${at(first)}, and ${at(last)}.${remark}`,
  };
}
