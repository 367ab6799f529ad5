import { collect, evaluate, type LinearForm, type Separator } from "../../../optimize/program.js";
import { range } from "../../../support/numeric.js";
import { eigenvectorsBelow, momentCut } from "./moment-cuts.js";

/** The blocks of one group, whose individuals each have one of a few types. */
export interface TypedGroup {
  readonly sizes: readonly number[];
  readonly types: readonly number[];
  /** The entry for P(U_x = t), or −1 if it is zero, for x in block b. */
  readonly single: (b: number, t: number) => number;
  /** The entry for P(U_x = t, U_y = s), or −1, for distinct x in block b and y in block c. */
  readonly pair: (b: number, t: number, c: number, s: number) => number;
}

/**
 * E[(Σ a_t K_t)²] ≥ 0, where K_t counts the individuals of type t. So the matrix E[K_t K_s] is
 * positive semidefinite, and each eigenvector of a negative eigenvalue is a violated cut.
 */
export function varianceCuts({ sizes, types, single, pair }: TypedGroup): Separator {
  const labels = sizes.flatMap((_, b) =>
    range(types[b]).flatMap((t) => (single(b, t) < 0 ? [] : [{ b, t }])),
  );
  // In shares of each block: E[K_t K_s] / n² = P(t, s) (1 − 1/n) + [t = s] P(t) / n.
  const moments = labels.map(({ b, t }) =>
    labels.map(({ b: c, t: s }): LinearForm => {
      const itself = b === c ? 1 / sizes[b] : 0;
      const terms: [number, number][] = [
        [pair(b, t, c, s), 1 - itself],
        [single(b, t), t === s ? itself : 0],
      ];
      return collect(terms.filter(([entry]) => entry >= 0));
    }),
  );
  // These cuts never run out, so those that are worth less than about 10⁻³ nats are left.
  const floor = Math.max(1e-12, 1e-3 / Math.max(...sizes) ** 2);

  const separator: Separator = (entries, tolerance) => {
    const matrix = moments.map((row) => row.map((form) => evaluate(form, entries)));
    return eigenvectorsBelow(matrix, -Math.max(tolerance, floor)).map((a) =>
      momentCut(`variance ${labels.length}`, moments, a),
    );
  };
  return Object.assign(separator, { endless: true });
}
