// The diagnostics of Markov chains, the driver, and the random streams.
import { test } from "uvu";
import * as assert from "uvu/assert";
import { errorOfMean, mixingOf } from "../../dist/solver/mcmc/diagnostics.js";
import { burnIn, runChains } from "../../dist/solver/mcmc/driver.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { branchOf, seededRandom } from "../../dist/solver/support/random.js";
import { atMost, close } from "../support/helpers.js";

/** Four autoregressive series, each shifted and scaled by its number. Their noise is a formula, so that any language gives the same. */
function series(length, keep, shift, scale) {
  return [0, 1, 2, 3].map((c) => {
    let value = 0;
    return Float64Array.from({ length }, (_, i) => {
      const wave = Math.sin((i + 1 + 1000 * c) ** 2 * 0.37) * 1000;
      value = keep * value + (wave - Math.floor(wave)) - 0.5;
      return value * (1 + scale * c) + shift * c;
    });
  });
}

test("R-hat, the effective size and the error are those of R's package posterior 1.6.1", () => {
  for (const [shape, rHat, ess, error] of [
    [[200, 0, 0, 0], 1.005081, 746.4606, 0.01035141],
    [[400, 0.9, 0, 0], 1.05292, 74.83119, 0.08365524],
    [[200, 0.5, 0.2, 0], 1.181566, 18.10262, 0.08995076],
    [[200, 0, 0, 1], 1.192546, 901.7409, 0.02656708],
  ]) {
    const found = mixingOf(series(...shape));
    close(found.rHat, rHat, 2e-4, `R-hat of ${shape}`);
    // That package leaves the last five lags out of its sum, which matters a little where chains disagree.
    close(found.ess, ess, 0.04 * ess, `the effective size of ${shape}`);
    close(errorOfMean(series(...shape)).error, error, 0.08 * error, `the error of ${shape}`);
  }
});

/** A coin that keeps its side with some probability. Its autocorrelation time is (1 + keep) / (1 − keep). */
function coins(keep, chances, seed = 1) {
  return chances.map((chance, c) => {
    const random = seededRandom(seed, c);
    let side = c % 2;
    return {
      tune: () => false,
      statistics: () => [side],
      advance(budget, tally) {
        if (random() > keep) side = Number(random() < chance);
        if (tally) tally[side]++;
        budget.spend(1);
      },
    };
  });
}
const run = (chains, mostRounds) =>
  runChains(chains, Budget.of(), { layout: { sizes: Int32Array.of(2) }, mostRounds });

test("long runs are kept in batches, whose errors are those of the chain", () => {
  const estimates = run(coins(0.9, [0.3, 0.3, 0.3, 0.3]), 50_000);
  const { error, doubt } = estimates.spread([1]);
  close(error, Math.sqrt((0.21 * 19) / 200_000), 0.001);
  close(estimates.marginals[1], 0.3, 3 * error);
  assert.is(doubt, undefined);
});

test("chains that differ are disputed, and chains that are too few draws long are short", () => {
  assert.is(run(coins(0, [0.2, 0.2, 0.2, 0.8]), 1000).spread([1]).doubt, "disputed");
  assert.is(run(coins(1, [0.5, 0.5, 0.5, 0.5]), 1000).spread([1]).doubt, "disputed");
  assert.is(run(coins(0, [0.5, 0.5, 0.5, 0.5]), 10).spread([1]).doubt, "short");
});

test("burn-in lasts as long as a drift does", () => {
  const random = seededRandom(1);
  let round = 0;
  const chain = {
    tune: () => false,
    advance: (budget) => budget.spend(++round),
    statistics: () => [Math.min(round, 300) + random()],
  };
  const { rounds, isAtRest } = burnIn([chain], Budget.of());
  assert.ok(isAtRest && rounds > 300 && rounds < 2000, `${rounds} rounds`);
});

test("seeds, streams and branches share no stretch of numbers, and are uncorrelated", () => {
  const parent = seededRandom(1);
  const sources = [1, 2, 2 ** 32 + 1, -1].flatMap((seed) =>
    [0, 1, 2].map((stream) => seededRandom(seed, stream)),
  );
  const runs = [...sources, branchOf(parent), branchOf(parent)].map((random) =>
    Array.from({ length: 20_000 }, () => random()),
  );
  const pairs = new Set(
    runs.flatMap((own) => own.slice(1).map((value, i) => `${own[i]} ${value}`)),
  );
  assert.is(pairs.size, runs.length * 19_999);
  runs.forEach((own, i) => {
    for (const other of runs.slice(0, i)) {
      const products = own.reduce((total, value, k) => total + (value - 0.5) * (other[k] - 0.5), 0);
      atMost(Math.abs((12 * products) / Math.sqrt(own.length)), 4);
    }
  });
});

test.run();
