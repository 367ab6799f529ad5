import { disjointSets, groupBy, lookUp, once } from "../../collections.js";
import { counted, unlessUnsupported, UnsupportedError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { Factor } from "../../lifting/factors.js";
import type { LiftedGraph } from "../../lifting/graph.js";
import { constantScore, lift, type LiftedModel, shiftedScores } from "../../lifting/lift.js";
import { constantBlocks, pin } from "../../lifting/pinning.js";
import { shatter } from "../../lifting/blocks.js";
import { roundingAllowance, sum } from "../../numeric.js";
import { countComponents } from "../../trees/lifted-kruskal.js";
import { expectedCountsUnder, nodesOf, writeMarginals } from "../beliefs.js";
import type { Prepare } from "../method.js";
import { averageOverOrbits } from "../shattered.js";
import { liftedCounting } from "./counting.js";
import { enumeration } from "./enumeration.js";
import type { Route, Summation } from "./route.js";

/** A component with more atoms than this is not even grounded. */
const MOST_ATOMS = 128;
/** A sum this cheap is not worth looking for a cheaper one. */
const CHEAP = 1e6;
/** A rounding error up to this share of max(1, |log Z|) goes unmentioned. */
const ACCURACY = 1e-8;

/** Exact inference, one connected component at a time, by lifted counting or by enumeration. */
export const exact: Prepare = (lifted, { effort }) => {
  const { graph, theory } = lifted;
  const limit = effort * LIMITS.exactSteps;
  const ground = once(() => unlessUnsupported(() => groundModel(lifted)));
  const constants = constantBlocks(theory);
  const pinned = constants.size > 0 ? pin(lifted, constants) : undefined;
  const twinOf = new Map(lifted.factors.map((factor, f) => [factor, pinned?.factors[f] ?? factor]));
  const everyEdge = new Uint8Array(graph.edges.length).fill(1);
  const parts = components(graph, lifted.factors).map((factors) => {
    const nodes = [...new Set(factors.flatMap((factor) => nodesOf(graph, factor)))];
    const atoms =
      sum(nodes.map((node) => graph.nodes[node].size)) /
      countComponents(graph, nodes[0], everyEdge);
    const counting = [
      liftedCounting(graph, factors, limit),
      pinned &&
        liftedCounting(
          pinned.graph,
          factors.map((factor) => lookUp(twinOf, factor)),
          limit,
        ),
    ].filter((route) => route !== undefined);
    const enumerations = once(() => (atoms <= MOST_ATOMS ? ground()?.routesFor(nodes) : undefined));
    if (counting.length === 0 && !enumerations()) throw outOfReach(atoms, Infinity, limit);
    return { atoms, counting, enumerations };
  });

  return (weights) => {
    let cost = 0;
    const chosen = parts.map(({ atoms, counting, enumerations }) => {
      const options = counting.map((route) => ({ isGround: false, sums: [route(weights)] }));
      const costOf = ({ sums }: { sums: Summation[] }): number =>
        sum(sums.map((summation) => summation.cost));
      const routes = options.some((option) => costOf(option) <= Math.min(CHEAP, limit))
        ? undefined
        : enumerations();
      if (routes) options.push({ isGround: true, sums: routes.map((route) => route(weights)) });
      const cheapest = options.reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
      if (!((cost += costOf(cheapest)) <= limit)) throw outOfReach(atoms, cost, limit);
      return cheapest;
    });

    let logZ = constantScore(lifted, weights);
    const [liftedBeliefs, groundBeliefs] = [0, 1].map(() => new Map<Factor, ArrayLike<number>>());
    for (const { isGround, sums } of chosen) {
      for (const summation of sums) logZ += summation.run(isGround ? groundBeliefs : liftedBeliefs);
    }
    if (logZ === -Infinity) throw lifted.conflict();
    const marginals =
      (groundBeliefs.size > 0 && ground()?.marginalsOf(groundBeliefs)) ||
      new Float64Array(graph.nodes.length);
    const beliefOf = (factor: Factor): ArrayLike<number> | undefined =>
      liftedBeliefs.get(factor) ?? liftedBeliefs.get(lookUp(twinOf, factor));
    writeMarginals(
      marginals,
      graph,
      new Map(
        lifted.factors.flatMap((factor) => {
          const belief = beliefOf(factor);
          return belief ? [[factor, belief] as const] : [];
        }),
      ),
    );
    const expectedCounts = (): number[] =>
      expectedCountsUnder(lifted.alwaysTrue, new Map([...liftedBeliefs, ...groundBeliefs]));
    // Where log Z is a small difference of huge terms, the result says how far off it may be.
    const magnitudes = lifted.factors.map((factor) => shiftedScores(factor, weights).magnitude);
    const rounding = roundingAllowance(
      constantScore(lifted, weights.map(Math.abs)) + sum(magnitudes),
    );
    const converged = rounding <= ACCURACY * Math.max(1, Math.abs(logZ));
    return {
      logZ,
      gap: converged ? 0 : rounding,
      converged,
      iterations: 0,
      marginals,
      expectedCounts,
    };
  };
};

/** The factors of each connected component. */
function components(graph: LiftedGraph, factors: readonly Factor[]): Factor[][] {
  const sets = disjointSets(graph.nodes.length);
  for (const { ends } of graph.edges) sets.union(...ends);
  return [...groupBy(factors, (factor) => sets.find(nodesOf(graph, factor)[0])).values()];
}

interface GroundModel {
  /** One enumeration for each ground component that lies in these node orbits. */
  readonly routesFor: (nodes: readonly number[]) => Route[];
  readonly marginalsOf: (beliefs: Map<Factor, ArrayLike<number>>) => Float64Array;
}

function groundModel(lifted: LiftedModel): GroundModel {
  const { theory, original } = shatter(lifted.theory);
  const { graph, factors } = lift(theory);
  const byNode = groupBy(components(graph, factors), ([{ atoms }]) =>
    lifted.graph.nodeOf(original(atoms[0])),
  );
  const average = averageOverOrbits(lifted.graph, graph, original);
  return {
    routesFor: (nodes) =>
      nodes.flatMap((node) => byNode.get(node) ?? []).map((part) => enumeration(graph, part)),
    marginalsOf(beliefs) {
      const marginals = new Float64Array(graph.nodes.length);
      writeMarginals(marginals, graph, beliefs);
      return average(marginals);
    },
  };
}

function outOfReach(atoms: number, cost: number, limit: number): UnsupportedError {
  const why = Number.isFinite(cost)
    ? `needs about ${cost.toExponential(0)} steps, past the limit of ${limit.toExponential(0)}`
    : "is too large to enumerate, and lifted counting takes only small formulas about at most two individuals";
  return new UnsupportedError(
    `exact inference is out of reach: a component of ${counted(atoms, "atom")} ${why}; try a smaller domain, or \`ltrw bounds\``,
  );
}
