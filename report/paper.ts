import type { TextTable } from "./tables.js";

/** Table 1 of Bui, Huynh and Sontag (UAI 2014). */
export const PAPER_RUNTIME: TextTable = {
  title: "The paper's Table 1 (ms), on other hardware",
  cells: [
    ["Domain size", "10", "20", "30", "100", "200"],
    ["TRW-L", "138,370", "609,502", "1,525,140", "–", "–"],
    ["LTRW-L", "3,255", "3,581", "3,438", "1,626", "1,416"],
    ["LTRW-LE", "681", "703", "721", "1,033", "1,307"],
  ],
  note: "Frank-Wolfe with Gurobi, in 2014. Compare ratios within one table, not times across the two.",
};
