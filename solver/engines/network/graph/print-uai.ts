import { factorCount, scopeOf, type Structure } from "./network.js";

/** A double holds exp(−708). A table that spans more is written as several equal factors, up to a few. */
const [SPAN, MOST_COPIES] = [600, 16];

/** The `MARKOV` file of a network without long clauses, whose tables are logarithms of at most 0. */
export function printUai(structure: Structure, scores: Float64Array): string {
  const { sizes, tableStart } = structure;
  const [scopes, tables]: string[][] = [[], []];
  for (let f = 0; f < factorCount(structure); f++) {
    const own = scores.subarray(tableStart[f], tableStart[f + 1]);
    const span = own.reduce(
      (most, score) => (score > -Infinity ? Math.max(most, -score) : most),
      1,
    );
    const copies = span <= SPAN * MOST_COPIES ? Math.ceil(span / SPAN) : 1;
    const scope = scopeOf(structure, f);
    for (let copy = 0; copy < copies; copy++) {
      scopes.push(`${scope.length} ${scope.join(" ")}\n`);
      tables.push(
        `\n${own.length}\n${Array.from(own, (score) => exponential(score / copies)).join(" ")}\n`,
      );
    }
  }
  // Other readers take no file without a variable.
  if (sizes.length === 0) return "MARKOV\n1\n2\n1\n1 0\n\n2\n1 0\n";
  return `MARKOV\n${sizes.length}\n${sizes.join(" ")}\n${scopes.length}\n${scopes.join("")}${tables.join("")}`;
}

/** exp(score) in decimal, with an exponent of any size. */
function exponential(score: number): string {
  if (score >= -SPAN || score === -Infinity) return String(Math.exp(score));
  const exponent = Math.floor(score / Math.LN10);
  return `${Math.exp(score - exponent * Math.LN10)}e${exponent}`;
}
