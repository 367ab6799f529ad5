import type { Budget } from "../../../support/budget.js";
import { valueCount, valueStarts, type World } from "../graph/network.js";
import { regretsOf } from "./maxima.js";
import type { Passes } from "./passes.js";

/**
 * Depth-first search in the reverse order of elimination, after a pass of maxima that gave `bound`. Each
 * choice lowers that bound by its regret, and at a whole world the bound is its score. `visit` hears of each
 * world above `floor`, and returns the new floor. Only paths that take so many `detours` from the best
 * choice are followed. Returns whether all worlds above the floor have been seen.
 */
export function branchAndBound(
  passes: Passes,
  bound: number,
  { floor, detours }: { floor: number; detours: number },
  visit: (world: World) => number,
  budget: Budget,
): boolean {
  const { variable, structure, scopes, inputs } = passes.plan;
  const { sizes } = structure;
  const firsts = variable
    .map((_, bucket) => bucket)
    .filter((bucket) => variable[bucket - 1] !== variable[bucket])
    .reverse();
  const start = valueStarts(sizes);
  const steps = 40 + (30 * variable.length + 4 * scopes.length + 20 * inputs.length) / sizes.length;
  const world = new Int32Array(sizes.length);
  /** By value, the bound if it is chosen, or −∞ once it has been. By depth, the detours above and the values tried. */
  const bounds = new Float64Array(valueCount(sizes));
  const [taken, tried] = [new Int32Array(firsts.length + 1), new Int32Array(firsts.length)];
  let isComplete = true;

  function expand(depth: number, above: number): void {
    const v = variable[firsts[depth]];
    const regrets = regretsOf(passes, firsts[depth], world);
    for (let x = 0; x < sizes[v]; x++) bounds[start[v] + x] = above + regrets[x];
    tried[depth] = 0;
    budget.spend(steps);
  }

  expand(0, bound);
  for (let depth = 0; depth >= 0;) {
    if (budget.isSpent) return false;
    const v = variable[firsts[depth]];
    let best = start[v];
    for (let at = best + 1; at < start[v + 1]; at++) if (bounds[at] > bounds[best]) best = at;
    const here = bounds[best];
    taken[depth + 1] = taken[depth] + Math.min(1, tried[depth]++);
    if (here <= floor || taken[depth + 1] > detours) {
      isComplete &&= here <= floor;
      depth--;
      continue;
    }
    bounds[best] = -Infinity;
    world[v] = best - start[v];
    if (depth + 1 < firsts.length) expand(++depth, here);
    else floor = visit(world);
  }
  return isComplete;
}
