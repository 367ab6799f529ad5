import { NETWORK } from "../engines/network.js";
import type { Component } from "../engines/network/component.js";
import { VARIATIONAL } from "../engines/variational.js";
import { expectedCountsUnder } from "../engines/variational/lifting/beliefs.js";
import type { LiftedModel, Orbits } from "../engines/variational/lifting/lift.js";
import { orbitsOfNetwork } from "../engines/variational/lifting/network-orbits.js";
import {
  constantScore,
  type RegionGraph,
  type RegionModel,
  shiftedScores,
} from "../engines/variational/polytope/regions.js";
import {
  type Extension,
  localPolytope,
  probability,
  type Scope,
  type Table,
  type Tables,
} from "../engines/variational/polytope/tables.js";
import { satisfyCuts } from "../optimize/interior.js";
import type { Objective, Polytope, Separator, Solution, Watch } from "../optimize/program.js";
import type { Budget } from "../support/budget.js";
import { sum } from "../support/numeric.js";
import type { Finding, Route, Settings } from "./method.js";

/** The optimum of a relaxation, with the gradient of its bound. */
export type Optimum = Finding &
  Required<Pick<Finding, "marginals" | "expectedCounts">> &
  Pick<Solution, "entries">;
export type RelaxationSolver = (weights: readonly number[], budget: Budget) => Optimum;

/** A relaxation that needs orbits alone, and not the theory that they came from. */
export type OnOrbits = (orbits: Orbits, settings: Settings) => RelaxationSolver;

/** What the routes of all relaxations on orbits share. */
export const RELAXATION: Omit<Route<LiftedModel>, "prepare"> = {
  on: VARIATIONAL,
  name: "optimising",
  gives: ["logZ", "marginals", "gradient"],
  takesWhole: ({ theory }) => !theory.model.tables,
};

/** The steps of one iteration for each entry of a polytope, and the iterations of a usual solve. */
const [STEPS_PER_ENTRY, USUAL_ITERATIONS] = [500, 30];
/** Cycle cuts tie distant entries together, at about so many steps for each pair of edges. */
const STEPS_PER_EDGE_PAIR = 200;

export function newtonPrice(entries: number): number {
  return USUAL_ITERATIONS * STEPS_PER_ENTRY * entries;
}

/** Given the atoms of each table. A Newton step factorises each of them densely. */
export function tablesPrice(tables: readonly number[]): number {
  return sum(tables.map((atoms) => newtonPrice(2 ** atoms) + 8 ** atoms));
}

export function relaxationPrice({ graph, factors }: Orbits, hasCycleCuts: boolean): number {
  const edges = graph.edges.length;
  const cuts = hasCycleCuts ? STEPS_PER_EDGE_PAIR * edges ** 2 : 0;
  return tablesPrice(factors.map(({ atoms }) => atoms.length)) + newtonPrice(edges) + cuts;
}

/** A relaxation on a Boolean network, with each variable as an orbit of its own. UAI files take this route. */
export function onBooleanNetwork(relaxation: OnOrbits): Route<Component> {
  return {
    on: NETWORK,
    name: RELAXATION.name,
    gives: ["logZ", "marginals"],
    takesWhole: ({ theory }) => theory.model.tables !== undefined,
    prepare({ network, conflict }, settings) {
      const { orbits, nodes } = orbitsOfNetwork(network, conflict);
      const solve = relaxation(orbits, settings);
      return (weights, budget) => {
        const found = solve(weights, budget);
        const trues = nodes.map((node) => (node === undefined ? 0.5 : found.marginals[node]));
        return { ...found, marginals: bothValues(trues) };
      };
    },
  };
}

/** P(false) and P(true) of each variable, from P(true). */
export function bothValues(trues: ArrayLike<number>): number[] {
  return Array.from(trues, (p) => Math.min(1, p)).flatMap((p) => [1 - p, p]);
}

export type CutFamily<G> = (graph: G, tables: Tables) => Separator;

/** An outer bound on the marginal polytope, over which TRW and the pair bound both maximise. */
export interface Relaxation extends Pick<Tables, "tableOf" | "extended"> {
  readonly polytope: Polytope;
  /** ⟨τ̄, θ̄⟩ plus the entropy with these weights on the entries. */
  readonly objective: (weights: readonly number[], entropy: Float64Array) => Objective;
  /** Maximises that with the optimiser of the settings, until it ends or the time is up. */
  readonly solve: (
    weights: readonly number[],
    entropy: Float64Array,
    settings: Settings,
    budget: Budget,
  ) => Optimum;
}

/** Tables for the model's scopes, for the nodes and edges of `graph`, and for any further scopes. */
export function relax<G extends RegionGraph>(
  lifted: RegionModel,
  graph: G,
  families: readonly CutFamily<G>[],
  further: readonly Scope[] = [],
  extension?: Extension,
): Relaxation {
  const { factors } = lifted;
  const tables = localPolytope(
    graph,
    [...graph.nodes, ...graph.edges, ...factors, ...further],
    extension,
  );
  if (!tables) throw lifted.conflict();
  const { variables, entries, inner, tableOf, extended } = tables;
  const separators = families.map((family) => family(graph, tables));
  const local = {
    variables,
    entries,
    inner,
    separators,
    feasible: inner,
    patience: extension?.patience,
    hasDenseRows: extension?.hasDenseRows,
  };
  // Without hard formulas the inner point is the uniform distribution, which satisfies every cut.
  const feasible = factors.some(({ allowed }) => allowed) ? satisfyCuts(local) : inner;
  if (!feasible) throw lifted.conflict();
  const factorTables = factors.map(tableOf);
  const nodeTables = lifted.graph.nodes.map(tableOf);

  function objective(weights: readonly number[], entropy: Float64Array): Objective {
    const linear = new Float64Array(entries.length);
    let constant = constantScore(lifted, weights);
    let constantMagnitude = constantScore(lifted, weights.map(Math.abs));
    factors.forEach((factor, f) => {
      const table = factorTables[f];
      const { best, scores, magnitude } = shiftedScores(
        factor,
        weights,
        (config) => table[config] >= 0,
      );
      table.forEach((entry, config) => entry < 0 || (linear[entry] += scores[config]));
      constant += best;
      constantMagnitude += magnitude;
    });
    return { constant, constantMagnitude, linear, entropy };
  }

  function toInference({ bound, gap, converged, iterations, entries: p }: Solution): Optimum {
    const beliefOf = (table: Table): number[] =>
      table.map((_, config) => probability(table, p, config));
    const expectedCounts = (): number[] =>
      expectedCountsUnder(
        lifted.alwaysTrue,
        new Map(factors.map((factor, f) => [factor, beliefOf(factorTables[f])])),
      );
    const marginals = nodeTables.map((table) => (table[0] < 0 ? 1 : probability(table, p, 1)));
    return { logZ: bound, gap, converged, iterations, marginals, expectedCounts, entries: p };
  }

  const polytope = { ...local, feasible };
  const solve: Relaxation["solve"] = (weights, entropy, { optimizer, maxIterations }, budget) => {
    budget.report({ stage: "optimising" });
    return toInference(
      optimizer(polytope, objective(weights, entropy), maxIterations, watching(polytope, budget)),
    );
  };
  return { polytope, tableOf, extended, objective, solve };
}

/** Charges an optimiser's iterations to a budget, and stops it once the time is up. */
export function watching({ entries, variables, hasDenseRows }: Polytope, budget: Budget): Watch {
  const steps = entries.length * (STEPS_PER_ENTRY + (hasDenseRows ? variables ** 2 / 3 : 0));
  return () => (budget.spend(steps), budget.isUp);
}

/** Adds weight · H(table) to an entropy given as a weight per entry. */
export function addEntropy(entropy: Float64Array, table: Table, weight: number): void {
  for (const entry of table) if (entry >= 0) entropy[entry] += weight;
}
