// Two methods that the package does not have. A test passes them to the tasks in a table.
import { NETWORK } from "../../dist/solver/engines/network.js";
import {
  advance,
  entryAt,
  entryCount,
  factorCount,
  valueCount,
  valueStarts,
} from "../../dist/solver/engines/network/graph/network.js";
import {
  expectedCountsOf,
  scoreOfWorld,
  scoresOf,
} from "../../dist/solver/engines/network/graph/scores.js";

const DONE = { gap: 0, converged: true, iterations: 0 };

function enumerate(network, weights, wants) {
  const { sizes } = network;
  const { tables, constant } = scoresOf(network, weights);
  const [marginals, entries] = [
    new Float64Array(valueCount(sizes)),
    new Float64Array(entryCount(network)),
  ];
  const values = new Int32Array(sizes.length);
  let [Z, world] = [0, { score: -Infinity }];
  do {
    const score = scoreOfWorld(network, tables, values);
    if (constant + score > world.score) world = { score: constant + score, values: values.slice() };
    Z += Math.exp(score);
    values.forEach((x, v) => (marginals[valueStarts(sizes)[v] + x] += Math.exp(score)));
    for (let f = 0; f < factorCount(network); f++) {
      entries[entryAt(network, f, values)] += Math.exp(score);
    }
  } while (advance(values, [...sizes.keys()], sizes));
  if (wants === "world") return { ...DONE, logZ: world.score, world };
  const expectedCounts = () =>
    expectedCountsOf(
      network,
      entries.map((mass) => mass / Z),
      weights.length,
    );
  return {
    ...DONE,
    logZ: constant + Math.log(Z),
    marginals: marginals.map((mass) => mass / Z),
    expectedCounts,
  };
}

/** Visits every world, and claims to do so for next to nothing. */
export const toy = {
  kind: "exact",
  takes: [],
  routes: [
    {
      on: NETWORK,
      name: "enumerating",
      gives: ["logZ", "marginals", "gradient", "world"],
      price: ({ network }) => (network.sizes.length <= 12 ? 1 : Infinity),
      prepare:
        ({ network }, { wants }) =>
        (weights) =>
          enumerate(network, weights, wants),
    },
  ],
};

/** No world scores more than the constant. It has no gradient. */
export const crude = {
  kind: "upper",
  takes: [],
  routes: [
    {
      on: NETWORK,
      name: "counting worlds",
      gives: ["logZ", "marginals"],
      price: () => 1,
      prepare:
        ({ network }) =>
        (weights) => ({
          ...DONE,
          logZ: network.sizes.reduce(
            (all, size) => all + Math.log(size),
            scoresOf(network, weights).constant,
          ),
          marginals: [...network.sizes].flatMap((size) => Array(size).fill(1 / size)),
        }),
    },
  ],
};
