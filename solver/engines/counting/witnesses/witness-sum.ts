// Take "everyone has exactly one partner", where a partner is a *witness* for the count. All individuals have the same
// *1-type*. They are in two *bins*: without a partner, and with one. The link of a pair has two *choices*: none, or a
// witness for both. A *sweep* removes one individual at a time. For each bin and choice, a *transition* sums over how
// many of the bin's members make that choice with the individual, and moves them to their new bin. The individual's
// *ending* then requires exactly one partner. A *layer* holds the total weight of each way to fill the bins.
import { groupBy } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { logFactorial, maximum, sum } from "../../../support/numeric.js";
import { COUNTING } from "../../../support/thresholds.js";
import type { Circuit } from "../circuits.js";
import { type Effort, GivenUp } from "../effort.js";
import { jointsOf } from "../pairs/joints.js";
import { type Problem, sizeOf, type Sizes } from "../problem.js";
import { States } from "../series.js";
import { Sweep } from "./sweep.js";
import { type TypeGraph, typeGraphOf } from "./type-graph.js";

/** All that a sweep drops weighs at most this share of its sum. */
export const DROPPED_SHARE = 1e-13;

/** The first floor leaves room to drop e^18 terms. */
const SPARE = 18;

/** The cost of a sweep with its backward pass for the marginals, which repeats every move, relative to one without. */
const WITH_WAY_BACK = 2.5;

interface Work {
  steps: number;
  bytes: number;
}

/** Sums a problem about pairs whose counters tie each individual to all the others. Every term is positive. */
export function witnessSum(problem: Problem, effort: Effort): Circuit | undefined {
  const joints = jointsOf(problem);
  const byBlock = groupBy(problem.counters, ({ variables }) => variables[0]);
  const states = maximum([...byBlock.values()].map((own) => new States(own).size));
  if (
    joints.entries > COUNTING.jointEntries ||
    joints.cost > effort.steps ||
    states > COUNTING.mostStates
  ) {
    return undefined;
  }
  const unitSizes = (sizes?: Sizes): number[] =>
    joints.units.map(({ ends }) => sizeOf(ends[0], sizes));
  const planned = typeGraphOf(joints, problem.counters);
  if (planned.bins.length > COUNTING.mostBins) {
    effort.excuse = `its individuals can be in ${counted(planned.bins.length, "state")}, which is too many`;
    return undefined;
  }
  const { steps, bytes } = estimate(planned, unitSizes(), effort);
  if (bytes > LIMITS.countingBytes && WITH_WAY_BACK * steps <= LIMITS.exactSteps) {
    effort.excuse = tooMuchMemory(bytes);
    return undefined;
  }

  let last: { typeGraph: TypeGraph; sweep: Sweep };
  return {
    cost: 4 * joints.cost + WITH_WAY_BACK * steps,
    nonzero: 0,
    sum(sizes) {
      const typeGraph = typeGraphOf(joints, problem.counters, sizes);
      const sweep = deepEnough(typeGraph, unitSizes(sizes), 1, effort, (work) => {
        if (work.bytes > 1.5 * LIMITS.countingBytes) {
          throw new UnsupportedError(tooMuchMemory(work.bytes));
        }
        if (work.steps > 2 * LIMITS.exactSteps) {
          throw new UnsupportedError(
            "counting has passed the limit on its steps, though its price did not",
          );
        }
      });
      last = { typeGraph, sweep };
      return [sweep.logZ];
    },
    credit([uses], sizes) {
      last.sweep.credit(uses);
      for (const [joint, choices] of groupBy(last.typeGraph.choices, (choice) => choice.joint)) {
        const expected = new Float64Array(joint.entries);
        for (const { configs, scores, logWeight, uses } of choices) {
          for (const config of configs) {
            expected[config] += uses * Math.exp(scores[config] - logWeight);
          }
        }
        joint.credit(expected, sizes);
      }
    },
  };
}

function tooMuchMemory(bytes: number): string {
  const gigabytes = (own: number): string => `${Number((own / 2 ** 30).toPrecision(2))} GiB`;
  return `it needs about ${gigabytes(bytes)}, past the limit of ${gigabytes(LIMITS.countingBytes)}`;
}

/**
 * Lowers the floor until what was dropped cannot matter. `watch` sees the work so far, and may throw.
 * A probe on a `share` of each subdomain takes that share of the margin, so that it drops about what the whole would.
 */
function deepEnough(
  typeGraph: TypeGraph,
  sizes: readonly number[],
  share: number,
  effort: Effort,
  watch: (work: Work) => void,
): Sweep {
  const work = { steps: 0, bytes: 0 };
  for (let depth = share * (SPARE - Math.log(DROPPED_SHARE)); ;) {
    work.bytes = 0;
    const sweep = new Sweep(typeGraph, sizes, depth, (steps, bytes) => {
      effort.poll(steps);
      work.steps += steps;
      work.bytes += bytes;
      watch(work);
    });
    const needed = share * Math.log(sweep.dropped / DROPPED_SHARE) - sweep.logShare;
    if (sweep.dropped === 0 || needed <= depth) return sweep;
    depth = needed < Infinity ? needed + 3 : 4 * depth + 10;
  }
}

/**
 * The work of a sweep cannot be known without running it. So it is run on ever larger shares of the subdomains, until
 * it reaches their full size or has used its allowance, and the growth of its work is extrapolated.
 */
function estimate(typeGraph: TypeGraph, sizes: readonly number[], effort: Effort): Work {
  const allowance = Math.max(COUNTING.leastProbe, Math.min(COUNTING.probe, effort.steps / 2));
  const largest = maximum(sizes);
  let [earlier, guess]: [(Work & { size: number }) | undefined, Work] = [
    undefined,
    { steps: Infinity, bytes: 0 },
  ];
  for (let size = Math.min(largest, 4); ; size = Math.min(largest, 2 * Math.ceil(0.7 * size))) {
    const probe = { size, steps: 0, bytes: 0 };
    // Small subdomains are not scaled below four members, or below the probe's size if that is less.
    const scaled = sizes.map((own) =>
      Math.min(own, Math.max(Math.ceil((own * size) / largest), Math.min(size, 4))),
    );
    try {
      deepEnough(
        scaledDown(typeGraph, sum(scaled) / Math.max(1, sum(sizes))),
        scaled,
        size / Math.max(1, largest),
        effort,
        (work) => {
          if (Object.assign(probe, work).steps > allowance) throw new GivenUp();
        },
      );
    } catch (error) {
      if (!(error instanceof GivenUp)) throw error;
      return earlier && guess.steps < Infinity
        ? { ...guess, steps: Math.max(guess.steps, carryOn(earlier, probe, largest).steps) }
        : guess;
    } finally {
      effort.steps -= probe.steps;
    }
    if (size >= largest) return probe;
    if (earlier) guess = carryOn(earlier, probe, largest);
    if (probe.steps > COUNTING.leastProbe && guess.steps <= allowance) return guess;
    earlier = probe;
  }
}

/** For a probe on a share of the individuals: the global counters have only that share of their room left. */
function scaledDown(typeGraph: TypeGraph, share: number): TypeGraph {
  const { global, globalStart } = typeGraph;
  const start = global.capped.reduce(
    (state, i) =>
      global.add(state, global.of(i, Math.floor((1 - share) * global.room(globalStart, i)))),
    globalStart,
  );
  return { ...typeGraph, globalStart: start };
}

/** Extrapolates two probes to `size`, fitting d so that work grows as C(size + d, d), the ways to fill d + 1 bins. */
function carryOn(
  first: Work & { size: number },
  second: Work & { size: number },
  size: number,
): Work {
  const logFillings = (n: number, d: number): number => logFactorial(n + d) - logFactorial(n);
  const at = (measure: keyof Work): number => {
    const growth = Math.log(second[measure] / first[measure]);
    const grown = (d: number, from: number, to: number): number =>
      logFillings(to, d) - logFillings(from, d);
    let d = 1;
    while (d < 1000 && grown(d + 1, first.size, second.size) < growth) d++;
    // Between two whole degrees.
    const [low, high] = [d, d + 1].map((own) => grown(own, first.size, second.size));
    const share = Math.max(0, Math.min(1, (growth - low) / (high - low) || 0));
    return (
      second[measure] *
      Math.exp(sum([1 - share, share].map((own, i) => own * grown(d + i, second.size, size))))
    );
  };
  return { steps: at("steps"), bytes: at("bytes") };
}
