import { NETWORK } from "../../engines/network.js";
import { BestWorld } from "../../engines/network/best-world.js";
import type { Component, Ordered } from "../../engines/network/component.js";
import { branchAndBound } from "../../engines/network/elimination/branch-and-bound.js";
import { largestPlan } from "../../engines/network/elimination/caps.js";
import { decode } from "../../engines/network/elimination/maxima.js";
import { MiniBuckets, PASSES_PER_ROUND } from "../../engines/network/elimination/mini-buckets.js";
import type { World } from "../../engines/network/graph/network.js";
import { repaired } from "../../engines/network/worlds.js";
import type { Budget } from "../../support/budget.js";
import { roundingAllowance } from "../../support/numeric.js";
import type { Random } from "../../support/random.js";
import { PROOF, WITHIN } from "../../support/thresholds.js";
import { FINISHED, randomFor, type Route } from "../method.js";

/** Mini-buckets are tightened at these inverse temperatures, where sums come ever closer to maxima. */
const COLDNESS = [1, 3, 10, 40];
const ROUNDS = 3;
/** The forward passes that all of that takes. */
const PASSES = COLDNESS.length * (2 + PASSES_PER_ROUND * ROUNDS);
/** For each variable of each factor, up to a first bound and a first world. */
const FIRST_STEPS = 2500;

/** A bound on the best score from mini-buckets, the worlds that they suggest, and a search under their bound. */
export const bestScore: Route<Component> = {
  on: NETWORK,
  name: "branching under mini-buckets",
  gives: ["world"],
  isAnytime: true,
  price: ({ network }) => FIRST_STEPS * network.scopes.length,
  prepare:
    (given, settings) =>
    (weights, budget, { known, report }) => {
      const component = given.ordered(settings.limit);
      const best = new BestWorld(component.network, weights, (lower) => report({ lower }));
      best.offer(known);
      const { constant, magnitude } = best.scores;
      // The best entry of every table is 0, so no world scores more.
      const whole = (bound: number): number =>
        constant + Math.min(0, bound) + roundingAllowance(magnitude);

      budget.report({ stage: "tightening mini-buckets" });
      const steps = (WITHIN.beforeBranching * budget.left) / PASSES;
      const buckets = new MiniBuckets(largestPlan(component, steps, budget), budget);
      const bound = cool(component, buckets, best, budget, randomFor(settings), (upper) =>
        report({ upper: whole(upper) }),
      );
      const isProved = meets(best, bound) || branch(buckets, bound, best, budget);
      const world = best.found;
      if (isProved && !world) throw component.conflict();
      return { ...FINISHED, logZ: isProved && world ? world.score : whole(bound), world };
    },
};

function meets({ ownScore }: BestWorld, bound: number): boolean {
  return Math.min(0, bound) - ownScore <= PROOF;
}

/**
 * Tightens the mini-buckets at each temperature, and decodes them. The first decoding comes whatever the
 * budget. Returns the best bound, and leaves the shifts that gave it.
 */
function cool(
  component: Ordered,
  buckets: MiniBuckets,
  best: BestWorld,
  budget: Budget,
  random: Random,
  onBound: (bound: number) => void,
): number {
  const { tables } = best.scores;
  const { shifts } = buckets.weighting;
  let tightest = { bound: Infinity, shifts };
  for (const [stage, coldness] of COLDNESS.entries()) {
    if (stage > 0 && (budget.isSpent || meets(best, tightest.bound))) break;
    shifts.forEach((shift, i) => (shifts[i] = shift * coldness));
    const scores = tables.map((score) => score * coldness);
    if (stage === 0) buckets.forward(scores, false);
    buckets.tighten(scores, ROUNDS, true);
    shifts.forEach((shift, i) => (shifts[i] = shift / coldness));
    const bound = buckets.maximum(tables, false) ?? NaN;
    if (bound === -Infinity) throw component.conflict();
    if (bound < tightest.bound) {
      tightest = { bound, shifts: shifts.slice() };
      onBound(bound);
    }
    const wanted = decode(buckets.passes, new Int32Array(component.order.length));
    const share = budget.share(best.world ? WITHIN.repair : WITHIN.firstRepair);
    best.offer(repaired(component, wanted, share, random));
  }
  shifts.set(tightest.shifts);
  return tightest.bound;
}

/** Searches with ever more detours. Returns whether it has seen every world that could be better. */
function branch(buckets: MiniBuckets, bound: number, best: BestWorld, budget: Budget): boolean {
  if (budget.isSpent) return false;
  buckets.maximum(best.scores.tables, false);
  budget.report({ stage: "branching" });
  const floor = (): number => best.ownScore + PROOF;
  const visit = (world: World): number => (best.offer(world), floor());
  for (let detours = 1; !budget.isSpent; detours = detours < 3 ? detours + 1 : 2 * detours) {
    if (branchAndBound(buckets.passes, bound, { floor: floor(), detours }, visit, budget)) {
      return true;
    }
  }
  return false;
}
