import { range, Total } from "../../../support/numeric.js";
import {
  entryAt,
  entryCount,
  factorCount,
  HARD,
  isClause,
  type Network,
  type Structure,
  type World,
} from "./network.js";

/** A network under one setting of the weights. A world scores the constant plus the entries that it meets. */
export interface Scores {
  /** By entry, with −∞ for an impossible one. The best entry of each table is 0. */
  readonly tables: Float64Array;
  /** Kept apart until the end: it can be 10^9 times all that is left to infer. */
  readonly constant: number;
  /** The size of the terms that went into the constant or cancelled, which bounds the rounding error. */
  readonly magnitude: number;
}

export function scoresOf(network: Network, weights: readonly number[]): Scores {
  const { entry, feature, count } = network.terms;
  const { tableStart } = network;
  const tables = new Float64Array(entryCount(network));
  const constant = new Total();
  constant.add(network.free);
  for (const [feature, count] of network.constant) constant.add(weights[feature] * count);

  let cancelled = 0;
  for (let t = 0; t < entry.length; t++) {
    const term = feature[t] === HARD ? -Infinity : weights[feature[t]] * count[t];
    const before = tables[entry[t]];
    tables[entry[t]] += term;
    if (before * term < 0) cancelled += Math.min(Math.abs(before), Math.abs(term));
  }
  for (let f = 0; f < factorCount(network); f++) {
    let best = -Infinity;
    for (let e = tableStart[f]; e < tableStart[f + 1]; e++) if (tables[e] > best) best = tables[e];
    if (isClause(network, f)) cancelled += Math.max(0, best);
    else if (best > -Infinity && best !== 0) {
      constant.add(best);
      for (let e = tableStart[f]; e < tableStart[f + 1]; e++) tables[e] -= best;
    }
  }
  return { tables, constant: constant.value, magnitude: constant.magnitude + 2 * cancelled };
}

/** A world's score, without the constant. */
export function scoreOfWorld(structure: Structure, tables: Float64Array, world: World): number {
  const total = new Total();
  for (let f = 0; f < factorCount(structure); f++) {
    const entry = entryAt(structure, f, world);
    if (entry >= 0) total.add(tables[entry]);
  }
  return total.value;
}

/** Each feature's expected count, given the probability of each entry. */
export function expectedCountsOf(
  { terms: { entry, feature, count }, constant }: Network,
  beliefs: Float64Array,
  features: number,
): number[] {
  const totals = range(features).map((f) => constant.get(f) ?? 0);
  for (let t = 0; t < entry.length; t++) {
    if (feature[t] !== HARD) totals[feature[t]] += count[t] * beliefs[entry[t]];
  }
  return totals;
}
