import type { Budget } from "../../../support/budget.js";
import { draw, type Random } from "../../../support/random.js";
import { BucketScratch } from "../elimination/arithmetic.js";
import { keepingAll } from "../elimination/layout.js";
import { decode, maximize } from "../elimination/maxima.js";
import { Passes } from "../elimination/passes.js";
import { planBuckets } from "../elimination/plan.js";
import { NetworkBuilder } from "../graph/builder.js";
import {
  entryCount,
  factorCount,
  failsAt,
  incidence,
  isClause,
  largestSize,
  type Structure,
  valueStarts,
  type World,
} from "../graph/network.js";

/** A network, with the scratch arrays that its Gibbs blocks use one at a time. */
export class BlockWorkspace {
  /** Each variable's place in the block at hand, or −1. */
  readonly place: Int32Array;
  /** Marks the factors that the block at hand has met. */
  readonly met: Uint8Array;
  readonly conditional: Float64Array;
  readonly valueStart: Int32Array;
  readonly buckets = new BucketScratch();
  /** An odometer over the variables of one factor. */
  readonly digits = new Int32Array(64);
  readonly strides = new Int32Array(64);
  readonly radices = new Int32Array(64);

  constructor(readonly network: Structure) {
    this.place = new Int32Array(network.sizes.length).fill(-1);
    this.met = new Uint8Array(factorCount(network));
    this.conditional = new Float64Array(largestSize(network));
    this.valueStart = valueStarts(network.sizes);
  }
}

/** Some variables of a network as a small network of their own, which is summed exactly given the others. */
export class GibbsBlock {
  /** In ascending order. Within the block, a variable is numbered by its index here. */
  readonly variables: Int32Array;
  /** The network's factors that meet the block, and the first entry of the block's table for each. */
  readonly factors: Int32Array;
  readonly targets: Int32Array;
  readonly tables: Float64Array;
  readonly passes: Passes;
  readonly #values: World;
  readonly #steps: number;

  /** `order` lists the block's variables in their order of elimination. */
  constructor(
    private readonly workspace: BlockWorkspace,
    order: Int32Array,
    budget: Budget,
  ) {
    const { network } = workspace;
    const { sizes, scopeStart, scopes } = network;
    const { start, items } = incidence(network);
    const { place, met } = workspace;
    const builder = new NetworkBuilder();
    const factors: number[] = [];
    this.variables = order.toSorted();
    for (const v of this.variables) {
      place[v] = builder.variable(sizes[v]);
      for (let i = start[v]; i < start[v + 1]; i++) {
        if (!met[items[i]]) factors.push(items[i]);
        met[items[i]] = 1;
      }
    }
    this.factors = Int32Array.from(factors).sort();
    let steps = 0;
    this.targets = this.factors.map((f) => {
      const scope: number[] = [];
      for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
        if (place[scopes[k]] >= 0) scope.push(place[scopes[k]]);
      }
      met[f] = 0;
      steps +=
        8 +
        (scope.length > 1 ? 5 << scope.length : 0) +
        2 * Math.min(20, scopeStart[f + 1] - scopeStart[f]);
      return builder.table(scope);
    });
    const own = builder.finish();
    this.passes = new Passes(
      keepingAll(
        planBuckets(
          own,
          order.map((v) => place[v]),
        ),
      ),
      budget,
      workspace.buckets,
    );
    this.tables = new Float64Array(entryCount(own));
    this.#values = new Int32Array(order.length);
    this.#steps = steps;
    for (const v of order) place[v] = -1;
    budget.spend(5000 + 600 * order.length + 120 * factors.length);
  }

  /** Sets the block's tables to `factor` times the scores, at the world's values of all other variables. */
  condition(scores: Float64Array, world: World, factor = 1): void {
    const { variables, factors, targets, tables } = this;
    const { network, place, digits, strides, radices } = this.workspace;
    const { sizes, scopeStart, scopes, tableStart } = network;
    for (let i = 0; i < variables.length; i++) place[variables[i]] = i;
    tables.fill(0);
    for (let i = 0; i < factors.length; i++) {
      const f = factors[i];
      if (isClause(network, f)) {
        this.#conditionClause(i, scores[tableStart[f]], world, place);
        continue;
      }
      let at = tableStart[f];
      let inside = 0;
      for (
        let k = scopeStart[f + 1] - 1, stride = 1;
        k >= scopeStart[f];
        stride *= sizes[scopes[k--]]
      ) {
        const v = scopes[k];
        if (place[v] < 0) at += stride * world[v];
        else {
          strides[inside] = stride;
          digits[inside] = 0;
          radices[inside++] = sizes[v];
        }
      }
      for (let target = targets[i], j = 0; j < inside;) {
        for (let x = 0, from = at; x < radices[0]; x++, from += strides[0]) {
          tables[target++] += scores[from];
        }
        for (j = 1; j < inside; j++) {
          at += strides[j];
          if (++digits[j] < radices[j]) break;
          at -= strides[j] * radices[j];
          digits[j] = 0;
        }
      }
    }
    if (factor !== 1) for (let e = 0; e < tables.length; e++) tables[e] *= factor;
    for (let i = 0; i < variables.length; i++) place[variables[i]] = -1;
    this.passes.budget.spend(this.#steps);
  }

  /**
   * After a forward pass: draws the block's values into the world. Adds to `marginals` the conditional
   * that each was drawn from, which has less variance than the value itself.
   */
  sample(world: World, random: Random, marginals?: Float64Array): void {
    const { passes, variables } = this;
    const { network, conditional, valueStart: start } = this.workspace;
    for (let bucket = variables.length - 1; bucket >= 0; bucket--) {
      const own = passes.plan.variable[bucket];
      const v = variables[own];
      passes.arithmetic.scoresGiven(bucket, this.#values, conditional);
      passes.arithmetic.normalize(bucket, conditional);
      world[v] = this.#values[own] = draw(conditional, network.sizes[v], random);
      for (let x = 0; marginals && x < network.sizes[v]; x++) {
        marginals[start[v] + x] += conditional[x];
      }
    }
    passes.budget.spend(
      40 * variables.length + 4 * passes.plan.scopes.length + 10 * passes.plan.inputs.length,
    );
  }

  /** Gives the block's variables their best values, given the rest of the world. */
  maximize(scores: Float64Array, world: World): void {
    this.condition(scores, world);
    maximize(this.passes, this.tables);
    decode(this.passes, this.#values).forEach((value, own) => (world[this.variables[own]] = value));
    this.passes.budget.spend(60 * this.variables.length + 10 * this.passes.plan.inputs.length);
  }

  /** Visits the entries of the block's table for a clause at which all its literals in the block fail. */
  forEachFailure(
    i: number,
    isInside: (variable: number) => boolean,
    visit: (entry: number) => void,
  ): void {
    const { sizes, scopeStart, scopes, fails } = this.workspace.network;
    const f = this.factors[i];
    const extend = (from: number, index: number): void => {
      let k = from;
      while (k < scopeStart[f + 1] && !isInside(scopes[k])) k++;
      if (k === scopeStart[f + 1]) return visit(this.targets[i] + index);
      for (let x = 0; x < sizes[scopes[k]]; x++) {
        if (failsAt(fails[k], x)) extend(k + 1, index * sizes[scopes[k]] + x);
      }
    };
    extend(scopeStart[f], 0);
  }

  #conditionClause(i: number, score: number, world: World, place: Int32Array): void {
    const { scopeStart, scopes, fails } = this.workspace.network;
    for (let k = scopeStart[this.factors[i]]; k < scopeStart[this.factors[i] + 1]; k++) {
      if (place[scopes[k]] < 0 && !failsAt(fails[k], world[scopes[k]])) return;
    }
    this.forEachFailure(
      i,
      (v) => place[v] >= 0,
      (entry) => (this.tables[entry] += score),
    );
  }
}
