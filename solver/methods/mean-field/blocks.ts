import { type BlockModel, tuples } from "../../engines/variational/block-models/block-model.js";
import { blockOptima, familiesOf } from "../../engines/variational/block-models/optima.js";
import { writeMarginals } from "../../engines/variational/lifting/beliefs.js";
import { connectedOrbits, joined, restrict } from "../../engines/variational/lifting/connected.js";
import type { Factor } from "../../engines/variational/lifting/factors.js";
import { lift, type LiftedModel } from "../../engines/variational/lifting/lift.js";
import { constantBlocks, pin } from "../../engines/variational/lifting/pinning.js";
import { averageOverOrbits } from "../../engines/variational/lifting/shattered.js";
import { constantScore, scoreTable } from "../../engines/variational/polytope/regions.js";
import { shatter } from "../../logic/symmetry/blocks.js";
import { quantifiedTypes } from "../../logic/theory/domains.js";
import type { Budget } from "../../support/budget.js";
import { once } from "../../support/collections.js";
import { unlessUnsupported, UnsupportedError } from "../../support/errors.js";
import { logFactorial, range, roundingAllowance, sum } from "../../support/numeric.js";
import type { Outcome, Settings, Solve } from "../method.js";

/** A type with at most this many members may be searched with each member on its own. */
const SMALL_TYPE = 16;

/** Undefined if it finds no distribution that satisfies the hard formulas. */
type Searcher = (
  weights: readonly number[],
  budget: Budget,
) => (Outcome & { readonly marginals: Float64Array }) | undefined;

/** The best block model that local search finds, with types, with hidden labels and with neither (docs/derivations.md). */
export function blockMeanField(lifted: LiftedModel, settings: Settings): Solve {
  const { domains, features } = lifted.theory;
  const quantified = quantifiedTypes(features);
  const small = (type: number): boolean => domains[type].size <= SMALL_TYPE;
  // Atoms such as Feels(x, Glad) and Feels(x, Sad) belong in one table, above all under "exactly one".
  const searchers = [
    searcher(lifted, settings),
    pinnedSearcher(lifted, (type) => small(type) && quantified.has(type), settings),
  ];
  const lastResort = once(() => pinnedSearcher(lifted, small, settings));

  return (weights, budget) => {
    const found = searchers
      .flatMap((run) => run?.(weights, budget) ?? [])
      .sort((a, b) => b.logZ - a.logZ);
    const best = found.at(0) ?? lastResort()?.(weights, budget);
    if (best) return best;
    throw new UnsupportedError(
      "mean-field found no feasible distribution: none that it tried satisfies the hard formulas; the model may be unsatisfiable, or try exact",
    );
  };
}

function searcher(lifted: LiftedModel, { maxIterations }: Settings): Searcher {
  const { factors, graph } = lifted;
  // Making the families is part of preparing, and may pass a limit.
  familiesOf(lifted);

  return (weights, budget) => {
    const best = blockOptima(lifted, weights, budget, { maxRounds: maxIterations }).at(0);
    if (!best) return undefined;

    const beliefs = beliefsOf(best.model, factors);
    const marginals = new Float64Array(graph.nodes.length);
    writeMarginals(marginals, graph, beliefs);
    const sizes = weights.map(Math.abs);
    const energies = [...beliefs].map(([factor, belief]) =>
      sum(
        scoreTable(factor, sizes).map((score, config) =>
          belief[config] > 0 ? belief[config] * score : 0,
        ),
      ),
    );
    const { blocks, terms } = best.model.family;
    const arrangements = blocks.map(({ size, types }) =>
      types.length > 1 ? logFactorial(size) : 0,
    );
    const magnitude =
      constantScore(lifted, sizes) +
      sum(energies) +
      sum(arrangements) +
      sum(graph.nodes.map(({ size }) => size));
    const logZ =
      constantScore(lifted, weights) +
      best.value.score -
      roundingAllowance(magnitude * Math.sqrt(1 + terms.length));
    return { logZ, gap: 0, converged: best.settled, iterations: best.rounds, marginals };
  };
}

/**
 * The same search with the formulas' constants, and all members of the chosen types, folded into the
 * predicates. Undefined if there are none, or if the model gets too large.
 */
function pinnedSearcher(
  lifted: LiftedModel,
  chosen: (type: number) => boolean,
  settings: Settings,
): Searcher | undefined {
  return unlessUnsupported(() => {
    const { theory, original } = shatter(lifted.theory, chosen);
    const pinned = new Set([
      ...constantBlocks(theory),
      ...range(theory.blocks.length).filter((block) => chosen(theory.blocks[block].type)),
    ]);
    if (pinned.size === 0) return undefined;
    const whole = lift(theory);
    // The given orbits may be only some of the theory's.
    const own = connectedOrbits(whole).filter(
      ({ nodes }) =>
        lifted.graph.nodeOf(original(whole.graph.nodes[nodes[0]].atoms[0])) !== undefined,
    );
    const isWhole = own.length === connectedOrbits(whole).length;
    const finer = isWhole ? whole : restrict(whole, joined(own), lifted);
    const average = averageOverOrbits(lifted.graph, finer.graph, original);
    const run = searcher(pin(finer, pinned), settings);
    return (weights, budget) => {
      const found = run(weights, budget);
      return found && { ...found, marginals: average(found.marginals) };
    };
  });
}

function beliefsOf(model: BlockModel, factors: readonly Factor[]): Map<Factor, Float64Array> {
  const beliefs = factors.map(({ atoms }) => new Float64Array(2 ** atoms.length));
  for (const term of model.family.terms) {
    const share = term.share * tuples(term.types, model.counts);
    model.forEachConfig(
      term,
      -1,
      (config, chance) => (beliefs[term.factor][config] += share * chance),
    );
  }
  return new Map(factors.map((factor, f) => [factor, beliefs[f]]));
}
