import * as assert from "uvu/assert";
import { worldScores } from "./random-models.js";

/** The probability of each world of a model, whose bit i is atom i. */
export function distributionOf(model) {
  const scores = worldScores(model);
  const top = scores.reduce((a, b) => Math.max(a, b));
  const weights = scores.map((score) => Math.exp(score - top));
  const total = weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight / total);
}

/** The number of a world, from the names of its true unobserved atoms. */
export function numberOf({ atoms, facts }, trues) {
  return atoms.reduce(
    (world, atom, i) => world + (trues.includes(atom) || facts.get(atom) ? 2 ** i : 0),
    0,
  );
}

/**
 * Pearson's test of drawn worlds against their probabilities, which a right sampler fails once in 30,000 times. Worlds are
 * pooled, the likeliest first, into cells that expect at least ten draws.
 */
export function fitsDistribution(worlds, probabilities, label) {
  const seen = new Map();
  for (const world of worlds) {
    assert.ok(probabilities[world] > 0, `${label}: the impossible world ${world} was drawn`);
    seen.set(world, (seen.get(world) ?? 0) + 1);
  }
  const cells = [{ expected: 0, count: 0 }];
  for (const world of [...probabilities.keys()].sort(
    (a, b) => probabilities[b] - probabilities[a],
  )) {
    if (cells.at(-1).expected >= 10) cells.push({ expected: 0, count: 0 });
    cells.at(-1).expected += probabilities[world] * worlds.length;
    cells.at(-1).count += seen.get(world) ?? 0;
  }
  const last = cells.length > 1 ? cells.pop() : { expected: 0, count: 0 };
  cells.at(-1).expected += last.expected;
  cells.at(-1).count += last.count;
  const statistic = cells.reduce(
    (all, { expected, count }) => all + (count - expected) ** 2 / expected,
    0,
  );
  // The cube root of a chi-squared variable over its degrees of freedom is nearly normal (Wilson and Hilferty).
  const freedom = Math.max(1, cells.length - 1);
  const z = (Math.cbrt(statistic / freedom) - 1 + 2 / (9 * freedom)) / Math.sqrt(2 / (9 * freedom));
  assert.ok(
    z < 4,
    `${label}: chi-squared is ${statistic.toFixed(0)} on ${freedom} degrees of freedom`,
  );
}
