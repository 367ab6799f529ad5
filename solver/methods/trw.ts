import { lookUp } from "../collections.js";
import { canonicalForm } from "../lifting/canonical.js";
import { lift, type LiftedModel } from "../lifting/lift.js";
import { shatter } from "../lifting/blocks.js";
import { entropy } from "../numeric.js";
import { newton } from "../optimize/newton.js";
import type { Objective } from "../optimize/program.js";
import { probability, type Table } from "../polytope/tables.js";
import { edgeAppearance, entropyWeights } from "../trees/edge-appearance.js";
import { optimizeEdgeAppearance } from "../trees/optimize-edge-appearance.js";
import type { Inference, Prepare, Settings, Solve } from "./method.js";
import { addEntropy, type CutFamily, relax, type Relaxation } from "./relaxation.js";
import { averageOverOrbits } from "./shattered.js";

/** Lifted TRW over the local polytope and the given cuts. */
export function liftedTrw(...families: CutFamily[]): Prepare {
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

/** TRW on the ground model. It takes the lifted model's ρ, so that both solve the same problem. */
export function groundTrw(...families: CutFamily[]): Prepare {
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
        return (weights) => {
          const inference = solve(weights);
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

function trwProblem(lifted: LiftedModel, families: readonly CutFamily[]): TrwProblem {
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

function solverFor(
  problem: TrwProblem,
  rho: ArrayLike<number>,
  { optimizer, maxIterations }: Settings,
): Solve {
  const treeEntropy = problem.treeEntropy(rho);
  return (weights) =>
    problem.toInference(
      optimizer(problem.polytope, problem.objective(weights, treeEntropy), maxIterations),
    );
}

/** Solves with the default ρ and, if asked, with an optimised one; the tighter bound wins. */
function withEdgeAppearance(
  lifted: LiftedModel,
  liftedProblem: () => TrwProblem,
  settings: Settings,
  solverAt: (rho: Float64Array) => Solve,
): Solve {
  const uniform = edgeAppearance(lifted);
  const solveUniform = solverAt(uniform);
  if (settings.rho === "uniform") return solveUniform;

  const problem = liftedProblem();
  return (weights): Inference => {
    const objective = (rho: Float64Array): Objective =>
      problem.objective(weights, problem.treeEntropy(rho));
    // The search over ρ needs many accurate solves, so it always takes Newton's method.
    const rho = optimizeEdgeAppearance(lifted.graph, uniform, (rho) => {
      const { bound, entries } = newton(problem.polytope, objective(rho));
      return { bound, information: problem.mutualInformation(entries) };
    });
    const [plain, optimized] = [solveUniform(weights), solverAt(rho)(weights)];
    return optimized.logZ < plain.logZ ? optimized : plain;
  };
}
