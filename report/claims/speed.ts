import { numberIn, type Results, type Row } from "../results.js";
import { formatNumber as format } from "../styles.js";
import { ratiosOf } from "../tables.js";
import { type Claim, type Finding, NO_DATA, paired, share, solved } from "./claim.js";

/** The paper's Section 7.4. */
export const SPEED_CLAIMS: readonly Claim[] = [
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
    claim: "When LBP converges, it is much faster than LTRW.",
    test: "Under the paper's Frank-Wolfe, LTRW-L and LTRW-LE take at least 3 times as long as LBP at every size where LBP converges.",
    experiment: "runtime",
    check(results) {
      const converged = {
        ...results,
        rows: results.rows.filter(({ method, status }) => method !== "lbp" || status === "ok"),
      };
      const [paper, newton] = ["frank-wolfe", "newton"].map((optimizer) =>
        ratiosOf(
          { value: "ms", of: { method: ["ltrw-l", "ltrw-le"], optimizer }, to: { method: "lbp" } },
          converged,
        ),
      );
      const range = (ratios: readonly number[]): string =>
        `${format(Math.min(...ratios))} to ${format(Math.max(...ratios))} times`;
      const sizes = solved(results, { method: "lbp" }).map(({ status }) => status === "ok");
      const beside = newton.length > 0 ? `, and under Newton ${range(newton)}` : "";
      return {
        cases: paper.map((ratio) => ratio >= 3),
        text: `LBP converges at ${share(sizes)} sizes. There LTRW takes ${range(paper)} as long under Frank-Wolfe${beside}.`,
      };
    },
  },
  {
    claim: "LTRW-L gets faster as the domain grows.",
    test: "Under Frank-Wolfe, it takes at most 0.8 times as long at the largest size as at the smallest.",
    experiment: "runtime",
    check: (results) => growth(results, "ltrw-l", (time) => time <= 0.8, ""),
  },
  {
    claim: "LTRW-LE gets slowly slower as the domain grows.",
    test: "Under Frank-Wolfe, it takes at least 1.25 times as long at the largest size as at the smallest, and grows less than the domain.",
    experiment: "runtime",
    check: (results) =>
      growth(
        results,
        "ltrw-le",
        (time, size) => time >= 1.25 && time < size,
        " Our form of the constraints decides this: the paper's LP has n + 1 variables per cluster, and ours takes only the few violated facets of the same polygon, whatever n is.",
      ),
  },
];

/** Compares the largest domain with the smallest, by the ratios of their times and of their sizes. */
function growth(
  results: Results,
  method: string,
  holds: (time: number, size: number) => boolean,
  remark: string,
): Finding {
  const rows = solved(results, { method, optimizer: "frank-wolfe" })
    .filter((row) => numberIn(row, "ms") > 0 && numberIn(row, "domain") > 0)
    .sort((a, b) => numberIn(a, "domain") - numberIn(b, "domain"));
  const [first, last] = [rows.at(0), rows.at(-1)];
  if (!first || !last || first.domain === last.domain) return NO_DATA;
  const ratio = (column: string): number => numberIn(last, column) / numberIn(first, column);
  const at = (row: Row): string =>
    `${format(numberIn(row, "ms"))} ms at n = ${row.domain} (iterations: ${row.iterations})`;
  return {
    cases: [holds(ratio("ms"), ratio("domain"))],
    text: `It takes ${at(first)}, and ${at(last)}.${remark}`,
  };
}
