import { isWithin } from "../../logic/counts.js";
import {
  logAddExp,
  logFactorial,
  logSumExp,
  maximum,
  range,
  Total,
} from "../../support/numeric.js";
import type { Effort } from "./effort.js";
import type { Counter } from "./problem.js";

/** The log of a sum for each state of some counters, up to the last state that it needs. All terms are positive. */
export type Series = readonly number[];

/** No world with this state can be completed. */
export const DEAD = -1;

/** A term this many nats below another cannot show in a double. */
export const NEGLIGIBLE = 60;

/** The joint states of some counters, as numbers with one digit for each. 0 is the state before any count. */
export class States {
  readonly size: number;
  /** Whether the highest digit of each counter stands for all counts from there on. If not, those are dead. */
  readonly #saturates: readonly boolean[];
  readonly #radices: readonly number[];
  /** The place value of each digit. */
  readonly #units: readonly number[];

  /** The `effort` hears of the work on series over these states. */
  constructor(
    readonly counters: readonly Counter[] = [],
    readonly effort?: Effort,
  ) {
    this.#saturates = counters.map(
      (own) =>
        typeof own.head !== "boolean" || own.cap === 0 || isWithin(own.cap, own) === own.head,
    );
    this.#radices = counters.map(({ cap }, i) => cap + Number(this.#saturates[i]));
    this.#units = counters.map((_, i) =>
      this.#radices.slice(0, i).reduce((product, radix) => product * radix, 1),
    );
    this.size = this.#radices.reduce((product, radix) => product * radix, 1);
  }

  get saturates(): boolean {
    return this.#saturates.includes(true);
  }

  /** The counters whose counts must not pass their highest digit. */
  get capped(): number[] {
    return range(this.counters.length).filter((i) => !this.#saturates[i]);
  }

  /** The state in which one counter has this count, and the others none. */
  of(counter: number, count: number): number {
    const top = this.#radices[counter] - 1;
    return count > top && !this.#saturates[counter]
      ? DEAD
      : this.#units[counter] * Math.min(count, top);
  }

  /** The count of one counter in a state. */
  count(state: number, counter: number): number {
    return Math.floor(state / this.#units[counter]) % this.#radices[counter];
  }

  /** How much more a capped counter may count. */
  room(state: number, counter: number): number {
    return this.#radices[counter] - 1 - this.count(state, counter);
  }

  /** a + times × b. */
  add(a: number, b: number, times = 1): number {
    if (a === DEAD || b === 0 || times === 0) return a;
    if (b === DEAD) return DEAD;
    if (this.#radices.length === 1) {
      const count = a + times * b;
      return count < this.size ? count : this.#saturates[0] ? this.size - 1 : DEAD;
    }
    let state = 0;
    for (let i = 0, unit = 1; i < this.#radices.length; unit *= this.#radices[i++]) {
      const radix = this.#radices[i];
      const count = (((a / unit) | 0) % radix) + times * (((b / unit) | 0) % radix);
      if (count >= radix && !this.#saturates[i]) return DEAD;
      state += unit * Math.min(count, radix - 1);
    }
    return state;
  }

  /** Whether a counter's count is within its window. */
  passes(state: number, counter: number): boolean {
    return isWithin(this.count(state, counter), this.counters[counter]);
  }

  /** Whether each counter from index `from` on passes or fails as its head, which must be a constant, demands. */
  accepts(state: number, from = 0): boolean {
    return this.counters.every(({ head }, i) => i < from || this.passes(state, i) === head);
  }
}

export function emptySeries(length: number): number[] {
  return new Array<number>(length).fill(-Infinity);
}

/** Visits each pair of terms whose states add up to a live one. */
function forEachPair(
  states: States,
  a: Series,
  b: Series,
  visit: (i: number, j: number, state: number) => void,
): void {
  const live = b.flatMap((log, j) => (log > -Infinity ? j : []));
  const isSingle = states.counters.length === 1;
  for (let i = 0; i < a.length; i++) {
    if (a[i] === -Infinity) continue;
    states.effort?.poll(8 * live.length);
    for (const j of live) {
      const state = states.add(i, j);
      if (state !== DEAD) visit(i, j, state);
      else if (isSingle) break;
    }
  }
}

export function multiply(states: States, a: Series, b: Series): number[] {
  const tops = emptySeries(states.size);
  const totals = tops.map(() => 0);
  forEachPair(states, a, b, (i, j, state) => {
    const excess = a[i] + b[j] - tops[state];
    if (excess > 0) {
      [totals[state], tops[state]] = [totals[state] * Math.exp(-excess) + 1, a[i] + b[j]];
    } else if (excess > -NEGLIGIBLE) totals[state] += Math.exp(excess);
  });
  return tops.map((top, state) => top + Math.log(totals[state]));
}

/** Shares the uses of each term of a product among the terms of its two factors. */
export function shareProduct(
  states: States,
  [a, b, product]: readonly Series[],
  uses: Series,
): [number[], number[]] {
  const [ofA, ofB] = [a.map(() => 0), b.map(() => 0)];
  forEachPair(states, a, b, (i, j, state) => {
    const share = uses[state] > 0 ? uses[state] * Math.exp(a[i] + b[j] - product[state]) : 0;
    ofA[i] += share;
    ofB[j] += share;
  });
  return [ofA, ofB];
}

/** A log factor to divide a base by, so that the important terms of its powers have small logs and stay precise. */
export function scaleOf(states: States, base: Series): number {
  return states.saturates
    ? logSumExp(base)
    : (base.find((log) => log > -Infinity) ?? maximum(base));
}

/** The work of the binomial theorem and of repeated squaring, in pairs of terms. A product by itself is worth 25. */
export function powerWork(
  states: States,
  terms: number,
  exponent: number,
): { binomial: number; squaring: number } {
  const visited = states.saturates ? exponent : Math.min(exponent, states.size);
  return {
    binomial: terms <= 2 ? 8 * visited : Infinity,
    squaring: 1.5 * Math.log2(1 + exponent) * (25 + states.size ** 2),
  };
}

export function power(states: States, base: Series, exponent: number): Series {
  const live = base.flatMap((log, state) => (log > -Infinity ? state : []));
  const { binomial, squaring } = powerWork(states, live.length, exponent);
  if (live.length === 2 && live[0] === 0 && binomial < squaring) {
    return binomialPower(states, base[0], live[1], base[live[1]], exponent);
  }
  let result: Series = [0];
  for (let left = exponent, square = base; left > 0; left = Math.floor(left / 2)) {
    if (left % 2 === 1) result = multiply(states, result, square);
    if (left > 1) square = multiply(states, square, square);
  }
  return result;
}

/** (e^idle + e^counting z^step)^n. */
function binomialPower(
  states: States,
  idle: number,
  step: number,
  counting: number,
  n: number,
): Series {
  const result = emptySeries(states.size);
  // ln n! − ln (n − k)! would lose its digits for a large n.
  const falling = new Total();
  for (let k = 0, state = 0; k <= n && state !== DEAD; k++, state = states.add(state, step)) {
    const log = falling.value - logFactorial(k) + k * counting + (n - k) * idle;
    result[state] = logAddExp(result[state], log);
    if (k < n) falling.add(Math.log(n - k));
  }
  return result;
}
