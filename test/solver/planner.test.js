// The schedule, and what it promises to every task. Budgets are counted, so nothing here depends on the clock.
import { bounds, infer, mostProbable, parseModel, parseUai, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { NETWORK } from "../../dist/solver/engines/network.js";
import { byOrbits, VARIATIONAL } from "../../dist/solver/engines/variational.js";
import { INTERVAL } from "../../dist/solver/planner/goals.js";
import { pursue } from "../../dist/solver/planner/planner.js";
import { schedule } from "../../dist/solver/planner/schedule.js";
import { Budget } from "../../dist/solver/support/budget.js";
import { questionOf } from "../../dist/solver/tasks/question.js";
import { withRoutes } from "../support/engines.js";
import { atMost, close, refuses } from "../support/helpers.js";
import { bruteForce, randomModel, worldScores } from "../support/random-models.js";
import { grid } from "../support/random-networks.js";
import { bundled } from "../support/reference.js";
import { portion, slowTest } from "../support/thorough.js";

/** Runs the schedule on made-up candidates, which spend what they are told. Returns what ran, and how it ended. */
function rehearse(options, candidates) {
  const log = [];
  const job = {
    size: 1,
    isOpen: true,
    hasAnswer: false,
    splitPrice: Infinity,
    piecesForExact: () => [],
    piecesToRefine: () => [],
  };
  job.candidates = Object.entries(candidates).map(
    ([name, { price, isExact, isAnytime, pace = 1 }]) => ({
      isExact,
      isAnytime,
      interest: 1,
      get isNeeded() {
        return !job.hasAnswer;
      },
      price: () => price,
      run(budget) {
        const start = budget.spent;
        const isOver = () =>
          isAnytime ? budget.isSpent : budget.isUp || budget.spent - start >= price;
        // A candidate that is slower than its price lets the clock run on without counting steps.
        while (!isOver()) {
          budget.spend(1e6);
          clock += 2 * pace;
        }
        const isFinished = isAnytime || budget.spent - start >= price;
        log.push(isFinished ? name : `${name} dropped`);
        this.isDone = !isAnytime;
        job.hasAnswer ||= isFinished;
        job.isOpen &&= !(isExact && isFinished);
      },
    }),
  );
  let clock = 0;
  const { now } = performance;
  performance.now = () => clock;
  try {
    schedule(job, Budget.of(options), { isCertified: true });
  } finally {
    performance.now = now;
  }
  return log;
}

const ROUGH = { price: 1e6, isAnytime: true };

test("what is exact and cheap comes first, and what is dear waits for a rough answer if it can be cut short", () => {
  assert.equal(rehearse({ time: 10 }, { rough: ROUGH, exact: { price: 1e8, isExact: true } }), [
    "exact",
  ]);
  const dear = { rough: ROUGH, exact: { price: 1.5e9, isExact: true } };
  assert.equal(rehearse({}, dear), ["exact"]);
  assert.equal(rehearse({ time: 10 }, dear), ["rough", "rough", "exact"]);
  assert.equal([...new Set(rehearse({ time: 3 }, dear))], ["rough"]);
});

test("an exact attempt that falls behind is dropped early, and refinement goes on", () => {
  const log = rehearse(
    { time: 5 },
    { rough: ROUGH, exact: { price: 1.5e9, isExact: true, pace: 3 } },
  );
  assert.equal(log, ["rough", "rough", "exact dropped", "rough", "rough"]);
});

test("a job gets a first answer whatever the budget, and only one", () => {
  assert.equal(rehearse({ steps: 1 }, { dear: { price: 2e8 }, cheap: { price: 1e8 } }), ["cheap"]);
});

slowTest("a larger budget never loosens a bound", async () => {
  const model = parseUai(grid(24, 24, 3, 2).text);
  const tasks = {
    wmb: async (steps) => ({ upper: (await infer(model, { method: "wmb", steps })).logZ }),
    "mean-field": async (steps) => ({
      lower: (await infer(model, { method: "mean-field", steps })).logZ,
    }),
    bounds: (steps) => bounds(model, { steps }),
    map: (steps) =>
      mostProbable(model, { steps }).then(({ score, upper }) => ({ lower: score, upper })),
  };
  for (const [name, run] of Object.entries(tasks)) {
    const found = [];
    for (const steps of [1e6, 1.5e7, 2.5e7, 6e7, 1.1e8]) {
      found.push({ lower: 0, upper: 1e4, ...(await run(steps)) });
    }
    found.slice(1).forEach(({ lower, upper }, i) => {
      atMost(found[i].lower, lower, name);
      atMost(upper, found[i].upper, name);
    });
    assert.ok(found.at(-1).upper - found.at(-1).lower < found[0].upper - found[0].lower, name);
  }
});

test("a method that takes no time is not cut short by one", async () => {
  for (const method of ["lbp", "ltrw-ce"]) {
    const run = async (more) => ({
      ...(await infer(bundled("lovers-smokers"), { method, params: { W: -3 }, ...more })),
      ms: 0,
    });
    const hurried = await run({ time: 1e-6 });
    assert.ok(hurried.converged);
    assert.equal(hurried, await run({}));
  }
  await refuses(() => query(parseModel("A"), { time: 1, steps: 1 }), /give one of them/);
});

test("without exact methods, every task still agrees with brute force", async () => {
  const approximate = withRoutes((route, name) => name !== "exact");
  let [models, trusted] = [0, 0];
  for (let seed = 0; seed < portion(45); seed++) {
    const model = randomModel(seed, { exactlyOne: 0.2, closed: 0.2, leaves: 4, atoms: 11 });
    const { text, evidence } = model;
    const truth = bruteForce(model);
    if (truth.logZ === -Infinity) continue;
    models++;
    const ask = (task, more) =>
      task(parseModel(text), { evidence, steps: 1e7, ...more }, approximate);
    const { lower, upper } = await ask(bounds);
    atMost(lower, truth.logZ, text, 1e-12);
    atMost(truth.logZ, upper, text, 1e-12);
    assert.ok(upper - lower < 1, text);

    const best = Math.max(...worldScores(model));
    const search = await ask(mostProbable);
    close(search.score, best, 1e-7, text);
    atMost(best, search.upper, text, 1e-12);

    const keys = Object.keys(truth.marginals);
    const { marginals, errors, warnings } = await ask(query, { marginals: keys });
    if (warnings.some((warning) => /; try /.test(warning))) continue;
    for (const key of keys) {
      close(marginals[key], truth.marginals[key], 0.05 + 4 * errors[key], `${key} in ${text}`);
    }
    trusted += keys.length;
  }
  assert.ok(models > portion(30) && trusted > 5 * models, `${models} models, ${trusted} marginals`);
});

test("parts by orbits, lifted or expanded, add up to brute force", () => {
  let split = 0;
  for (let seed = 0; seed < 300; seed++) {
    const model = randomModel(seed, { constants: 0.3, quantifiers: 0.2, leaves: 3, atoms: 11 });
    const { logZ } = bruteForce(model);
    if (logZ === -Infinity) continue;
    const question = questionOf(parseModel(model.text), { evidence: model.evidence });
    const parts = byOrbits(question.model)?.parts;
    if (!parts) continue;
    split++;
    const total = (method, on, end) => {
      const methods = withRoutes((route, name) => name === method && route.on === on);
      const ends = parts.map(
        (part) => pursue({ ...question, methods, model: part, budget: Budget.of() }, INTERVAL).ends,
      );
      return ends.reduce((all, own) => all + own[end].value, 0);
    };
    close(total("exact", NETWORK, "upper"), logZ, 1e-9, model.text);
    const [lower, upper] = [
      total("mean-field", VARIATIONAL, "lower"),
      total("pair", VARIATIONAL, "upper"),
    ];
    atMost(lower, logZ, model.text, 1e-12);
    atMost(logZ, upper, model.text, 1e-12);
  }
  assert.ok(split > 40, `${split} models were split`);
});

test.run();
