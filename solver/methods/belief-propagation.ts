import { NETWORK } from "../engines/network.js";
import { priceOnColours } from "../engines/network/coloured.js";
import type { Component } from "../engines/network/component.js";
import { groundMarginals } from "../engines/network/graph/colours.js";
import type { CountedGraph } from "../engines/network/graph/counted.js";
import { Messages } from "../engines/network/graph/messages.js";
import { entryCount, type Structure } from "../engines/network/graph/network.js";
import { scoresOf } from "../engines/network/graph/scores.js";
import { liftedIfQuicker, VARIATIONAL } from "../engines/variational.js";
import { countedGraphOf } from "../engines/variational/lifting/counted-graph.js";
import type { LiftedModel } from "../engines/variational/lifting/lift.js";
import { constantScore, scoreTable } from "../engines/variational/polytope/regions.js";
import type { Budget } from "../support/budget.js";
import type { UnsatisfiableError } from "../support/errors.js";
import { GROUNDING } from "../support/thresholds.js";
import type { Method, Outcome, Route, Settings } from "./method.js";

const MAX_ITERATIONS = 10_000;
/** The rounds that it mostly takes to converge. */
const USUAL_ROUNDS = 500;

function stepsPerRound(structure: Structure): number {
  return 25 * entryCount(structure) + 30 * structure.scopes.length;
}

const priceOn = (structure: Structure): number => USUAL_ROUNDS * stepsPerRound(structure);

/** Damped rounds until they converge. log Z is the Bethe estimate, plus the constant. */
function propagate(
  graph: CountedGraph,
  { tables, constant }: { readonly tables: Float64Array; readonly constant: number },
  { damping, maxIterations = MAX_ITERATIONS }: Settings,
  budget: Budget,
  conflict: () => UnsatisfiableError,
): Outcome & { marginals: Float64Array } {
  const messages = new Messages(graph, tables);
  let iterations = 0;
  let converged: boolean | undefined = tables.length === 0;
  budget.report({ stage: "passing messages" });
  for (; !converged && iterations < maxIterations && !budget.isSpent; iterations++) {
    if ((converged = messages.round(damping)) === undefined) throw conflict();
    budget.spend(stepsPerRound(graph.structure));
    budget.report({ done: iterations / maxIterations });
  }
  const logZ = messages.betheLogZ();
  if (logZ === -Infinity) throw conflict();
  return { logZ: constant + logZ, gap: 0, converged, iterations, marginals: messages.marginals() };
}

/** One factor per distinct scope, and one message for each orbit of them. */
const onOrbits: Route<LiftedModel> = {
  on: VARIATIONAL,
  name: "passing messages",
  gives: ["logZ", "marginals"],
  // On orbits, an exactly-one group is many atoms under a hard factor, which makes short loops.
  takesWhole: (model) =>
    !(model.hasGroups && model.groundings() <= GROUNDING.forGroups) &&
    liftedIfQuicker(model) !== undefined,
  price: (lifted) => priceOn(countedGraphOf(lifted).structure),
  prepare(lifted, settings) {
    const graph = countedGraphOf(lifted);
    return (weights, budget) => {
      const tables = lifted.factors.flatMap((factor) =>
        scoreTable(factor, weights).map((score) => score / factor.size),
      );
      const scores = {
        tables: Float64Array.from(tables),
        constant: constantScore(lifted, weights),
      };
      const found = propagate(graph, scores, settings, budget, lifted.conflict);
      return { ...found, marginals: found.marginals.filter((_, at) => at % 2 === 1) };
    };
  },
};

const onNetwork: Route<Component> = {
  on: NETWORK,
  name: "passing messages",
  gives: ["logZ", "marginals"],
  takesWhole: () => true,
  price: ({ network }) => priceOn(network),
  prepare:
    ({ network, conflict }, settings) =>
    (weights, budget) =>
      propagate({ structure: network }, scoresOf(network, weights), settings, budget, conflict),
};

/** The same messages as on the network, one for each colour. */
const onColours: Route<Component> = {
  ...onNetwork,
  variant: { symmetry: "colours" },
  price: ({ colours }, settings, weights) => priceOnColours(colours(), weights, settings, priceOn),
  prepare:
    ({ colours, conflict }, settings) =>
    (weights, budget) => {
      const { colouring, constant } = colours().under(weights, budget);
      const { graph, tables } = colouring;
      const found = propagate(graph, { tables, constant }, settings, budget, conflict);
      const marginals = groundMarginals(colouring, found.marginals);
      return { ...found, marginals, classes: graph.structure.sizes.length };
    },
};

/** Loopy belief propagation. */
export const beliefPropagation: Method = {
  kind: "estimate",
  takes: ["maxIterations", "damping"],
  routes: [onOrbits, onNetwork, onColours],
};
