import type { Theory } from "../../logic/theory/theory.js";
import type { Budget } from "../../support/budget.js";
import { type Lists, listsOf } from "../../support/collections.js";
import { range, sum } from "../../support/numeric.js";
import {
  entryAt,
  factorCount,
  HARD,
  incidence,
  type Network,
  valueStarts,
  type World,
} from "../network/graph/network.js";
import { WHOLE } from "../network/grounding/batches.js";
import { ground, type Grounding, planGrounding } from "../network/grounding/ground.js";
import type { Variables } from "../network/grounding/variables.js";
import { isSymmetric, type Relation } from "./bits.js";
import type { Slices } from "./slices.js";

/** Plans the grounding of only the features with these indices. */
export function planRest(theory: Theory, features: readonly number[]): Grounding {
  return planGrounding({ ...theory, features: features.map((f) => theory.features[f]) }, [WHOLE]);
}

/** The variables that stand for a relation's atoms, by x × size + y, and their value where the atom is true. */
interface RelationVariables {
  readonly size: number;
  readonly variables: Map<number, number>;
  readonly value: number;
  /** Whether its atoms are values of a `!` group, whose variable is set only by the atom that is true. */
  readonly isGrouped: boolean;
}

/** The formulas that cannot be counted on bits, as a network beside them. */
export class GroundFactors {
  readonly network: Network;
  /** Where the values of each variable begin among all values. */
  readonly valueStart: Int32Array;
  readonly variables: readonly Variables[];
  /** The network's variables that are not also stored as bits. */
  readonly own: number[] = [];
  /** ln of the configurations of the atoms that are in no formula. */
  readonly free: number;
  readonly #links: (RelationVariables | undefined)[] = [];
  readonly #termsByEntry: Lists;
  readonly #incidence: Lists;

  constructor(
    grounding: Grounding,
    private readonly features: readonly number[],
    slices: Slices,
    relations: readonly Relation[],
    budget: Budget,
  ) {
    const { theory } = grounding;
    [{ network: this.network, variables: this.variables }] = ground(grounding, budget);
    this.valueStart = valueStarts(this.network.sizes);
    const { terms, tableStart } = this.network;
    this.#incidence = incidence(this.network);
    this.#termsByEntry = listsOf(tableStart[tableStart.length - 1], (visit) =>
      terms.entry.forEach((entry, term) => visit(entry, term)),
    );
    this.free = sum(
      this.variables.map(({ untouched, size }, p) =>
        slices.has(p) ? 0 : untouched * Math.log(size),
      ),
    );
    this.variables.forEach(
      (own, predicate) =>
        slices.has(predicate) || own.forEach((variable) => this.own.push(variable)),
    );

    for (const slice of this.network.sizes.length > 0 ? slices.all : []) {
      const own = this.variables[slice.predicate];
      const { marked, positions, isGrouped } = own.facts;
      const size = theory.domains[slice.types.at(-1) ?? 0]?.size ?? 1;
      const link = {
        size,
        variables: new Map<number, number>(),
        value: own.value(slice.fixed, positions),
        isGrouped,
      };
      own.forEach((variable, args) => {
        const at = slices.locate({
          predicate: slice.predicate,
          args: args.map((member, i) => (marked.includes(i) ? slice.fixed[i] : member)),
        });
        if (at.slice === slice) {
          link.variables.set((at.args[0] ?? 0) * size + (at.args[1] ?? 0), variable);
        }
      });
      if (link.variables.size > 0) this.#links[relations[slice.index].id] = link;
    }
  }

  touches(relation: Relation): boolean {
    return this.#links[relation.id] !== undefined;
  }

  /** Gives an atom's variables its value, and adds their factors to a set. */
  write(
    world: World,
    relation: Relation,
    x: number,
    y: number,
    isTrue: number,
    factors?: Set<number>,
  ): void {
    const link = this.#links[relation.id];
    if (!link) return;
    for (let side = 0; side <= Number(isSymmetric(relation)); side++) {
      const variable = link.variables.get(side === 0 ? x * link.size + y : y * link.size + x);
      if (variable === undefined) continue;
      if (isTrue || !link.isGrouped) world[variable] = isTrue * link.value;
      if (factors) for (const factor of this.factorsOf(variable)) factors.add(factor);
    }
  }

  factorsOf(variable: number): Int32Array {
    const { start, items } = this.#incidence;
    return items.subarray(start[variable], start[variable + 1]);
  }

  /** The score of each table entry. Breaking a hard formula costs `penalty`. */
  scoresUnder(weights: readonly number[], penalty: number): Float64Array {
    const {
      terms: { entry, feature, count },
      tableStart,
    } = this.network;
    const scores = new Float64Array(tableStart[tableStart.length - 1]);
    entry.forEach(
      (e, t) =>
        (scores[e] +=
          feature[t] === HARD ? -penalty : weights[this.features[feature[t]]] * count[t]),
    );
    return scores;
  }

  score(world: World, factors: Iterable<number>, scores: Float64Array): number {
    let total = 0;
    for (const factor of factors) {
      const entry = entryAt(this.network, factor, world);
      if (entry >= 0) total += scores[entry];
    }
    return total;
  }

  /** Adds each feature's count in some factors, or in the whole network. Returns the violations. */
  addCounts(world: World, counts: Float64Array, factors?: Iterable<number>): number {
    const { terms, constant } = this.network;
    const { start, items } = this.#termsByEntry;
    let violations = 0;
    if (!factors) for (const [feature, count] of constant) counts[this.features[feature]] += count;
    for (const factor of factors ?? range(factorCount(this.network))) {
      const entry = entryAt(this.network, factor, world);
      for (let k = start[entry]; entry >= 0 && k < start[entry + 1]; k++) {
        if (terms.feature[items[k]] === HARD) violations++;
        else counts[this.features[terms.feature[items[k]]]] += terms.count[items[k]];
      }
    }
    return violations;
  }
}
