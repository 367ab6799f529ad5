import { NETWORK } from "../../engines/network.js";
import type { Component } from "../../engines/network/component.js";
import {
  factorCount,
  hasHardEntries,
  isBoolean,
  type Network,
} from "../../engines/network/graph/network.js";
import { expectedCountsOf, scoresOf } from "../../engines/network/graph/scores.js";
import { edgesOf, TreeMessages } from "../../engines/network/graph/tree-messages.js";
import { addForest, packForests } from "../../engines/variational/trees/packing.js";
import { anderson } from "../../optimize/anderson.js";
import { newton } from "../../optimize/newton.js";
import type { Budget } from "../../support/budget.js";
import { listsOf } from "../../support/collections.js";
import { UnsupportedError } from "../../support/errors.js";
import { range, roundingAllowance } from "../../support/numeric.js";
import { LARGE_GRAPH } from "../../support/thresholds.js";
import type { Outcome, Route } from "../method.js";

/** The wanted gap, relative to max(1, |log Z|), as under Newton. */
const TOLERANCE = 1e-9;
const MAX_SWEEPS = 1500;
/** For the step in ρ: the sweeps that judge the edges, the levels that they are sorted into, and its length. */
const [ROUGH_SWEEPS, LEVELS, STEP] = [4, 1024, 0.15];

/** TRW on the local polytope by message passing, for a large Boolean pairwise model without symmetry or hard formulas. */
export const byMessages: Route<Component> = {
  on: NETWORK,
  name: "passing messages",
  gives: ["logZ", "marginals", "gradient"],
  takesWhole(model, { optimizer, rho }) {
    if (optimizer !== newton || rho !== "uniform" || (model.isSymmetric && !model.isShattered)) {
      return false;
    }
    const { features, model: declared } = model.theory;
    if (!declared.tables && features.some(({ hard }) => hard)) return false;
    return model.groundings() > LARGE_GRAPH && model.groundings() < Infinity;
  },
  prepare({ network }, { wants, maxIterations = MAX_SWEEPS, budget: preparing }) {
    const ends = isPlain(network) ? edgesOf(network) : undefined;
    if (!ends || ends.length / 2 <= LARGE_GRAPH) {
      throw new UnsupportedError("messages take only large graphs of Boolean pairs");
    }
    preparing.report({ stage: "finding edge appearances" });
    const rho = packForests(network.sizes.length, ends);
    if (rho.includes(0)) throw new UnsupportedError("an edge in no forest has infinite messages");

    return (weights, budget) => {
      const { tables, constant, magnitude } = scoresOf(network, weights);
      const solverAt = (rho: Float64Array): TreeMessages =>
        new TreeMessages(network, tables, ends, rho, budget);
      // Learning needs one ρ for all weights.
      const messages = solverAt(
        wants === "gradient" ? rho : informed(rho, network.sizes.length, ends, solverAt(rho)),
      );
      const { logZ, ...outcome } = converge(messages, constant, maxIterations, budget);
      const { marginals, entries } = messages.beliefs();
      return {
        ...outcome,
        logZ: constant + logZ + roundingAllowance(magnitude),
        marginals,
        expectedCounts: () => expectedCountsOf(network, entries, weights.length),
      };
    };
  },
};

function isPlain(network: Network): boolean {
  const { scopeStart, fails } = network;
  const isPairwise = range(factorCount(network)).every(
    (f) => scopeStart[f + 1] - scopeStart[f] <= 2,
  );
  return isPairwise && fails.length === 0 && !hasHardEntries(network) && isBoolean(network);
}

/** One step of conditional gradient: the bound falls fastest towards the forest of most mutual information. */
function informed(
  rho: Float64Array,
  nodes: number,
  ends: Int32Array,
  rough: TreeMessages,
): Float64Array {
  for (let sweep = 0; sweep < ROUGH_SWEEPS; sweep++) rough.sweep();
  const { information } = rough.beliefs();
  const level = (edge: number): number =>
    Math.max(0, Math.min(LEVELS - 1, Math.floor(-32 * Math.log(information[edge] + 1e-12))));
  const forest = new Int32Array(rho.length);
  addForest(
    forest,
    nodes,
    ends,
    listsOf(LEVELS, (visit) => forest.forEach((_, edge) => visit(level(edge) || 0, edge))).items,
  );
  return rho.map((share, edge) => share + STEP * (forest[edge] - share));
}

/** Sweeps until the certified gap is small. The bound holds wherever that stops. */
function converge(trw: TreeMessages, constant: number, most: number, budget: Budget): Outcome {
  const { messages } = trw;
  const before = messages.slice();
  const mix = anderson(messages.length);
  let logZ = trw.bound();
  const wanted = (): number => TOLERANCE * Math.max(1, Math.abs(constant + logZ));
  budget.report({ stage: "passing messages" });
  for (let iterations = 0, change = Infinity, due = wanted(); ; iterations++) {
    const isLast = iterations >= most || budget.isUp;
    if (isLast || change <= due || iterations % 100 === 99) {
      logZ = Math.min(logZ, trw.bound());
      const gap = Math.max(0, logZ - trw.beliefs().objective);
      if (gap <= wanted() || isLast) return { logZ, gap, converged: gap <= wanted(), iterations };
      budget.report({ upper: constant + logZ });
      due = Math.min(due, (0.7 * change * wanted()) / gap);
    }
    if (iterations > 0) mix(before, messages);
    before.set(messages);
    change = trw.sweep();
  }
}
