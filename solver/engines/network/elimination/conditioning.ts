import type { Budget } from "../../../support/budget.js";
import { Growing } from "../../../support/collections.js";
import { range, sum } from "../../../support/numeric.js";
import {
  advance,
  entryCount,
  factorCount,
  scopeOf,
  type Structure,
  type World,
} from "../graph/network.js";
import { inSegments, type MessageLayout, ROOMY } from "./layout.js";
import { bucketCost, planBuckets, planCost } from "./plan.js";

/**
 * An exact elimination, run once for each configuration of a few fixed variables, the cutset. If those are in nearly
 * all large buckets, that takes as many steps as one run, in a small part of its memory.
 */
export interface Conditioning {
  readonly whole: Structure;
  readonly cutset: readonly number[];
  /** The other variables, in ascending order. The layout numbers them by their places here. */
  readonly kept: Int32Array;
  /** The factors with a kept variable, in their order in the layout. */
  readonly factors: Int32Array;
  readonly layout: MessageLayout;
  readonly cases: number;
  /** The steps of all forward passes. */
  readonly cost: number;
}

/** Fixing one more variable may add this share of steps; or this, while the messages are huge. */
const [OVERHEAD, OVERHEAD_IF_HUGE] = [0.1, 0.5];
const HUGE = 2 ** 25;

export function conditioning(whole: Structure, order: Int32Array): Conditioning {
  let best = conditionedOn(whole, order, []);
  while (best.layout.length > ROOMY / 2) {
    const { plan } = best.layout;
    const { sizes } = plan.structure;
    const covered = new Float64Array(sizes.length);
    plan.variable.forEach((own, bucket) => {
      const cost = bucketCost(plan, bucket);
      covered[own] += cost;
      for (let k = plan.scopeStart[bucket]; k < plan.scopeStart[bucket + 1]; k++) {
        covered[plan.scopes[k]] += cost;
      }
    });
    const total = planCost(plan);
    const overhead = (v: number): number =>
      ((1 - covered[v] / total) * (sizes[v] - 1)) / Math.log2(sizes[v]);
    const v = range(sizes.length).reduce((a, b) => (overhead(b) < overhead(a) ? b : a));
    if (overhead(v) > (best.layout.length > HUGE ? OVERHEAD_IF_HUGE : OVERHEAD)) break;
    best = conditionedOn(whole, order, [...best.cutset, best.kept[v]]);
  }
  return best;
}

function conditionedOn(
  whole: Structure,
  order: Int32Array,
  cutset: readonly number[],
): Conditioning {
  const kept = whole.sizes.map((_, v) => v).filter((v) => !cutset.includes(v));
  const place = whole.sizes.map(() => -1);
  kept.forEach((v, i) => (place[v] = i));
  const [factors, scopeStart, scopes, tableStart] = range(4).map(() => new Growing(Int32Array));
  scopeStart.push(0);
  tableStart.push(0);
  for (let f = 0, entries = 0; f < factorCount(whole) && cutset.length > 0; f++) {
    const scope = scopeOf(whole, f).filter((v) => place[v] >= 0);
    if (scope.length === 0) continue;
    factors.push(f);
    for (const v of scope) scopes.push(place[v]);
    scopeStart.push(scopes.length);
    tableStart.push((entries += scope.reduce((product, v) => product * whole.sizes[v], 1)));
  }
  const structure =
    cutset.length === 0
      ? whole
      : {
          ...whole,
          sizes: kept.map((v) => whole.sizes[v]),
          scopeStart: scopeStart.done(),
          scopes: scopes.done(),
          tableStart: tableStart.done(),
        };
  const layout = inSegments(
    planBuckets(
      structure,
      order.map((v) => place[v]).filter((i) => i >= 0),
    ),
  );
  const cases = cutset.reduce((product, v) => product * whole.sizes[v], 1);
  const copying =
    cutset.length > 0 ? 50 * (tableStart.values[factors.length] + 3 * whole.scopes.length) : 0;
  return {
    whole,
    cutset,
    kept,
    factors: factors.done(),
    layout,
    cases,
    cost: cases * (planCost(layout.plan) + copying),
  };
}

export interface CutsetCase {
  /** It has the values of the fixed variables. */
  readonly world: World;
  /** The layout's scores, and for each its place among the whole network's. */
  readonly own: Float64Array;
  readonly places: Int32Array;
  /** The score of the factors on fixed variables alone. */
  readonly constant: number;
}

/** The cases that the fixed variables' own factors allow. */
export function* casesOf(
  conditioning: Conditioning,
  scores: Float64Array,
  budget: Budget,
): Generator<CutsetCase> {
  const { whole, cutset, layout, cases } = conditioning;
  const [world, values] = [whole.sizes.map(() => 0), new Int32Array(cutset.length)];
  if (cutset.length === 0) return void (yield { world, own: scores, places: values, constant: 0 });
  for (let done = 0; done < cases; done++, advance(values, cutset, whole.sizes)) {
    budget.report({ done: done / cases });
    cutset.forEach((v, i) => (world[v] = values[i]));
    const places = entriesOfCase(conditioning, world);
    const own = Float64Array.from(places, (entry) => scores[entry]);
    const constant = sum(own.subarray(entryCount(layout.plan.structure)));
    if (constant > -Infinity) yield { world, own, places, constant };
  }
}

/**
 * The whole network's entries that agree with a world on the fixed variables: first those of the layout's
 * tables, in their order, and then one for each factor on fixed variables alone.
 */
function entriesOfCase({ whole, cutset, factors }: Conditioning, world: World): Int32Array {
  const { sizes, tableStart } = whole;
  const entries = new Growing(Int32Array);
  const inLayout = new Set(factors);
  for (const f of [...factors, ...range(factorCount(whole)).filter((f) => !inLayout.has(f))]) {
    const scope = scopeOf(whole, f);
    const open = scope.filter((v) => !cutset.includes(v));
    const values = new Int32Array(open.length);
    do {
      open.forEach((v, i) => (world[v] = values[i]));
      entries.push(tableStart[f] + scope.reduce((index, v) => index * sizes[v] + world[v], 0));
    } while (advance(values, open, sizes));
  }
  return entries.done();
}
