import type { Budget } from "../../budget.js";
import { once } from "../../collections.js";
import { Passes } from "../../elimination/passes.js";
import { LIMITS } from "../../limits.js";
import { withChains } from "../../network/chains.js";
import { entryCount, valueCount } from "../../network/network.js";
import { addExpectedCounts, scoresOf } from "../../network/scores.js";
import { roundingAllowance } from "../../numeric.js";
import type { Group } from "../groups.js";
import type { PieceInference } from "../method.js";

/** The steps of both passes, and of computing messages again, for each step of the forward pass. */
const WITH_MARGINALS = 3.5;

export interface Eliminated extends PieceInference {
  /** Runs the backward pass now, unless the time is up first. */
  readonly finish: () => boolean;
  readonly addCounts: (totals: number[]) => void;
}

/** The bytes of a group's exact elimination. */
export function eliminationBytes({ exact }: Group, withMarginals: boolean): number {
  return exact().layout.length * (withMarginals ? 16 : 8);
}

/** Its steps, or Infinity if it would pass `most` steps by far, or the limit on memory. */
export function eliminationCost(group: Group, withMarginals: boolean, most: number): number {
  if (!(group.entries <= most) || eliminationBytes(group, withMarginals) > LIMITS.eliminationBytes)
    return Infinity;
  return group.exact().cost * (withMarginals ? WITH_MARGINALS : 1);
}

/** Exact log Z, with its rounding error as the gap. Undefined if `stoppable` and the time is up. */
export function eliminate(
  group: Group,
  weights: readonly number[],
  budget: Budget,
  stoppable: true,
): Eliminated | undefined;
export function eliminate(group: Group, weights: readonly number[], budget: Budget): Eliminated;
export function eliminate(
  group: Group,
  weights: readonly number[],
  budget: Budget,
  stoppable = false,
): Eliminated | undefined {
  const { network } = withChains(group.network);
  const { tables, constant, magnitude } = scoresOf(network, weights);
  const { layout } = group.exact();
  budget.report({ stage: "eliminating" });
  let passes: Passes | undefined = new Passes(layout, budget);
  const logZ = passes.forward(tables, undefined, stoppable);
  if (logZ === undefined) return undefined;
  if (logZ === -Infinity) throw group.conflict();
  const gap = roundingAllowance(magnitude + passes.magnitude);

  /** The messages are large, so they go once they have been used. */
  function backward(entries?: Float64Array, mayStop = false): Float64Array | undefined {
    const own = passes ?? new Passes(layout, budget);
    if (!passes) own.forward(tables);
    passes = undefined;
    const marginals = new Float64Array(valueCount(network.sizes));
    return own.backward(marginals, entries, mayStop) ? marginals : undefined;
  }
  let finished: Float64Array | undefined;
  return {
    logZ: constant + logZ,
    gap,
    converged: true,
    iterations: 0,
    isExact: true,
    finish: () => (finished ??= backward(undefined, stoppable)) !== undefined,
    marginals: once(() => finished ?? backward() ?? new Float64Array(0)),
    addCounts(totals) {
      const entries = new Float64Array(entryCount(network));
      finished = backward(entries);
      addExpectedCounts(totals, network, entries, group.copies);
    },
  };
}
