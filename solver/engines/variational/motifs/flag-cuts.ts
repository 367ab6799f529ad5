import {
  collect,
  type Cut,
  evaluate,
  type LinearForm,
  type Separator,
} from "../../../optimize/program.js";
import { maximum } from "../../../support/numeric.js";
import { eigenvectorsBelow, momentCut, type MomentMatrix } from "../polytope/moment-cuts.js";
import type { MotifTable } from "./motif-table.js";
import { rowsOf } from "./motifs.js";

/** A matrix with a unit diagonal is cut only where an eigenvalue is below this. */
const NEGATIVE = -1e-7;

/**
 * Razborov's flags. Fix r roots with the motif h, and let K_s count the others whose links to them are s. The matrix
 * E[1(h) K_s K_t] is linear in the table and positive semidefinite, so each eigenvector of a negative eigenvalue is a cut.
 * `entryOf` gives the entry of each of the table's forms, or −1 if that is 0.
 */
export function flagCuts(table: MotifTable, entryOf: (form: number) => number): Separator {
  const { blockGraph, levels } = table;
  const entry = (form: number | undefined): number => (form === undefined ? -1 : entryOf(form));
  const matrices = levels.slice(0, -2).flatMap(({ size: roots, classes }) =>
    classes.map(({ links }): LinearForm[][] => {
      const rows = rowsOf(blockGraph, roots).filter(
        (row) => entry(table.whole([...links, ...row], roots + 1)) >= 0,
      );
      // In shares of the N others: E[K_s K_t] / N² = P(s, t) (1 − 1/N) + [s = t] P(s) / N.
      const itself = 1 / (blockGraph.members - roots);
      return rows.map((s) =>
        rows.map((t) => {
          const terms: [number, number][] = [
            [entry(table.open([...links, ...s, ...t], roots + 2)), 1 - itself],
            [entry(table.whole([...links, ...s], roots + 1)), s === t ? itself : 0],
          ];
          return collect(terms.filter(([place]) => place >= 0));
        }),
      );
    }),
  );
  const separator: Separator = (entries, tolerance) =>
    matrices
      .flatMap((moments, m) =>
        moments.length > 1 ? cutsOf(moments, entries, `flag ${blockGraph.block} ${m}`) : [],
      )
      .filter((cut) => evaluate(cut, entries) < -tolerance);
  return Object.assign(separator, { endless: true });
}

/** Masses differ by many orders of magnitude, so the matrix is scaled to a unit diagonal first. */
function cutsOf(moments: MomentMatrix, entries: Float64Array, name: string): Cut[] {
  const scales = moments.map((row, i) => Math.max(1e-300, evaluate(row[i], entries)) ** -0.5);
  const matrix = moments.map((row, i) =>
    row.map((form, j) => evaluate(form, entries) * scales[i] * scales[j]),
  );
  return eigenvectorsBelow(matrix, NEGATIVE).map((scaled) => {
    const vector = scaled.map((value, i) => value * scales[i]);
    const longest = maximum(vector.map(Math.abs));
    const a = vector.map((value) => value / longest);
    return momentCut(name, moments, a);
  });
}
