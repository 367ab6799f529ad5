import { entropyTerm, logAddExp, shiftToZero, sum } from "../../../support/numeric.js";
import type { CountedGraph } from "./counted.js";
import { factorCount, failsAt, isClause, valueCount, valueStarts } from "./network.js";

/** How far one undamped round may move a variable's log-odds, relative to max(1, |log-odds|). */
const TOLERANCE = 1e-10;
/** Loops of hard formulas can feed a message without end. */
const LARGEST_MESSAGE = 1e100;

/**
 * Loopy belief propagation on a graph with counts. All messages start equal and are updated together,
 * so those of the ground factors that one factor stands for stay equal, and one stands for them all.
 * Messages are logarithms, −∞ where hard formulas rule a value out.
 */
export class Messages {
  /** By value: the sum of a variable's messages, with its likeliest value at 0. */
  readonly fields: Float64Array;
  /** Beside `scopes`: where the message to that variable begins, and how many such a ground variable gets. */
  readonly #start: Int32Array;
  readonly #degree: Float64Array;
  readonly #valueStart: Int32Array;
  readonly #messages: Float64Array;
  /** For the factor at hand, side by side as its messages: what its variables tell it, and its new messages. */
  readonly #cavities: Float64Array;
  readonly #fresh: Float64Array;
  readonly #totals: Float64Array;
  readonly #digits = new Int32Array(64);

  /** `tables` has the scores of one ground factor of each kind. */
  constructor(
    private readonly graph: CountedGraph,
    private readonly tables: Float64Array,
  ) {
    const { structure, variableCopies, factorCopies } = graph;
    const { sizes, scopeStart, scopes } = structure;
    this.#start = new Int32Array(scopes.length + 1);
    this.#degree = new Float64Array(scopes.length);
    let longest = 0;
    for (let f = 0; f < factorCount(structure); f++) {
      for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
        this.#start[k + 1] = this.#start[k] + sizes[scopes[k]];
        this.#degree[k] = (factorCopies?.[f] ?? 1) / (variableCopies?.[scopes[k]] ?? 1);
      }
      longest = Math.max(longest, this.#start[scopeStart[f + 1]] - this.#start[scopeStart[f]]);
    }
    this.#messages = new Float64Array(this.#start[scopes.length]);
    [this.#cavities, this.#fresh, this.#totals] = [0, 0, 0].map(() => new Float64Array(longest));
    this.#valueStart = valueStarts(sizes);
    this.fields = new Float64Array(valueCount(sizes));
  }

  /** One round. Returns whether it has converged, or undefined if it has left a variable no value. */
  round(damping: number): boolean | undefined {
    const { structure, twins } = this.graph;
    const { scopeStart, scopes, sizes } = structure;
    const first = this.#valueStart;
    const [start, messages, fresh, { fields }] = [this.#start, this.#messages, this.#fresh, this];
    let converged = true;
    for (let f = 0; f < factorCount(structure); f++) {
      this.#compute(f);
      for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
        const [at, size, field] = [start[k], sizes[scopes[k]], first[scopes[k]]];
        const from = start[twins ? twins[k] : k] - start[scopeStart[f]];
        let top = -Infinity;
        for (let x = 0; x < size; x++) {
          if (fields[field + x] > -Infinity && fresh[from + x] > top) top = fresh[from + x];
        }
        if (top === -Infinity) return undefined;
        let [least, most, spread, largest] = [Infinity, -Infinity, 1, 0];
        for (let x = 0; x < size; x++) {
          if (fields[field + x] === -Infinity) continue;
          const old = messages[at + x];
          const target =
            fresh[from + x] === -Infinity
              ? -Infinity
              : Math.max(-LARGEST_MESSAGE, fresh[from + x] - top);
          least = Math.min(least, target - old);
          most = Math.max(most, target - old);
          spread = Math.max(spread, -fields[field + x]);
          largest = Math.max(largest, -old);
          messages[at + x] = damping * old + (1 - damping) * target;
        }
        if (
          most - least >
          Math.max(
            (TOLERANCE * spread) / Math.max(1, this.#degree[k]),
            8 * Number.EPSILON * largest,
          )
        ) {
          converged = false;
        }
      }
    }
    return this.#sumFields() ? converged : undefined;
  }

  marginals(): Float64Array {
    const first = this.#valueStart;
    const marginals = this.fields.map(Math.exp);
    for (let v = 0; v + 1 < first.length; v++) {
      let total = 0;
      for (let at = first[v]; at < first[v + 1]; at++) total += marginals[at];
      for (let at = first[v]; at < first[v + 1]; at++) marginals[at] /= total;
    }
    return marginals;
  }

  /** The Bethe free energy: Σ_factors (E[θ] + H) + Σ_variables (1 − degree) H. */
  betheLogZ(): number {
    const { structure, variableCopies, factorCopies } = this.graph;
    const { sizes, scopeStart, scopes } = structure;
    const [first, marginals] = [this.#valueStart, this.marginals()];
    const entropies = new Float64Array(sizes.length);
    let logZ = 0;
    for (let v = 0; v < sizes.length; v++) {
      for (let at = first[v]; at < first[v + 1]; at++) {
        entropies[v] += entropyTerm(marginals[at]);
      }
      logZ += (variableCopies?.[v] ?? 1) * entropies[v];
    }
    const [cavities, fresh] = [this.#cavities, this.#fresh];
    for (let f = 0; f < factorCount(structure); f++) {
      this.#compute(f);
      // A factor's E[θ] + H is its local log Z, less what its belief expects of the cavities.
      let own = 0;
      for (let k = scopeStart[f], from = 0; k < scopeStart[f + 1]; from += sizes[scopes[k++]]) {
        const end = from + sizes[scopes[k]];
        let [top, total, expected] = [-Infinity, 0, 0];
        for (let i = from; i < end; i++) top = Math.max(top, cavities[i] + fresh[i]);
        if (top === -Infinity) return top;
        for (let i = from; i < end; i++) {
          const weight = Math.exp(cavities[i] + fresh[i] - top);
          total += weight;
          if (weight > 0) expected += weight * cavities[i];
        }
        own += (from === 0 ? top + Math.log(total) : 0) - expected / total - entropies[scopes[k]];
      }
      logZ += (factorCopies?.[f] ?? 1) * own;
    }
    return logZ;
  }

  #sumFields(): boolean {
    const { scopes, sizes } = this.graph.structure;
    const first = this.#valueStart;
    const fields = this.fields.fill(0);
    for (let k = 0; k < scopes.length; k++) {
      for (let i = this.#start[k], at = first[scopes[k]]; i < this.#start[k + 1]; i++) {
        fields[at++] += this.#degree[k] * this.#messages[i];
      }
    }
    for (let v = 0; v < sizes.length; v++) {
      if (shiftToZero(fields, first[v], first[v + 1]) === -Infinity) return false;
    }
    return true;
  }

  /** For each variable and value: ln Σ over the factor's other variables of exp(score + their cavities). */
  #compute(f: number): void {
    const { structure } = this.graph;
    const { scopeStart, scopes } = structure;
    const first = this.#valueStart;
    const base = this.#start[scopeStart[f]];
    for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
      for (let i = this.#start[k], at = first[scopes[k]]; i < this.#start[k + 1]; i++, at++) {
        this.#cavities[i - base] =
          this.fields[at] === -Infinity ? -Infinity : this.fields[at] - this.#messages[i];
      }
      shiftToZero(this.#cavities, this.#start[k] - base, this.#start[k + 1] - base);
    }
    if (isClause(structure, f)) this.#computeClause(f);
    else this.#computeTable(f);
  }

  #computeTable(f: number): void {
    const { scopeStart, tableStart } = this.graph.structure;
    const [start, cavities, tops, totals, digits] = [
      this.#start,
      this.#cavities,
      this.#fresh,
      this.#totals,
      this.#digits,
    ];
    const [from, arity] = [scopeStart[f], scopeStart[f + 1] - scopeStart[f]];
    const length = start[from + arity] - start[from];
    for (let i = 0; i < length; i++) tops[i] = -Infinity;
    for (let i = 0; i < length; i++) totals[i] = 0;
    // Each digit is a variable's value, as a place among the messages.
    for (let j = 0; j < arity; j++) digits[j] = start[from + j] - start[from];
    for (let e = tableStart[f]; e < tableStart[f + 1]; e++) {
      for (let j = 0; j < arity; j++) {
        let score = this.tables[e];
        for (let other = 0; other < arity; other++) {
          if (other !== j) score += cavities[digits[other]];
        }
        const i = digits[j];
        if (score > tops[i]) {
          totals[i] = totals[i] === 0 ? 1 : totals[i] * Math.exp(tops[i] - score) + 1;
          tops[i] = score;
        } else if (score > -Infinity) totals[i] += Math.exp(score - tops[i]);
      }
      for (let j = arity - 1; j >= 0 && ++digits[j] === start[from + j + 1] - start[from]; j--) {
        digits[j] = start[from + j] - start[from];
      }
    }
    for (let i = 0; i < length; i++) if (totals[i] !== 1) tops[i] += Math.log(totals[i]);
  }

  /** A clause scores only where all its literals fail, so a message needs just the chance that the others do. */
  #computeClause(f: number): void {
    const { scopeStart, fails, tableStart } = this.graph.structure;
    const [start, cavities, fresh] = [this.#start, this.#cavities, this.#fresh];
    const [from, arity] = [scopeStart[f], scopeStart[f + 1] - scopeStart[f]];
    const [logMass, logFails] = [new Float64Array(arity), new Float64Array(arity)];
    for (let j = 0; j < arity; j++) {
      let [failing, holding] = [0, 0];
      for (let x = 0; x < start[from + j + 1] - start[from + j]; x++) {
        const weight = Math.exp(cavities[start[from + j] - start[from] + x]);
        if (failsAt(fails[from + j], x)) failing += weight;
        else holding += weight;
      }
      logMass[j] = Math.log(failing + holding);
      logFails[j] = -Math.log1p(holding / failing);
    }
    const after = new Float64Array(arity + 1);
    for (let j = arity - 1; j >= 0; j--) after[j] = after[j + 1] + logFails[j];
    const mass = sum(logMass);
    for (let j = 0, before = 0; j < arity; before += logFails[j++]) {
      const others = before + after[j + 1];
      const [scored, spared] = [others + this.tables[tableStart[f]], Math.log(-Math.expm1(others))];
      const failing = logAddExp(scored, spared);
      for (let x = 0; x < start[from + j + 1] - start[from + j]; x++) {
        fresh[start[from + j] - start[from] + x] =
          mass - logMass[j] + (failsAt(fails[from + j], x) ? failing : 0);
      }
    }
  }
}
