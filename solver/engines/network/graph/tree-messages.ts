import type { Budget } from "../../../support/budget.js";
import { type Lists, listsOf } from "../../../support/collections.js";
import { entropyTerm, roundingAllowance, Total } from "../../../support/numeric.js";
import { entryCount, factorCount, type Structure } from "./network.js";

/** The edges of a Boolean network whose factors have one or two variables. Edge e joins ends[2e] and ends[2e + 1]. */
export function edgesOf({ scopeStart, scopes }: Structure): Int32Array {
  return listsOf(1, (visit) => {
    for (let f = 0; f + 1 < scopeStart.length; f++) {
      if (scopeStart[f + 1] - scopeStart[f] === 2) {
        for (const k of [0, 1]) visit(0, scopes[scopeStart[f] + k]);
      }
    }
  }).items;
}

/**
 * Tree-reweighted belief propagation (Wainwright, Jaakkola and Willsky, 2005) on a Boolean pairwise network
 * without impossible entries, written with spins s = ±1: score = constant + Σ θ s/2 + Σ J s s′.
 */
export class TreeMessages {
  /** In log-odds. Message k goes to the node ends[k], from the other end of edge k ≫ 1. */
  readonly messages: Float64Array;
  /** By node: θ + Σ ρ · message, the log-odds of its belief. */
  readonly #fields: Float64Array;
  readonly #theta: Float64Array;
  /** By edge: 2J/ρ, and exp(−|2J/ρ|). */
  readonly #couplings: Float64Array;
  readonly #decays: Float64Array;
  readonly #inbox: Lists;
  readonly #constant = new Total();

  constructor(
    private readonly structure: Structure,
    private readonly tables: Float64Array,
    private readonly ends: Int32Array,
    private readonly rho: Float64Array,
    private readonly budget: Budget,
  ) {
    const { sizes, scopeStart, scopes, tableStart } = structure;
    const theta = (this.#theta = new Float64Array(sizes.length));
    this.#couplings = new Float64Array(rho.length);
    for (let f = 0, edge = 0; f < factorCount(structure); f++) {
      const [k, e] = [scopeStart[f], tableStart[f]];
      if (scopeStart[f + 1] - k === 1) {
        theta[scopes[k]] += tables[e + 1] - tables[e];
        this.#constant.add((tables[e] + tables[e + 1]) / 2);
        continue;
      }
      const [t00, t01, t10, t11] = [tables[e], tables[e + 1], tables[e + 2], tables[e + 3]];
      theta[scopes[k]] += (t10 + t11 - t00 - t01) / 2;
      theta[scopes[k + 1]] += (t01 + t11 - t00 - t10) / 2;
      this.#couplings[edge] = (t00 + t11 - t01 - t10) / 2 / rho[edge++];
      this.#constant.add((t00 + t01 + t10 + t11) / 4);
    }
    this.#decays = this.#couplings.map((coupling) => Math.exp(-Math.abs(coupling)));
    this.#fields = theta.slice();
    this.messages = new Float64Array(ends.length);
    this.#inbox = listsOf(sizes.length, (visit) => ends.forEach(visit));
  }

  /** Updates the messages to each node in turn. Returns Σ ρ · |change|. */
  sweep(): number {
    const { messages, ends, rho } = this;
    const { start, items } = this.#inbox;
    const fields = this.#sumFields();
    let change = 0;
    for (let node = 0; node < fields.length; node++) {
      for (let i = start[node]; i < start[node + 1]; i++) {
        const k = items[i];
        const message = this.#message(k >> 1, fields[ends[k ^ 1]] - messages[k ^ 1]);
        const step = rho[k >> 1] * (message - messages[k]);
        fields[node] += step;
        change += Math.abs(step);
        messages[k] = message;
      }
    }
    this.budget.spend(20 * ends.length);
    return change;
  }

  /**
   * Any messages split the score into one for each forest: the nodes' log beliefs, and for each of its edges
   * (J s s′)/ρ less both messages. Summing a leaf out leaves a function of its neighbour, whose maximum over
   * both directions bounds it. As log Z is convex, the mean of the forests' bounds is one on log Z.
   */
  bound(): number {
    const { messages, ends, rho } = this;
    const fields = this.#sumFields();
    const total = new Total();
    for (const field of fields) total.add(logCosh(field));
    let magnitude = this.#constant.magnitude;
    for (let edge = 0; edge < rho.length; edge++) {
      const coupling = this.#couplings[edge];
      let most = -Infinity;
      for (let k = 2 * edge; k < 2 * edge + 2; k++) {
        const leaf = fields[ends[k ^ 1]];
        const cavity = leaf - messages[k ^ 1];
        const sum = Math.max(
          logCosh(cavity + coupling) - messages[k] / 2,
          logCosh(cavity - coupling) + messages[k] / 2,
        );
        most = Math.max(most, sum - logCosh(leaf));
        magnitude += rho[edge] * (Math.abs(leaf) + Math.abs(coupling) + Math.abs(messages[k]));
      }
      total.add(rho[edge] * most);
    }
    this.budget.spend(200 * rho.length);
    return this.#constant.value + total.value + roundingAllowance(magnitude + total.magnitude);
  }

  /** A point of the local polytope near the messages' beliefs, with each edge's mutual information and the TRW objective there. */
  beliefs(): {
    marginals: Float64Array;
    entries: Float64Array;
    information: Float64Array;
    objective: number;
  } {
    const { structure, tables, messages, ends, rho } = this;
    const { scopeStart, scopes, tableStart } = structure;
    const fields = this.#sumFields();
    const marginals = new Float64Array(2 * fields.length).map(
      (_, i) => 1 / (1 + Math.exp(i & 1 ? -fields[i >> 1] : fields[i >> 1])),
    );
    const entropies = fields.map(
      (_, v) => entropyTerm(marginals[2 * v]) + entropyTerm(marginals[2 * v + 1]),
    );
    const entries = new Float64Array(entryCount(structure));
    const information = new Float64Array(rho.length);
    const objective = new Total();
    for (const entropy of entropies) objective.add(entropy);
    for (let f = 0, edge = 0; f < factorCount(structure); f++) {
      const [a, e] = [scopes[scopeStart[f]], tableStart[f]];
      if (scopeStart[f + 1] - scopeStart[f] === 1) {
        entries[e] = marginals[2 * a];
        entries[e + 1] = marginals[2 * a + 1];
        continue;
      }
      const b = ends[2 * edge + 1];
      const [p, q, coupling] = [marginals[2 * a + 1], marginals[2 * b + 1], this.#couplings[edge]];
      const given = 1 / (1 + Math.exp(messages[2 * edge + 1] - fields[b] - coupling));
      const both = Math.max(0, p + q - 1, Math.min(q, p * given));
      entries[e] = Math.max(0, 1 - p - q + both);
      entries[e + 1] = Math.max(0, q - both);
      entries[e + 2] = Math.max(0, p - both);
      entries[e + 3] = both;
      let joint = 0;
      for (let i = e; i < e + 4; i++) joint += entropyTerm(entries[i]);
      information[edge] = entropies[a] + entropies[b] - joint;
      objective.add(-rho[edge] * information[edge++]);
    }
    entries.forEach((p, e) => objective.add(p * tables[e]));
    return { marginals, entries, information, objective: objective.value };
  }

  #sumFields(): Float64Array {
    const { messages, ends, rho } = this;
    const fields = this.#fields;
    fields.set(this.#theta);
    for (let k = 0; k < ends.length; k++) fields[ends[k]] += rho[k >> 1] * messages[k];
    return fields;
  }

  /** ln cosh((cavity + coupling)/2) − ln cosh((cavity − coupling)/2). */
  #message(edge: number, cavity: number): number {
    const coupling = this.#couplings[edge];
    const decay = this.#decays[edge];
    const t = Math.exp(-Math.abs(cavity));
    if (decay + t < 1e-280) return logCosh(cavity + coupling) - logCosh(cavity - coupling);
    const size = Math.log((1 + decay * t) / (decay + t));
    return cavity < 0 === coupling < 0 ? size : -size;
  }
}

/** ln (e^(x/2) + e^(−x/2)). */
function logCosh(x: number): number {
  return Math.abs(x) / 2 + Math.log1p(Math.exp(-Math.abs(x)));
}
