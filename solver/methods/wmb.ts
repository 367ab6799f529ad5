import type { Budget } from "../budget.js";
import { MiniBuckets } from "../elimination/mini-buckets.js";
import { LOG_COST, planBuckets, planCost } from "../elimination/plan.js";
import { withChains } from "../network/chains.js";
import { scoresOf } from "../network/scores.js";
import { roundingAllowance, sum } from "../numeric.js";
import { eliminate, eliminationCost } from "./exact/elimination.js";
import type { Group, GroupMethod } from "./groups.js";

const FIRST_CAP = 16;
/** A round of matching, summing and the backward pass costs so many forward passes. */
const ROUND = 3.2;
/** Rounds for which the last and largest tables should leave room, and rounds at a size on the way there. */
const [LAST_ROUNDS, EARLY_ROUNDS] = [+(process.env.LR ?? 3), 2];
/** Entries of all messages. The backward pass needs as many again. */
const MOST_ENTRIES = 2 ** 25;

interface Pass {
  /** On log Z, without the scores' constant. */
  readonly bound: number;
  readonly buckets: MiniBuckets;
}

/**
 * Ever tighter upper bounds from mini-buckets. Larger tables gain more than further passes, so the cap on
 * a table grows while the budget lasts. The first bound comes whatever the budget.
 */
function* tighten(
  group: Group,
  tables: Float64Array,
  budget: Budget,
  mostCap = Infinity,
): Generator<Pass> {
  const { network } = withChains(group.network);
  const planFor = (cap: number): ReturnType<typeof planBuckets> => {
    const plan = planBuckets(network, group.order, cap);
    budget.spend(250 * plan.inputs.length + 300 * plan.variable.length);
    return plan;
  };
  let cap = FIRST_CAP;
  for (let plan = planFor(cap), isFirst = true; ; isFirst = false) {
    const start = budget.spent;
    const buckets = new MiniBuckets(plan, budget);
    const round = ROUND * LOG_COST * planCost(plan);
    /** The factor by which the tables can still grow. Their cost grows a little less than they do. */
    const growth = (): number =>
      2 **
      Math.floor(
        Math.log2(
          Math.min(
            budget.left / (LAST_ROUNDS * round),
            MOST_ENTRIES / sum(plan.messageSize),
            mostCap / cap,
          ),
        ),
      );
    let [best, gained] = [Infinity, 0];
    for (let rounds = 1; ; rounds++) {
      const bound = buckets.forward(tables, !isFirst || rounds > 1);
      if (bound === undefined) return;
      if (bound === -Infinity) throw group.conflict();
      yield { bound, buckets };
      if (plan.isExact) return;
      if (bound > best) buckets.step /= 2;
      const gain = best - bound;
      if (rounds > 1) gained += Math.max(0, gain);
      best = Math.min(best, bound);
      const isSettled = buckets.step < 0.02 || (gain >= 0 && gain < 1e-4 * gained + 1e-9);
      if (growth() >= 2 && (rounds >= EARLY_ROUNDS || isSettled || growth() < 8)) break;
      if (isSettled || budget.left < (budget.spent - start) / rounds || !buckets.backward(true))
        return;
    }
    let factor = growth() > 32 ? 8 : growth();
    for (
      plan = planFor(cap * factor);
      sum(plan.messageSize) > MOST_ENTRIES || ROUND * LOG_COST * planCost(plan) > budget.left;
      plan = planFor(cap * factor)
    ) {
      if ((factor /= 2) < 2) return;
    }
    cap *= factor;
  }
}

export interface Tightened {
  /** The best bound on the group's log Z. */
  readonly logZ: number;
  readonly passes: number;
  /** The largest tables that were summed, ready for a backward pass or for drawing worlds. */
  readonly buckets: () => MiniBuckets;
}

/** Follows `tighten` to its end, or for some passes. `onBound` hears of each gain. */
export function miniBucketBound(
  group: Group,
  weights: readonly number[],
  budget: Budget,
  {
    maxIterations = Infinity,
    mostCap,
    onBound,
  }: { maxIterations?: number; mostCap?: number; onBound?: (bound: number) => void } = {},
): Tightened {
  const { tables, constant, magnitude } = scoresOf(withChains(group.network).network, weights);
  budget.report({ stage: "tightening mini-buckets" });
  let [logZ, passes] = [Infinity, 0];
  let last!: MiniBuckets;
  for (const { bound, buckets } of tighten(group, tables, budget, mostCap)) {
    const whole = constant + bound + roundingAllowance(magnitude + Math.abs(bound));
    if (whole < logZ) onBound?.(whole);
    [logZ, last] = [Math.min(logZ, whole), buckets];
    if (++passes >= maxIterations) break;
  }
  return { logZ, passes, buckets: () => last.settle(tables) };
}

/** Weighted mini-buckets, which need no splitting where exact elimination is affordable. */
export const weightedMiniBuckets: GroupMethod = (group, weights, budget, { maxIterations }) => {
  const isAffordable =
    maxIterations === undefined && eliminationCost(group, true, budget.left) <= 0.7 * budget.left;
  const exact = isAffordable ? eliminate(group, weights, budget, true) : undefined;
  if (exact?.finish())
    return { ...exact, logZ: exact.logZ + exact.gap, iterations: 1, isExact: false };
  const { logZ, passes, buckets } = miniBucketBound(group, weights, budget.share(0.9), {
    maxIterations,
  });
  const last = buckets();
  last.backward(false);
  const { marginals } = last;
  // There is no optimum to reach: larger tables would go on gaining.
  return {
    logZ,
    gap: 0,
    converged: passes < (maxIterations ?? Infinity) || last.plan.isExact,
    iterations: passes,
    marginals: () => marginals,
  };
};
