import { disjointSets, listsOf, memoize } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";
import { factorCount, factorsOfEntries, type Network, type Structure } from "./network.js";

export interface Components {
  readonly count: number;
  /** For each variable, its component. They are numbered by their first variables. */
  readonly of: Int32Array;
}

export const componentsOf = memoize(({ sizes, scopeStart, scopes }: Structure): Components => {
  const sets = disjointSets(sizes.length);
  for (let f = 0; f + 1 < scopeStart.length; f++) {
    for (let k = scopeStart[f] + 1; k < scopeStart[f + 1]; k++) {
      sets.union(scopes[k - 1], scopes[k]);
    }
  }
  const of = new Int32Array(sizes.length);
  let count = 0;
  for (let v = 0; v < sizes.length; v++) of[v] = sets.find(v) === v ? count++ : of[sets.find(v)];
  return { count, of };
});

/** Whole components of a larger network. */
export interface Subnetwork {
  readonly network: Network;
  /** For each of its variables, the one that it was. */
  readonly variables: Int32Array;
}

/** Deals the components into bundles. The constant goes with the first. */
export function splitNetwork(
  whole: Network,
  bundles: number,
  bundleOf: (component: number) => number,
): Subnetwork[] {
  const { sizes, scopeStart, scopes, tableStart, terms } = whole;
  const { of } = componentsOf(whole);
  const deal = (
    count: number,
    variableOf: (item: number) => number,
  ): ((bundle: number) => Int32Array) => {
    const { start, items } = listsOf(bundles, (visit) => {
      for (let item = 0; item < count; item++) visit(bundleOf(of[variableOf(item)]), item);
    });
    return (bundle) => items.subarray(start[bundle], start[bundle + 1]);
  };
  const variablesIn = deal(sizes.length, (v) => v);
  if (bundles === 1) return [{ network: whole, variables: variablesIn(0) }];
  const factorOf = factorsOfEntries(whole);
  const factorsIn = deal(factorCount(whole), (f) => scopes[scopeStart[f]]);
  const termsIn = deal(terms.entry.length, (t) => scopes[scopeStart[factorOf[terms.entry[t]]]]);
  const renumbered = new Int32Array(sizes.length);
  const moved = new Int32Array(factorCount(whole));

  return range(bundles).map((bundle) => {
    const [variables, factors, own] = [variablesIn(bundle), factorsIn(bundle), termsIn(bundle)];
    variables.forEach((v, i) => (renumbered[v] = i));
    const [newScopeStart, newTableStart] = [scopeStart, tableStart].map((start) => {
      const packed = new Int32Array(factors.length + 1);
      factors.forEach((f, i) => (packed[i + 1] = packed[i] + start[f + 1] - start[f]));
      return packed;
    });
    const places = new Int32Array(newScopeStart[factors.length]);
    factors.forEach((f, i) => {
      moved[f] = newTableStart[i] - tableStart[f];
      for (let k = newScopeStart[i]; k < newScopeStart[i + 1]; k++) {
        places[k] = scopeStart[f] + k - newScopeStart[i];
      }
    });
    const count = new Float64Array(own.length);
    own.forEach((t, i) => (count[i] = terms.count[t]));
    const network = {
      sizes: variables.map((v) => sizes[v]),
      scopeStart: newScopeStart,
      scopes: places.map((k) => renumbered[scopes[k]]),
      tableStart: newTableStart,
      fails: whole.fails.length > 0 ? places.map((k) => whole.fails[k] ?? 0) : whole.fails,
      terms: {
        entry: own.map((t) => terms.entry[t] + moved[factorOf[terms.entry[t]]]),
        feature: own.map((t) => terms.feature[t]),
        count,
      },
      constant: bundle === 0 ? whole.constant : new Map<number, number>(),
      free: bundle === 0 ? whole.free : 0,
    };
    return { network, variables };
  });
}
