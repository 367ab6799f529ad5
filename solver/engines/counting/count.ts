import { blockOf, countRenamings, individualsOf } from "../../logic/symmetry/atoms.js";
import { Budget } from "../../support/budget.js";
import { getOrCreate, memoize } from "../../support/collections.js";
import { UnsupportedError } from "../../support/errors.js";
import { areEqual, range, roundingAllowance, sum } from "../../support/numeric.js";
import { COUNTING } from "../../support/thresholds.js";
import { expectedCountsUnder } from "../variational/lifting/beliefs.js";
import { expansionSize } from "../variational/lifting/expansion.js";
import type { Factor } from "../variational/lifting/factors.js";
import { constantScore, shiftedScores } from "../variational/polytope/regions.js";
import { type Effort, GivenUp } from "./effort.js";
import {
  type Subdomain,
  plainSource,
  type Problem,
  type WeightTable,
  type FactorTable,
} from "./problem.js";
import { searchFor } from "./rules.js";
import { onOrbit, type Sentence } from "./sentence.js";
import { States } from "./series.js";
import { canFallApart, isAboutPairs } from "./shapes.js";
import { propagate, takeApart } from "./simplify.js";
import { DROPPED_SHARE } from "./witnesses/witness-sum.js";

export interface CountResult {
  readonly logZ: number;
  /** How far rounding may have moved it. */
  readonly gap: number;
  /** By node orbit. */
  readonly marginals?: Float64Array;
  readonly expectedCounts?: () => number[];
}

export interface PlannedCount {
  /** In steps, known before any is taken. */
  readonly cost: number;
  /** It runs once. Returns undefined if the time is up first. */
  readonly run: (wantsMarginals: boolean, budget: Budget) => CountResult | undefined;
}

/** Plans the counts of one sentence. The plan that a price came from is kept for the run that follows. */
export class CountPlanner {
  #last: { weights: readonly number[]; limit: number; plan: PlannedCount } | undefined;

  /** `budget` can interrupt the planning. */
  constructor(
    private readonly sentence: Sentence,
    private readonly budget: Budget,
  ) {}

  price(weights: readonly number[], limit: number): number {
    return this.#plan(weights, limit).cost;
  }

  /** Hands over a plan to run. */
  take(weights: readonly number[], limit: number): PlannedCount {
    const plan = this.#plan(weights, limit);
    this.#last = undefined;
    return plan;
  }

  /** Only a higher limit can pay for a better plan than the last. */
  #plan(weights: readonly number[], limit: number): PlannedCount {
    const last = this.#last;
    if (last && areEqual(last.weights, weights) && Math.min(limit, last.plan.cost) <= last.limit) {
      return last.plan;
    }
    this.#last = { weights, limit, plan: planCount(this.sentence, weights, limit, this.budget) };
    return this.#last.plan;
  }
}

/**
 * Plans the exact sum of a sentence under one weight for each of its theory's own features. Planning takes at most a
 * share of `limit` steps. Throws an UnsupportedError if the rules do not take the sentence apart.
 */
export function planCount(
  sentence: Sentence,
  given: readonly number[],
  limit: number,
  planning: Budget = Budget.of(),
): PlannedCount {
  const { lifted } = sentence;
  const weights = lifted.alwaysTrue.map((_, feature) => given[feature] ?? 0);
  const shifted = lifted.factors.map((factor) => shiftedScores(factor, weights));
  const sources = lifted.factors.map((factor, f) => sourceOf(sentence, factor, shifted[f].scores));
  const ofNodes = lifted.graph.nodes.map(() => plainSource(2));

  const steps = Math.max(COUNTING.leastPricing, COUNTING.pricingShare * limit);
  const tables = Math.min(
    COUNTING.mostTables,
    steps / COUNTING.stepsPerTable,
    COUNTING.leastTables + COUNTING.tablesPerGrounding * expansionSize(lifted).tables,
  );
  const effort: Effort = {
    slots: 0,
    steps,
    tables: 2 * tables,
    reserve: tables,
    poll: (work) => planning.poll(work),
  };
  const context = { effort, states: new States([], effort), allowsWitnesses: true };
  const search = searchFor(wholeProblem(sentence, sources, ofNodes), context);
  const circuit = COUNTING.prices.reduce<ReturnType<typeof search>>(
    (found, most) => found ?? search(most),
    undefined,
  );
  if (!circuit) throw new UnsupportedError(effort.excuse ?? "no rule takes its formulas apart");

  const run: PlannedCount["run"] = (wantsMarginals, budget) => {
    effort.poll = (work) => {
      if (budget.poll(work) && budget.isUp) throw new GivenUp();
    };
    const sizes = new Array<number>(effort.slots).fill(0);
    let rest: number;
    try {
      [rest] = circuit.sum(sizes);
      if (rest === -Infinity) throw lifted.conflict();
      if (wantsMarginals) circuit.credit([1], sizes);
    } catch (error) {
      if (error instanceof GivenUp) return undefined;
      throw error;
    }
    const logZ = constantScore(lifted, weights) + sum(shifted.map(({ best }) => best)) + rest;
    // Under counters, log Z can be a small difference of terms as large as the number of atoms, which adds rounding.
    const atomsUnderCounters =
      sentence.counters.length > 0 ? sum(lifted.graph.nodes.map(({ size }) => size)) : 0;
    const magnitude =
      constantScore(lifted, weights.map(Math.abs)) + sum(shifted.map((own) => own.magnitude));
    const gap =
      roundingAllowance(magnitude + Math.abs(rest) + atomsUnderCounters) +
      (atomsUnderCounters > 0 ? DROPPED_SHARE : 0);
    if (!wantsMarginals) return { logZ, gap };
    const beliefs = new Map(lifted.factors.map((factor, f) => [factor, chances(sources[f])]));
    return {
      logZ,
      gap,
      marginals: Float64Array.from(ofNodes, (source) => chances(source)[1]),
      expectedCounts: () => expectedCountsUnder(lifted.alwaysTrue, beliefs).slice(0, given.length),
    };
  };
  return { cost: circuit.cost, run };
}

/** Whether some component needs a sum by witnesses, and has a subdomain of at least `members` in each domain. */
export function tiesDensely(sentence: Sentence, members: number): boolean {
  const { factors, graph, alwaysTrue } = sentence.lifted;
  const weights = alwaysTrue.map(() => 0);
  const sources = factors.map((factor) =>
    sourceOf(sentence, factor, shiftedScores(factor, weights).scores),
  );
  const problem = wholeProblem(
    sentence,
    sources,
    graph.nodes.map(() => plainSource(2)),
  );
  return takeApart(propagate(problem)).components.some((component) => {
    const blocks = component.tables.flatMap(({ variables }) => variables);
    const largeDomains = new Set(
      blocks.filter(({ size }) => size >= members).map(({ domain }) => domain),
    );
    const isLarge = blocks.every(({ domain }) => largeDomains.has(domain));
    return isLarge && isAboutPairs(component) && !canFallApart(component, false);
  });
}

function chances({ uses }: WeightTable): Float64Array {
  const total = sum(uses);
  return uses.map((own) => own / total);
}

/** A factor's scores are those of its whole orbit, and a source's those of one instance. */
function sourceOf({ lifted }: Sentence, factor: Factor, scores: readonly number[]): WeightTable {
  const instances = countRenamings(lifted.graph.blocks, individualsOf(factor.atoms));
  return {
    scores: scores.map((score) => score / instances),
    kinds: kindsOf(factor),
    uses: new Float64Array(scores.length),
  };
}

const kindsOf = memoize(({ atoms, counts, allowed }: Factor): number[] => {
  const kinds = new Map<string, number>();
  const tables = [...counts.values()];
  return range(2 ** atoms.length).map((config) => {
    const key =
      allowed?.[config] === false ? "forbidden" : tables.map((table) => table[config]).join();
    return getOrCreate(kinds, key, () => kinds.size);
  });
});

function wholeProblem(
  { lifted, counters }: Sentence,
  sources: readonly WeightTable[],
  ofNodes: readonly WeightTable[],
): Problem {
  const { graph, theory, factors } = lifted;
  const blocks = graph.blocks.map(({ size, type }): Subdomain => ({
    size,
    isFixed: true,
    slot: 0,
    domain: theory.domains[type],
  }));
  const blocksAt = (numbers: readonly number[]): Subdomain[] =>
    numbers.map((number) => blocks[number]);
  const tableOf = ({ atoms }: Pick<Factor, "atoms">, source: WeightTable): FactorTable => {
    const individuals = individualsOf(atoms);
    return {
      source,
      variables: individuals.map((x) => blocks[blockOf(graph.blocks, x)]),
      atoms: atoms.map((atom, bit) => ({ ...onOrbit(lifted, atom, individuals), bit })),
      fixed: 0,
    };
  };
  return {
    tables: [
      ...factors.map((factor, f) => tableOf(factor, sources[f])),
      ...graph.nodes.map((node, n) => tableOf(node, ofNodes[n])),
    ],
    counters: counters.map((counter) => ({
      ...counter,
      variables: blocksAt(counter.variables),
      terms: counter.terms.map((term) => ({ ...term, bound: blocksAt(term.bound) })),
    })),
  };
}
