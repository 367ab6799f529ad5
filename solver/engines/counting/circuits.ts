// Arithmetic circuits that the rules of counting build. Each is priced when made, and evaluated only by `sum`.
import { isWithin } from "../../logic/counts.js";
import { logAddExp, logFactorial, sum } from "../../support/numeric.js";
import {
  copiesOf,
  instances,
  type Problem,
  sizeOf,
  type Sizes,
  type Subdomain,
} from "./problem.js";
import {
  DEAD,
  emptySeries,
  multiply,
  NEGLIGIBLE,
  power,
  powerWork,
  scaleOf,
  type Series,
  shareProduct,
  type States,
} from "./series.js";

export interface Circuit {
  /** The steps of one `sum`, at the typical sizes of its subdomains. */
  readonly cost: number;
  /** A bound on the nonzero terms of its series, or 0 if it adds to no tracked counter and so has a single term. */
  readonly nonzero: number;
  /** Evaluates the circuit. The next call may overwrite the returned series. */
  sum(sizes: Sizes): Series;
  /** The backward pass after a `sum`. Given each term's expected uses, adds those of each entry to the weight tables. */
  credit(uses: Series, sizes: Sizes): void;
  /** If it is a power: the base, and a function that sets the base's sizes and returns the exponent. */
  readonly asPower?: readonly [base: Circuit, enter: (sizes?: Sizes) => number];
}

/** The steps of any circuit by itself, of an exp with its log, and of one pair of terms in a product of series. */
const [CALL, LOG, PAIR] = [8, 20, 8];

/** Tables and counters without atoms. */
export function constant({ tables, counters }: Problem, states: States): Circuit {
  const scored = tables.filter(({ source, fixed }) => source.scores[fixed] !== 0);
  const scores = scored.map(({ source, fixed }) => source.scores[fixed]);
  const adding = tables.filter(({ source, fixed }) => source.adds?.entry === fixed);
  const single = [0];
  return {
    cost:
      CALL * (1 + scored.length) +
      10 * CALL * counters.length +
      (adding.length > 0 ? LOG + states.size : 0),
    nonzero: Number(adding.length > 0),
    sum(sizes) {
      let log = 0;
      for (let i = 0; i < scored.length; i++) {
        const copies = instances(scored[i].variables, sizes);
        if (copies > 0) log += copies * scores[i];
      }
      for (const counter of counters) {
        const count = sum(
          counter.terms.map((term) => term.amount * copiesOf(counter, term, sizes)),
        );
        if (isWithin(count, counter) !== counter.head && instances(counter.variables, sizes) > 0) {
          log = -Infinity;
        }
      }
      single[0] = log;
      if (adding.length === 0) return single;
      let state = 0;
      for (const {
        source: { adds },
        variables,
      } of adding) {
        if (adds) {
          state = states.add(
            state,
            states.of(adds.counter, adds.amount * instances(variables, sizes)),
          );
        }
      }
      return state === DEAD ? [-Infinity] : [...emptySeries(state), log];
    },
    credit(uses, sizes) {
      const all = sum(uses);
      for (const { source, fixed, variables } of tables) {
        source.uses[fixed] += all * instances(variables, sizes);
      }
    },
  };
}

/** Independent parts. */
export function product(factors: readonly Circuit[], states: States): Circuit {
  const plain = factors.filter(({ nonzero }) => nonzero === 0);
  const counting = factors.filter(({ nonzero }) => nonzero > 0);
  const all = [
    ...counting,
    ...(plain.length > 0 || counting.length === 0 ? [plainProduct(plain)] : []),
  ];
  return all.reduce((a, b) => seriesProduct(a, b, states));
}

function plainProduct(factors: readonly Circuit[]): Circuit {
  if (factors.length === 1) return factors[0];
  const single = [0];
  return {
    cost: CALL + sum(factors.map(({ cost }) => cost)),
    nonzero: 0,
    sum(sizes) {
      let log = 0;
      for (let i = 0; i < factors.length && log > -Infinity; i++) log += factors[i].sum(sizes)[0];
      single[0] = log;
      return single;
    },
    credit: (uses, sizes) => factors.forEach((factor) => factor.credit(uses, sizes)),
  };
}

function seriesProduct(a: Circuit, b: Circuit, states: States): Circuit {
  const pairs = a.nonzero * Math.max(1, b.nonzero);
  let last: Series[] = [];
  return {
    cost: a.cost + b.cost + 10 * LOG + LOG * states.size + PAIR * pairs,
    nonzero: Math.min(states.size, pairs),
    sum(sizes) {
      const [left, right] = [a.sum(sizes), b.sum(sizes)];
      last = [left, right, multiply(states, left, right)];
      return last[2];
    },
    credit(uses, sizes) {
      const [ofA, ofB] = shareProduct(states, last, uses);
      creditIfUsed(a, sizes, ofA);
      creditIfUsed(b, sizes, ofB);
    },
  };
}

/** A power of independent copies. `enter` sets the sizes within one copy, and returns the number of copies. */
export function copies(one: Circuit, enter: (sizes?: Sizes) => number, states: States): Circuit {
  if (one.asPower) {
    const [base, inner] = one.asPower;
    return copies(
      base,
      (sizes) => {
        const outer = enter(sizes);
        return outer && outer * inner(sizes);
      },
      states,
    );
  }
  const single = [0];
  let exponent = enter();
  const asPower = [one, enter] as const;
  if (one.nonzero === 0) {
    return {
      cost: CALL + one.cost,
      nonzero: 0,
      asPower,
      sum(sizes) {
        exponent = enter(sizes);
        single[0] = exponent > 0 ? exponent * one.sum(sizes)[0] : 0;
        return single;
      },
      credit: (uses, sizes) => creditIfUsed(one, sizes, [exponent * uses[0]]),
    };
  }
  const { binomial, squaring } = powerWork(states, one.nonzero, exponent);
  let last: Series[] = [];
  return {
    cost: one.cost + 20 * LOG + PAIR * (Math.min(binomial, squaring) + one.nonzero * states.size),
    nonzero: Math.min(states.size, 1 + exponent ** Math.max(0, one.nonzero - 1)),
    asPower,
    sum(sizes) {
      exponent = enter(sizes);
      if (exponent === 0) return [0];
      const given = one.sum(sizes);
      const scale = scaleOf(states, given);
      if (scale === -Infinity) return [scale];
      const base = given.map((log) => log - scale);
      const others = power(states, base, exponent - 1);
      last = [base, others, multiply(states, base, others)];
      return last[2].map((log) => log + exponent * scale);
    },
    // The copies are exchangeable, so the first stands for all.
    credit(uses, sizes) {
      if (exponent > 0) {
        creditIfUsed(
          one,
          sizes,
          shareProduct(states, last, uses)[0].map((own) => exponent * own),
        );
      }
    },
  };
}

/** The sum of two circuits, one for each value of an atom. */
export function either(a: Circuit, b: Circuit, states: States): Circuit {
  const isPlain = a.nonzero + b.nonzero === 0;
  let [left, right, both]: [Series, Series, number[]] = [[], [], [0]];
  return {
    cost: a.cost + b.cost + LOG * (isPlain ? 1 : 4 + states.size),
    nonzero: isPlain ? 0 : Math.min(states.size, Math.max(1, a.nonzero) + Math.max(1, b.nonzero)),
    sum(sizes) {
      left = a.sum(sizes);
      right = b.sum(sizes);
      if (isPlain) both[0] = logAddExp(left[0], right[0]);
      else {
        both = accumulate(
          accumulate(emptySeries(Math.max(left.length, right.length)), left, 0),
          right,
          0,
        );
      }
      return both;
    },
    credit(uses, sizes) {
      // Each share is taken from the two alone, so that it keeps its digits however large the logs are.
      const shareOf = (own: Series, other: Series): Series =>
        own.map((log, state) =>
          uses[state] > 0 ? uses[state] / (1 + Math.exp((other[state] ?? -Infinity) - log)) : 0,
        );
      creditIfUsed(a, sizes, shareOf(left, right));
      creditIfUsed(b, sizes, shareOf(right, left));
    },
  };
}

/** Σ_k C(n, k) × the rest, where k of a subdomain's n members are in `yes`, and the others in `no`. */
export function overSizes(
  { block, yes, no }: Readonly<Record<"block" | "yes" | "no", Subdomain>>,
  rest: Circuit,
  states: States,
): Circuit {
  const factorials: number[] = [];
  /** By k: the largest log of its series. */
  const tops: number[] = [];
  let total: number[] = [0];
  function logWays(k: number, sizes: Sizes): number {
    const n = sizeOf(block, sizes);
    states.effort?.poll(rest.cost + CALL);
    while (factorials.length <= n) factorials.push(logFactorial(factorials.length));
    sizes[yes.slot] = k;
    sizes[no.slot] = n - k;
    return factorials[n] - factorials[k] - factorials[n - k];
  }
  return {
    cost:
      (block.size + 1) *
      (rest.cost + CALL + (rest.nonzero > 0 ? states.size + LOG * rest.nonzero : 0)),
    nonzero: Math.min(states.size, (block.size + 1) * rest.nonzero),
    sum(sizes) {
      const n = sizeOf(block, sizes);
      if (rest.nonzero > 0) {
        total = emptySeries(states.size);
        for (let k = 0; k <= n; k++) {
          const ways = logWays(k, sizes);
          accumulate(total, rest.sum(sizes), ways);
        }
        return total;
      }
      let [top, scaled] = [-Infinity, 0];
      for (let k = 0; k <= n; k++) {
        top = Math.max(top, (tops[k] = logWays(k, sizes) + rest.sum(sizes)[0]));
      }
      for (let k = 0; k <= n; k++) {
        if (tops[k] > top - NEGLIGIBLE) scaled += Math.exp(tops[k] - top);
      }
      total[0] = top + Math.log(scaled);
      return total;
    },
    credit(uses, sizes) {
      for (let k = 0; k <= sizeOf(block, sizes); k++) {
        if (rest.nonzero === 0 && !(tops[k] > total[0] - NEGLIGIBLE)) continue;
        const ways = logWays(k, sizes);
        creditIfUsed(
          rest,
          sizes,
          shares(
            rest.sum(sizes).map((log) => log + ways),
            total,
            uses,
          ),
        );
      }
    },
  };
}

/** Keeps the terms whose counts the counters of `inner` accept. Its first counters are those of `outer`, which stay tracked. */
export function accepted(rest: Circuit, outer: States, inner: States): Circuit {
  const from = outer.counters.length;
  let [kept, total]: Series[] = [[], []];
  return {
    cost: rest.cost + 2 * LOG * inner.size,
    nonzero: from === 0 ? 0 : Math.min(outer.size, rest.nonzero),
    sum(sizes) {
      kept = rest
        .sum(sizes)
        .map((log, state) => (log > -Infinity && inner.accepts(state, from) ? log : -Infinity));
      const sums = emptySeries(outer.size);
      kept.forEach(
        (log, state) => (sums[state % outer.size] = logAddExp(sums[state % outer.size], log)),
      );
      return (total = sums);
    },
    credit(uses, sizes) {
      const spread = (series: Series): Series => kept.map((_, state) => series[state % outer.size]);
      creditIfUsed(rest, sizes, shares(kept, spread(total), spread(uses)));
    },
  };
}

function accumulate(total: number[], series: Series, logFactor: number): number[] {
  series.forEach((log, state) => (total[state] = logAddExp(total[state], log + logFactor)));
  return total;
}

/** What one summand takes of the uses of a total. */
function shares(summand: Series, total: Series, uses: Series): Series {
  return summand.map((log, state) =>
    uses[state] > 0 ? uses[state] * Math.exp(log - total[state]) : 0,
  );
}

function creditIfUsed(circuit: Circuit, sizes: Sizes, uses: Series): void {
  if (uses.some((own) => own > 0)) circuit.credit(uses, sizes);
}
