import { partnerFinder } from "./partners.js";
import { distinct, groupRows, matches, numberIn, type Results, type ResultRow } from "./results.js";
import { describe, formatNumber } from "./styles.js";
import type { TextTable } from "./tables.js";

/** The experiments that stand beside the paper, in its order. The first five are its own figures and table. */
export const PAPER_EXPERIMENTS = [
  "figure-4",
  "figure-5",
  "table-1",
  "figure-6",
  "figure-7",
  "marginals",
  "bounds",
  "attractive",
  "runtime",
  "ppi-likelihood",
  "ppi-chain",
  "ppi-bounds",
  "scaling",
  "evidence",
];

/** Table 1 of Bui, Huynh and Sontag (UAI 2014): milliseconds at each size. */
const SIZES = [10, 20, 30, 100, 200];
const TABLE_1: Record<string, readonly number[]> = {
  "TRW-L": [138_370, 609_502, 1_525_140],
  "LTRW-L": [3255, 3581, 3438, 1626, 1416],
  "LTRW-LE": [681, 703, 721, 1033, 1307],
};

const shown = (value: number | undefined): string =>
  value && Number.isFinite(value) ? formatNumber(value) : "–";

/** For the runtime experiment: the paper's table, and what lifting gains there and here. Each has a name. */
export function besidePaper(experiment: string, results: Results): [string, TextTable][] {
  const rows = results.rows.filter((row) => matches(row, { model: "complete-graph" }));
  if (experiment !== "runtime" || rows.length === 0) return [];
  const paper = {
    title: "The paper's Table 1 (ms), on other hardware",
    cells: [
      ["Domain size", ...SIZES.map(String)],
      ...Object.entries(TABLE_1).map(([method, times]) => [
        method,
        ...SIZES.map((_, i) => shown(times[i])),
      ]),
    ],
    note: "Frank-Wolfe with Gurobi, in 2014. Compare ratios within one table, not times across the two.",
  };
  return [
    ["paper", paper],
    ["lifting", liftingTable(rows, results)],
  ];
}

function liftingTable(rows: readonly ResultRow[], results: Results): TextTable {
  const ground = rows.filter(({ method }) => method === "trw-l");
  const liftedOf = partnerFinder(results, { method: "ltrw-l" });
  const sizes = [...new Set([...SIZES, ...distinct(ground, "domain").map(Number)])].sort(
    (a, b) => a - b,
  );
  const ours = [...groupRows(ground, ["optimizer"]).values()].map((own) => [
    `Ours, ${describe(own[0], ["optimizer"])}`,
    ...sizes.map((size) => {
      const row = own.find((row) => numberIn(row, "domain") === size);
      return shown(row && numberIn(row, "ms") / numberIn(liftedOf(row), "ms"));
    }),
  ]);
  const paper = sizes
    .map((size) => SIZES.indexOf(size))
    .map((i) => shown(TABLE_1["TRW-L"][i] / TABLE_1["LTRW-L"][i]));
  return {
    title: "Ratio of ground to lifted time: TRW-L / LTRW-L",
    cells: [["Domain size", ...sizes.map(String)], ...ours, ["The paper", ...paper]],
  };
}
