// Random networks in the UAI format, and their sums by brute force. Nothing here uses the solver.
import { seeded } from "./random-models.js";

export function uaiText(sizes, factors) {
  return [
    "MARKOV",
    sizes.length,
    sizes.join(" "),
    factors.length,
    ...factors.map(({ scope }) => [scope.length, ...scope].join(" ")),
    ...factors.map(({ table }) => `${table.length}\n${table.join(" ")}`),
  ].join("\n");
}

/** `zeros` is the chance of an impossible entry, and `values` the most values of a variable. */
export function randomNetwork(
  seed,
  { variables = 8, values = 3, density = 2, zeros = 0, spread = 2 } = {},
) {
  const random = seeded(seed);
  const sizes = Array.from({ length: variables }, () => 2 + random.below(values - 1));
  const factors = Array.from({ length: Math.round(density * variables) }, () => {
    const scope = [
      ...new Set(Array.from({ length: 1 + random.below(3) }, () => random.below(variables))),
    ];
    const length = scope.reduce((entries, v) => entries * sizes[v], 1);
    const table = Array.from({ length }, () =>
      random() < zeros ? 0 : Math.exp(spread * (2 * random() - 1)),
    );
    return { scope, table };
  });
  return { text: uaiText(sizes, factors), sizes, factors };
}

/** An Ising model on the given edges, with fields and couplings drawn from ±1 and ±`spread`. */
export function ising(variables, edges, seed, spread = 1) {
  const random = seeded(seed);
  const weight = (most) => Math.exp(most * (2 * random() - 1));
  const sizes = Array(variables).fill(2);
  const factors = [
    ...sizes.map((_, v) => ({ scope: [v], table: [1, weight(1)] })),
    ...edges.map((scope) => {
      const agree = weight(spread);
      return { scope, table: [agree, 1 / agree, 1 / agree, agree] };
    }),
  ];
  return { text: uaiText(sizes, factors), sizes, factors };
}

export function grid(rows, columns, seed, spread) {
  const edges = [];
  for (let v = 0; v < rows * columns; v++) {
    if ((v + 1) % columns > 0) edges.push([v, v + 1]);
    if (v + columns < rows * columns) edges.push([v, v + columns]);
  }
  return ising(rows * columns, edges, seed, spread);
}

/** log Z, the best score, and the marginals under the keys `Xi(v)`. `observed` has values by variable. */
export function sumNetwork({ sizes, factors }, observed = {}) {
  const world = sizes.map(() => 0);
  const visited = [];
  (function visit(v) {
    if (v === sizes.length) {
      const entry = (scope) => scope.reduce((at, u) => at * sizes[u] + world[u], 0);
      const score = factors.reduce(
        (all, { scope, table }) => all + Math.log(table[entry(scope)]),
        0,
      );
      if (score > -Infinity) visited.push([score, [...world]]);
      return;
    }
    for (world[v] = 0; world[v] < sizes[v]; world[v]++) {
      if ((observed[v] ?? world[v]) === world[v]) visit(v + 1);
    }
  })(0);
  const best = visited.reduce((top, [score]) => Math.max(top, score), -Infinity);
  const total = visited.reduce((all, [score]) => all + Math.exp(score - best), 0);
  const masses = sizes.map((size) => Array(size).fill(0));
  for (const [score, values] of visited) {
    values.forEach((x, v) => (masses[v][x] += Math.exp(score - best) / total));
  }
  const marginals = Object.fromEntries(
    masses.flatMap((own, v) => own.map((p, x) => [`X${v}(${x})`, p])),
  );
  return { logZ: best + Math.log(total), best, marginals };
}
