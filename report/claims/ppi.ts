import { distinct, groupRows, numberIn, type Results, type ResultRow } from "../results.js";
import { formatNumber as format, styleOf } from "../styles.js";
import {
  type Claim,
  failed,
  type ClaimFinding,
  fourBounds,
  type FourBounds,
  NO_DATA,
  share,
  solved,
} from "./claim.js";

/** The paper's Section 7.5, and its supplement. */
export const PPI_CLAIMS: readonly Claim[] = [
  {
    claim:
      "On PPI, LBP's estimate of the likelihood has several local optima, and TRW's bound has one.",
    source: "Section 7.5, Figure 6",
    test: "At least two points of the grid beat their eight neighbours under LBP, and only one does under CE. Points where LBP does not converge count, as a learner would meet them.",
    experiment: "ppi-likelihood",
    exhibits: ["ppi-likelihood-lbp"],
    check(results) {
      const [lbp, ce] = landscapes(results);
      if (lbp.length < 9 || ce.length < 9) return NO_DATA;
      const [own, bound] = [lbp, ce].map(localOptima);
      const settled = own.filter((row) => !failed(row)).length;
      return {
        cases: [own.length >= 2 && bound.length === 1],
        text: `LBP has ${own.length}, and converges at ${settled} of them; CE has ${bound.length}. LBP fails to converge at ${share(lbp.map(failed))} points.`,
      };
    },
  },
  {
    claim: "On PPI, TRW's likelihood has a significantly smaller range than LBP's.",
    source: "Section 7.5, Figure 6",
    test: "Over the grid, LBP's highest value less its lowest is at least 1.5 times CE's.",
    experiment: "ppi-likelihood",
    exhibits: ["figure-6", "ppi-likelihood", "ppi-likelihood-lbp"],
    check(results) {
      const [lbp, ce] = landscapes(results).map((rows) => rows.map(likelihood));
      if (lbp.length < 9 || ce.length < 9) return NO_DATA;
      const [own, bound] = [lbp, ce].map((values) => Math.max(...values) - Math.min(...values));
      return {
        cases: [own >= 1.5 * bound],
        text: `LBP's estimate spans ${format(own)} nats, and CE's bound ${format(bound)}.`,
      };
    },
  },
  {
    claim: "On PPI, every method's likelihood falls suddenly for positive Chain.",
    source: "Section 7.5, Figure 6",
    test: "For each method, the steepest fall between neighbouring positive values of Chain is at least 10 times the steepest slope at negative ones.",
    experiment: "ppi-chain",
    exhibits: ["ppi-chain"],
    check(results) {
      const methods = [...groupRows(solved(results, {}), ["method"]).values()].flatMap((rows) => {
        const slopes = slopesAlongChain(rows);
        const before = slopes.filter(({ chain }) => chain <= 0).map(({ slope }) => Math.abs(slope));
        const after = slopes.filter(({ chain }) => chain > 0);
        if (before.length === 0 || after.length === 0) return [];
        const cliff = after.find(({ slope }) => -slope >= 10 * Math.max(...before));
        return [{ label: styleOf(rows[0].method).label, cliff }];
      });
      const each = methods.map(({ label, cliff }) =>
        cliff ? `${label} falls by Chain = ${cliff.chain}` : `${label} does not fall`,
      );
      return {
        cases: methods.map(({ cliff }) => cliff !== undefined),
        text: `${each.join(", ")}.`,
      };
    },
  },
  {
    claim: "On PPI with negative Chain, the combination CE is crucial.",
    source: "Supplement, Figure 7",
    test: "The better of C and LE alone leaves at least a tenth of CE's gain over L.",
    experiment: "ppi-bounds",
    exhibits: ["figure-7", "ppi-bounds-negative"],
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
    source: "Supplement, Figure 7",
    test: "LE leaves less than a tenth of CE's gain over L.",
    experiment: "ppi-bounds",
    exhibits: ["figure-7", "ppi-bounds-positive"],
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

function likelihood(row: ResultRow | undefined): number {
  return numberIn(row, "log_likelihood");
}

/** The rows of LBP, and those of CE. */
function landscapes(results: Results): ResultRow[][] {
  return ["lbp", "ltrw-ce"].map((method) =>
    solved(results, { method }).filter((row) => Number.isFinite(likelihood(row))),
  );
}

/** The points of the grid over Chain and Triangle that beat all their neighbours. */
function localOptima(rows: readonly ResultRow[]): ResultRow[] {
  const [across, down] = ["Chain", "Triangle"].map((column) => {
    const values = distinct(rows, column).sort((a, b) => Number(a) - Number(b));
    return (row: ResultRow): number => values.indexOf(row[column]);
  });
  const grid = new Map(rows.map((row) => [`${across(row)} ${down(row)}`, row]));
  const around = (row: ResultRow): ResultRow[] =>
    [-1, 0, 1].flatMap((i) =>
      [-1, 0, 1].map((j) => grid.get(`${across(row) + i} ${down(row) + j}`) ?? row),
    );
  return [...grid.values()].filter((row) =>
    around(row).every((other) => other === row || likelihood(other) < likelihood(row)),
  );
}

/** The likelihood's slope on the way to each value of Chain from the one below it. */
function slopesAlongChain(rows: readonly ResultRow[]): { chain: number; slope: number }[] {
  const chain = (row: ResultRow): number => numberIn(row, "Chain");
  const sorted = rows.toSorted((a, b) => chain(a) - chain(b));
  return sorted
    .slice(1)
    .map((row, i) => ({
      chain: chain(row),
      slope: (likelihood(row) - likelihood(sorted[i])) / (chain(row) - chain(sorted[i])),
    }))
    .filter(({ slope }) => Number.isFinite(slope));
}

/** How much of CE's gain over L a cheaper bound leaves, where Chain has the given sign. */
function leftOver(
  results: Results,
  sign: number,
  cheaper: (point: FourBounds) => number,
  holds: (part: number) => boolean,
  subject: string,
): ClaimFinding {
  const points = fourBounds(results).filter(({ row }) => sign * numberIn(row, "Chain") > 0);
  const nats = points.map((point) => Math.max(0, cheaper(point) - point.ce));
  // Where CE gains next to nothing, there is nothing to leave.
  const parts = points.map(({ l, ce }, i) => (l - ce > 1e-3 ? nats[i] / (l - ce) : 0));
  const cases = parts.map(holds);
  const most = `${format(100 * Math.max(...parts))}% of the gain and ${format(Math.max(...nats))} nats`;
  return { cases, text: `Holds at ${share(cases)} values. ${subject} leaves up to ${most}.` };
}
