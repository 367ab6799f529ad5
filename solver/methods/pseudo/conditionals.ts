import { entryCount, factorCount, type Network } from "../../engines/network/graph/network.js";
import { expectedCountsOf, scoresOf } from "../../engines/network/graph/scores.js";
import type { Feature } from "../../logic/theory/features.js";
import { Total } from "../../support/numeric.js";
import type { Normalizer } from "../method.js";

/** The distribution of each variable of a world, given all the others. */
export interface Conditionals {
  /** The formulas that the terms of the network count. */
  readonly features: readonly Feature[];
  /** Each of its tables is about one variable. */
  readonly network: Network;
  /** The observed value of each variable. */
  readonly values: Int32Array;
  /** How many variables each stands for, if not one. Such a variable is observed at its first value, which scores 0. */
  readonly copies?: readonly number[];
  /** The log of the number of values of all variables, were no hard formula in the way. */
  readonly logValues: number;
}

/** Σ ln P(variable | all others) in the form of a likelihood: Σ weight × count, less the normalizer. */
export interface PseudoTerm {
  readonly features: readonly Feature[];
  readonly counts: readonly number[];
  readonly normalizer: Normalizer;
}

/** Where the variables keep less than this share of their entropy, the data says little. */
const LEAST_FREEDOM = 0.1;

export function termOf({ features, network, values, copies, logValues }: Conditionals): PseudoTerm {
  const { tableStart, scopes, sizes } = network;
  const observed = new Float64Array(entryCount(network));
  scopes.forEach((v, f) => (observed[tableStart[f] + values[v]] = copies?.[v] ?? 1));
  // Whatever is the same at every value of a variable cancels.
  const varying = { ...network, constant: new Map<number, number>() };
  const countsUnder = (beliefs: Float64Array): number[] =>
    expectedCountsOf(varying, beliefs, features.length);
  const tabled = new Set(scopes);
  const idle = sizes.reduce((total, size, v) => total + (tabled.has(v) ? 0 : Math.log(size)), 0);

  const at: Normalizer["at"] = (weights) => {
    const { tables, constant } = scoresOf(varying, weights);
    const logZ = new Total();
    logZ.add(constant + idle);
    for (let f = 0; f < factorCount(network); f++) {
      const times = copies?.[scopes[f]] ?? 1;
      // The constant has the shift of each table once. For its further copies, the first entry shows that shift.
      if (times > 1) logZ.add((1 - times) * tables[tableStart[f]]);
      let total = 0;
      for (let e = tableStart[f]; e < tableStart[f + 1]; e++) {
        total += tables[e] = tables[e] === 0 ? 1 : Math.exp(tables[e]);
      }
      for (let e = tableStart[f]; e < tableStart[f + 1]; e++) tables[e] *= times / total;
      logZ.add(times * Math.log(total));
    }
    return { logZ: logZ.value, counts: countsUnder(tables), converged: true };
  };
  const warning =
    at(features.map(() => 0)).logZ < LEAST_FREEDOM * logValues
      ? "hard formulas let few variables change alone, so the pseudo-likelihood says little about the weights; try another method"
      : undefined;
  return { features, counts: countsUnder(observed), normalizer: { at, warning } };
}
