import { canonicalForm } from "../../engines/variational/lifting/canonical.js";
import type { LiftedGraph } from "../../engines/variational/lifting/graph.js";
import { lift, type LiftedModel, type Orbits } from "../../engines/variational/lifting/lift.js";
import { averageOverOrbits } from "../../engines/variational/lifting/shattered.js";
import type { RegionGraph, RegionModel } from "../../engines/variational/polytope/regions.js";
import { probability, type Table } from "../../engines/variational/polytope/tables.js";
import { edgeAppearance, entropyWeights } from "../../engines/variational/trees/edge-appearance.js";
import { optimizeEdgeAppearance } from "../../engines/variational/trees/optimize-edge-appearance.js";
import { shatter } from "../../logic/symmetry/blocks.js";
import { newton } from "../../optimize/newton.js";
import type { Objective } from "../../optimize/program.js";
import { lookUp } from "../../support/collections.js";
import { entropy } from "../../support/numeric.js";
import type { Settings } from "../method.js";
import {
  addEntropy,
  type CutFamily,
  type OnOrbits,
  relax,
  type Relaxation,
  type RelaxationSolver,
  watching,
} from "../relaxation.js";

/** The paper's lifted TRW problem (its equation 7), over the local polytope and the given cuts. */
export function liftedTrw(...families: CutFamily<LiftedGraph>[]): OnOrbits {
  return (lifted, settings) => {
    const problem = trwProblem(lifted, families);
    return withEdgeAppearance(
      lifted,
      () => problem,
      settings,
      (rho) => solverFor(problem, rho, settings),
    );
  };
}

/** TRW on the ground model. It takes the lifted model's ρ, so that by Theorem 3 both have one optimum. */
export function groundTrw(
  ...families: CutFamily<LiftedGraph>[]
): (lifted: LiftedModel, settings: Settings) => RelaxationSolver {
  return (lifted, settings) => {
    const { theory, original } = shatter(lifted.theory);
    const ground = lift(theory);
    const problem = trwProblem(ground, families);
    const edgeIndex = new Map(lifted.graph.edges.map(({ key }, edge) => [key, edge]));
    const orbits = ground.graph.edges.map(({ atoms }) =>
      lookUp(edgeIndex, canonicalForm(lifted.theory.blocks, atoms.map(original)).key),
    );
    const average = averageOverOrbits(lifted.graph, ground.graph, original);
    return withEdgeAppearance(
      lifted,
      () => trwProblem(lifted, families),
      settings,
      (rho) => {
        const solve = solverFor(
          problem,
          orbits.map((orbit) => rho[orbit]),
          settings,
        );
        return (weights, budget) => {
          const inference = solve(weights, budget);
          return { ...inference, marginals: average(inference.marginals) };
        };
      },
    );
  };
}

interface TrwProblem extends Relaxation {
  /** −B̄*(·, ρ̄), as a weight per entry. */
  readonly treeEntropy: (rho: ArrayLike<number>) => Float64Array;
  readonly mutualInformation: (entries: Float64Array) => Float64Array;
}

export function trwProblem<G extends RegionGraph>(
  lifted: RegionModel<G>,
  families: readonly CutFamily<G>[],
): TrwProblem {
  const { graph } = lifted;
  const relaxation = relax(lifted, graph, families);
  const nodeTables = graph.nodes.map(relaxation.tableOf);
  const edgeTables = graph.edges.map(relaxation.tableOf);
  return {
    ...relaxation,
    treeEntropy(rho) {
      const { nodes, edges } = entropyWeights(graph, rho);
      const weights = new Float64Array(relaxation.polytope.entries.length);
      nodeTables.forEach((table, node) => addEntropy(weights, table, nodes[node]));
      edgeTables.forEach((table, edge) => addEntropy(weights, table, edges[edge]));
      return weights;
    },
    mutualInformation(entries) {
      const H = (table: Table): number =>
        entropy(table.map((_, config) => probability(table, entries, config)));
      return Float64Array.from(
        graph.edges,
        ({ ends: [a, b] }, edge) => H(nodeTables[a]) + H(nodeTables[b]) - H(edgeTables[edge]),
      );
    },
  };
}

export function solverFor(
  problem: TrwProblem,
  rho: ArrayLike<number>,
  settings: Settings,
): RelaxationSolver {
  const treeEntropy = problem.treeEntropy(rho);
  return (weights, budget) => problem.solve(weights, treeEntropy, settings, budget);
}

/** Solves with the default ρ and, if asked, with an optimised one; the tighter bound wins. */
function withEdgeAppearance(
  lifted: Orbits,
  liftedProblem: () => TrwProblem,
  settings: Settings,
  solverAt: (rho: Float64Array) => RelaxationSolver,
): RelaxationSolver {
  settings.budget.report({ stage: "finding edge appearances" });
  const uniform = edgeAppearance(lifted);
  const solveUniform = solverAt(uniform);
  if (settings.rho === "uniform") return solveUniform;

  const problem = liftedProblem();
  return (weights, budget) => {
    const objective = (rho: Float64Array): Objective =>
      problem.objective(weights, problem.treeEntropy(rho));
    // The search over ρ needs many accurate solves, so it always takes Newton's method.
    const rho = optimizeEdgeAppearance(lifted.graph, uniform, (rho) => {
      const { bound, entries } = newton(
        problem.polytope,
        objective(rho),
        undefined,
        watching(problem.polytope, budget),
      );
      return { bound, information: problem.mutualInformation(entries) };
    });
    const [plain, optimized] = [solveUniform(weights, budget), solverAt(rho)(weights, budget)];
    return optimized.logZ < plain.logZ ? optimized : plain;
  };
}
