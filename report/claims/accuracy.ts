import { groupRows, numberIn, type Results, type ResultRow } from "../results.js";
import { formatNumber as format, modelTitle, styleOf } from "../styles.js";
import {
  type Claim,
  failed,
  type ClaimFinding,
  fourBounds,
  NO_DATA,
  paired,
  share,
  solved,
} from "./claim.js";

const FIRST_TWO = ["complete-graph", "friends-smokers"];

/** The paper's Sections 7.1 to 7.3. */
export const ACCURACY_CLAIMS: readonly Claim[] = [
  {
    claim: "Cycle and exchangeable constraints together (CE) give the tightest of the four bounds.",
    source: "Section 7.3, Figure 5",
    test: "At every point, CE is no higher than L, C and LE, within 1e-7 of log Z.",
    experiment: "bounds",
    exhibits: ["figure-5", "bounds-distance-lovers-smokers", "bounds-distance-clique-cycle"],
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
    source: "Section 7.3, Figure 5",
    test: "On each model, LE is within 0.05 nats per individual of exact at every W.",
    experiment: "bounds",
    exhibits: ["figure-5", "bounds-distance-complete-graph", "bounds-distance-friends-smokers"],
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
    source: "Section 7.2, Figure 4",
    test: "On each model, LE is within 0.01 of the exact P(V) or P(Cancer) at every W.",
    experiment: "marginals",
    exhibits: ["figure-4", "marginals-complete-graph-error", "marginals-friends-smokers-error"],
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
    source: "Section 7.2, Figure 4",
    test: "It does not converge at any W below 2.",
    experiment: "marginals",
    exhibits: ["figure-4", "marginals-friends-smokers"],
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
    source: "Section 7.4",
    test: "It fails at 35% to 65% of them; partly, if at 15% to 85%.",
    experiment: "bounds",
    exhibits: ["bounds-lovers-smokers"],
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
    claim: "On Complete-Graph, LTRW-L and LBP are inaccurate for moderate W.",
    source: "Section 7.2, Figure 4",
    test: "Each is more than 0.05 off the exact P(V) at most values with 0 < |W| ≤ 10.",
    experiment: "marginals",
    exhibits: ["figure-4", "marginals-complete-graph-error"],
    check(results) {
      const methods = ["ltrw-l", "lbp"].map((method) => {
        const where = { model: "complete-graph", method, W: { min: -10, max: 10 } };
        const errors = paired(results, where, { method: "exact" }, "V(x)")
          .filter(({ row }) => numberIn(row, "W") !== 0)
          .map(({ own, other }) => Math.abs(own - other));
        return { method, errors, off: errors.map((error) => error > 0.05) };
      });
      if (methods.some(({ errors }) => errors.length === 0)) return NO_DATA;
      const each = methods.map(
        ({ method, errors, off }) =>
          `${styleOf(method).label} is off at ${share(off)} values, by up to ${format(Math.max(...errors))}.`,
      );
      const cases = methods.map(({ off }) => 2 * off.filter(Boolean).length > off.length);
      return { cases, text: each.join(" ") };
    },
  },
  {
    claim: "On attractive models, all TRW variants and lifted BP give similar results.",
    source: "Section 7.1",
    test: "At every W, the five values of log Z lie within 0.05 nats per individual of each other.",
    experiment: "attractive",
    exhibits: ["attractive-complete-graph-attractive", "attractive-friends-smokers-attractive"],
    check(results) {
      const rows = solved(results, { method: ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce", "lbp"] });
      const points = [...groupRows(rows, results.pointColumns).values()]
        .filter((group) => new Set(group.map(({ method }) => method)).size === 5)
        .map((group) => {
          const values = group.map((row) => numberIn(row, "log_z"));
          const spread = Math.max(...values) - Math.min(...values);
          return { row: group[0], spread, holds: spread <= 0.05 * numberIn(group[0], "domain") };
        });
      const each = [...new Set(points.map(({ row }) => row.model))].map((model) => {
        const own = points.filter(({ row }) => row.model === model);
        const widest = format(Math.max(...own.map(({ spread }) => spread)));
        return `${share(own.map(({ holds }) => holds))} values on ${modelTitle(model)} (spread up to ${widest} nats)`;
      });
      return { cases: points.map(({ holds }) => holds), text: `Holds at ${each.join(" and ")}.` };
    },
  },
];

function errorsOfLe(
  results: Results,
  columnOf: (model: string) => string,
  allowed: (row: ResultRow) => number,
  unit: string,
): ClaimFinding {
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
    ({ model, errors }) => `${format(Math.max(...errors))}${unit} on ${modelTitle(model)}`,
  );
  return {
    cases: models.map(({ holds }) => holds),
    text: `The largest error is ${each.join(" and ")}.`,
  };
}
