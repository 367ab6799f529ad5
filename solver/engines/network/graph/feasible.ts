import type { Budget } from "../../../support/budget.js";
import { range } from "../../../support/numeric.js";
import type { Random } from "../../../support/random.js";
import { hasHardEntries, type Network, scopeOf, type World } from "./network.js";
import { Propagation } from "./propagation.js";

const FIRST_RESTART = 30;
const RESTART_GROWTH = 1.3;

/**
 * A world without an impossible entry, near the wanted one: backtracking under arc consistency. Each
 * restart decides first the variables that have been in the most contradictions.
 * Returns "none" if it has proved that there is no such world, and undefined if it has given up.
 */
export function feasibleWorld(
  network: Network,
  wanted: World,
  budget: Budget,
  random: Random,
): World | "none" | undefined {
  if (!hasHardEntries(network)) return wanted;
  const { sizes } = network;
  const propagation = new Propagation(network);
  const { remaining, watchers } = propagation;
  if (!propagation.propagate()) return "none";
  const world = wanted.slice(0, sizes.length);
  const order = range(sizes.length).filter((v) => watchers.start[v + 1] > watchers.start[v]);
  const blame = new Float64Array(sizes.length);

  /** The wanted value, or the last that this variable had, or else the next that is alive. */
  function preferred(v: number): number {
    while (!propagation.isAlive(v, world[v])) world[v] = (world[v] + 1) % sizes[v];
    return world[v];
  }

  function descend(conflicts: number): boolean | undefined {
    const decisions: { place: number; value: number; mark: number }[] = [];
    for (let place = 0; ;) {
      while (place < order.length && remaining[order[place]] === 1) preferred(order[place++]);
      if (place === order.length) return true;
      const decided = preferred(order[place]);
      decisions.push({ place, value: decided, mark: propagation.mark });
      propagation.narrow(order[place], (value) => value === decided);
      while (!propagation.propagate()) {
        for (const v of scopeOf(network, propagation.culprit)) blame[v]++;
        const last = decisions.pop();
        if (!last) return false;
        if (conflicts-- <= 0 && decisions.length > 0) {
          return void propagation.undo(decisions[0].mark);
        }
        propagation.undo(last.mark);
        propagation.narrow(order[(place = last.place)], (value) => value !== last.value);
      }
    }
  }

  for (let conflicts = FIRST_RESTART; ; conflicts *= RESTART_GROWTH) {
    const found = descend(Math.min(conflicts, 20_000));
    budget.spend(propagation.steps + 300 * order.length);
    propagation.steps = 0;
    if (found !== undefined) return found ? world : "none";
    if (budget.isSpent) return undefined;
    const urgency = blame.map((count, v) => ((count + 0.1) * (1 + random())) / remaining[v]);
    order.sort((a, b) => urgency[b] - urgency[a]);
  }
}
