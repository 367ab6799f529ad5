import { NamedWorld } from "../../engines/named-world.js";
import { VARIATIONAL } from "../../engines/variational.js";
import { constantAtom, type LiftedModel } from "../../engines/variational/lifting/lift.js";
import { cycleCuts } from "../../engines/variational/polytope/cycle-cuts.js";
import { exchangeableCuts } from "../../engines/variational/polytope/exchangeable-cuts.js";
import { blockOf, memberOf } from "../../logic/symmetry/atoms.js";
import { blockAtom } from "../../logic/symmetry/blocks.js";
import { unobservedAtoms } from "../../logic/theory/atoms.js";
import type { MemberAtom } from "../../logic/theory/domains.js";
import { roundingAllowance, sum } from "../../support/numeric.js";
import type { Route } from "../method.js";
import { relax, relaxationPrice } from "../relaxation.js";

/** Of rounding an optimum to a world, and scoring that. */
const STEPS_PER_ATOM = 2000;

/** The linear program is as accurate as this share of max(1, |optimum|), and at worst so many nats. */
const [RELATIVE_ACCURACY, WORST_ACCURACY] = [1e-8, 1e-3];

/**
 * The paper's problem without its entropy: a linear program over its polytope, with both families of cuts.
 * No world scores more than its optimum, and that optimum is rounded to a world.
 */
export const bestScore: Route<LiftedModel> = {
  on: VARIATIONAL,
  name: "linear programming",
  gives: ["world"],
  price: (lifted) =>
    relaxationPrice(lifted, true) +
    STEPS_PER_ATOM * sum(lifted.graph.nodes.map(({ size }) => size)),
  prepare(lifted, settings) {
    const { graph, theory } = lifted;
    const cuts = [cycleCuts, exchangeableCuts];
    const { polytope, solve } = relax({ ...lifted, freeAtoms: 0 }, graph, cuts);
    return (weights, budget) => {
      const noEntropy = new Float64Array(polytope.entries.length);
      const { logZ, converged, iterations, marginals } = solve(
        weights,
        noEntropy,
        settings,
        budget,
      );
      const holds = (atom: MemberAtom): boolean => rounded(lifted, marginals, atom);
      const score = new NamedWorld(theory, [...unobservedAtoms(theory)].filter(holds)).score(
        weights,
      );
      const gap =
        Math.min(WORST_ACCURACY, RELATIVE_ACCURACY * Math.max(1, Math.abs(logZ))) +
        4 * roundingAllowance(Math.abs(logZ));
      return {
        logZ,
        gap,
        converged,
        iterations,
        world: score > -Infinity ? { score, holds } : undefined,
      };
    };
  },
};

/** Of the atoms about one individual, the first of each block are true, as many as the marginal says. */
function rounded(
  { graph, theory }: LiftedModel,
  marginals: ArrayLike<number>,
  member: MemberAtom,
): boolean {
  const { blocks } = theory;
  const atom = blockAtom(theory, member);
  const node = graph.nodeOf(atom);
  if (node === undefined) return constantAtom(theory, atom) === 1;
  const x = atom.args.findLast((y) => blocks[blockOf(blocks, y)].size > 1);
  const hasFellow = (x: number): boolean =>
    atom.args.some((y) => y !== x && blockOf(blocks, y) === blockOf(blocks, x));
  if (x === undefined || hasFellow(x)) return marginals[node] > 0.5;
  return memberOf(blocks, x) + 0.5 < marginals[node] * blocks[blockOf(blocks, x)].size;
}
