import type { Budget } from "../../../support/budget.js";
import { sum } from "../../../support/numeric.js";
import type { Ordered } from "../component.js";
import { withChains } from "../graph/chains.js";
import { type BucketPlan, planBuckets, planCost } from "./plan.js";

/** A plan of mini-buckets, none of which has more entries than the cap. */
export interface Capped {
  readonly cap: number;
  readonly plan: BucketPlan;
}

export const FIRST_CAP = 16;
/** Entries of all messages. The backward pass needs as many again. */
const MOST_ENTRIES = 2 ** 24;
/** The cost of a plan grows more slowly than its cap, so with this much room the next power of two is tried. */
const ROOM_TO_TRY = 1.3;
/** A plan that is tried may pass the wanted steps, and the entries, by these factors. */
const [STEP_SLACK, ENTRY_SLACK] = [2, 1.25];

export function capped({ network, order }: Ordered, cap: number, budget: Budget): Capped {
  const plan = planBuckets(withChains(network).network, order, cap);
  budget.spend(250 * plan.inputs.length + 300 * plan.variable.length);
  return { cap, plan };
}

/** The largest tables whose forward pass takes about so many steps; `from` itself if there are no larger ones. */
export function enlarged(
  component: Ordered,
  from: Capped,
  steps: number,
  mostCap: number,
  budget: Budget,
): Capped {
  let best = from;
  while (!best.plan.isExact && !budget.isUp) {
    const room = Math.min(
      steps / planCost(best.plan, true),
      MOST_ENTRIES / sum(best.plan.messageSize),
    );
    const doublings = Math.floor(Math.log2(room)) + (room > ROOM_TO_TRY ? 1 : 0);
    const cap = Math.min(best.cap * 2 ** doublings, mostCap);
    if (!(cap > best.cap)) break;
    const next = capped(component, cap, budget);
    if (planCost(next.plan, true) > STEP_SLACK * steps) break;
    if (sum(next.plan.messageSize) > ENTRY_SLACK * MOST_ENTRIES) break;
    best = next;
  }
  return best;
}

export function largestPlan(component: Ordered, steps: number, budget: Budget): BucketPlan {
  return enlarged(component, capped(component, FIRST_CAP, budget), steps, Infinity, budget).plan;
}
