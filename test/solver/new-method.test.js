// A method is one entry in the table, and the planner knows nothing else of it.
import { bounds, infer, learn, mostProbable, parseModel, parseUai, query } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { withMethods } from "../support/engines.js";
import { close, refuses } from "../support/helpers.js";
import { ising } from "../support/random-networks.js";
import { crude, toy } from "../support/toy-methods.js";

const table = withMethods({ toy, crude });
const model = parseModel("t = {A, B, C}\nR(t, t)\n-0.7 R(x, y)\n0.4 R(x, y) ^ R(y, z) => R(x, z)");
const data = "R(A, B)\nR(B, C)\nR(A, C)\nR(C, C)";

/** With the new methods, and without. */
const both = async (task, ...args) => [
  await task(model, ...args, table),
  await task(model, ...args),
];

test("every task takes a new method where its price is the best, and agrees with the old", async () => {
  const [marginals, oldMarginals] = await both(query, {});
  assert.equal([marginals.methods, oldMarginals.methods], [["toy"], ["exact"]]);
  close(marginals.marginals["R(A,B)"], oldMarginals.marginals["R(A,B)"], 1e-12);

  const [interval, oldInterval] = await both(bounds, {});
  assert.equal([interval.lowerMethod, interval.upperMethod], ["toy", "toy"]);
  close(interval.upper, oldInterval.upper, 1e-12);
  close((await infer(model, { method: "toy" }, table)).logZ, oldInterval.upper, 1e-12);

  const steps = [];
  const [world, oldWorld] = await both(mostProbable, { onStep: (step) => steps.push(step) });
  assert.ok(world.optimal && steps[0].method === "toy");
  close(world.score, oldWorld.score, 1e-12);

  const [fit, oldFit] = await both(learn, data, { refit: true });
  assert.is(fit.method, "toy");
  close(fit.logLikelihood, oldFit.logLikelihood, 1e-8);
});

test("a new bound joins the interval, and without a gradient is refused by learning", async () => {
  const clique = Array.from({ length: 40 }, (_, a) =>
    Array.from({ length: a }, (_, b) => [a, b]),
  ).flat();
  const wide = parseUai(ising(40, clique, 1, 0).text);
  const { attempts } = await bounds(wide, { steps: 1e7 }, table);
  const { logZ } = await infer(wide, { method: "crude" }, table);
  assert.is(attempts.find(({ method }) => method === "crude").logZ, logZ);
  await refuses(
    () => learn(model, data, { refit: true, method: "crude" }, table),
    /needs the gradient of log Z, and crude gives none/,
  );
});

test.run();
