// Sets the price of each route beside its measured time, so that a wrong price can be seen and retuned. A route that
// improves with time is left out, as its price is only that of a first answer.
import { bounds, mostProbable, parseModel, parseUai, query } from "lifted-trw";
import { BUILT_IN } from "../../dist/solver/methods/table.js";
import { STEPS_PER_SECOND } from "../../dist/solver/support/thresholds.js";
import { grid } from "../support/random-networks.js";
import { bundled } from "../support/reference.js";

const GRAPH = "E(t, t)\n!E(x, x).\nE(x, y) => E(y, x).";
const QUESTIONS = [
  ...[5, 30, 300].flatMap((domain) => [
    [bundled("friends-smokers"), { domain: 10 * domain, params: { W: 1 } }],
    [bundled("clique-cycle"), { domain, params: { W: 0.1 } }],
    [bundled("lovers-smokers"), { domain, params: { W: -1 } }],
    [bundled("ppi"), { domain, params: { Edge: -3.5, Chain: -0.08, Triangle: 0.05 } }],
    [parseModel(`${GRAPH}\nEXIST=2 y E(x, y).`), { domain }],
  ]),
  ...[12, 18, 30].map((side) => [parseUai(grid(side, side, 1).text), {}]),
];
/** A shorter run is mostly the compiler warming up. */
const LEAST_MS = 20;

const ratios = new Map();
function onStep({ method, route, price, ms }) {
  const isAnytime = BUILT_IN.get(method).routes.some((own) => own.name === route && own.isAnytime);
  if (isAnytime || !price || !(ms >= LEAST_MS)) return;
  const key = `${method}, ${route}`;
  ratios.set(key, [...(ratios.get(key) ?? []), ms / 1000 / (price / STEPS_PER_SECOND)]);
}

for (const [model, options] of QUESTIONS) {
  for (const task of [query, bounds, mostProbable]) {
    await task(model, { ...options, steps: 5e8, onStep }).catch(() => undefined);
  }
}
console.log("Measured time over priced time");
console.table(
  [...ratios].map(([route, all]) => {
    const sorted = all.sort((a, b) => a - b).map((ratio) => Number(ratio.toPrecision(2)));
    return {
      route,
      runs: all.length,
      least: sorted[0],
      median: sorted[all.length >> 1],
      most: sorted.at(-1),
    };
  }),
);
