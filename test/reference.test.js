import { infer, prepare } from "lifted-trw";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { atMost, close } from "./support/helpers.js";
import { bundled, reference } from "./support/reference.js";

const trwRows = reference.filter(({ options }) => options.method.startsWith("ltrw"));

test("Newton matches every TRW reference value", async () => {
  assert.is(trwRows.length, 132);
  for (const { label, model, options, logZ, tolerance, marginals } of trwRows) {
    const result = await infer(model, options);
    assert.ok(result.converged, label);
    close(result.logZ, logZ, tolerance, label);
    for (const [key, p] of Object.entries(marginals)) {
      close(result.marginals[key], p, 1e-4, `${label} ${key}`);
    }
  }
});

test("both optimisers bracket the optimum wherever they stop", async () => {
  const stops = [
    ["frank-wolfe", [0, 3, undefined]],
    ["newton", [0, 1, 4, 8]],
  ];
  for (const { label, model, options, logZ, tolerance } of trwRows) {
    for (const [optimizer, limits] of stops) {
      for (const maxIterations of limits) {
        const result = await infer(model, { ...options, optimizer, maxIterations });
        const where = `${label} ${optimizer} ${maxIterations}`;
        atMost(logZ - tolerance, result.logZ, where);
        atMost(result.logZ - result.gap, logZ + tolerance, where);
        atMost(result.iterations, maxIterations ?? 1000, where);
        if (optimizer === "frank-wolfe") assert.is(result.converged, result.gap < 1e-4, where);
      }
    }
  }
});

test("Newton converges on every test model and bound from n = 1 to 10^6", async () => {
  for (const name of ["complete-graph", "friends-smokers", "lovers-smokers", "clique-cycle"]) {
    for (const domain of [1, 2, 7, 1000, 1e6]) {
      for (const method of ["ltrw-l", "ltrw-c", "ltrw-le", "ltrw-ce"]) {
        const solve = await prepare(bundled(name), { domain, method });
        for (const W of [-10, -1, 0, 0.3, 5]) {
          const { converged, logZ, marginals } = solve({ W });
          assert.ok(converged && Number.isFinite(logZ), `${name} ${domain} ${method} ${W}`);
          assert.ok(Object.values(marginals).every((p) => p >= 0 && p <= 1));
        }
      }
    }
  }
});

test("a prepared model's answer does not depend on the calls before it", async () => {
  for (const optimizer of ["newton", "frank-wolfe"]) {
    const options = { domain: 30, optimizer, maxIterations: 60 };
    const [used, fresh] = [
      await prepare(bundled("lovers-smokers"), options),
      await prepare(bundled("lovers-smokers"), options),
    ];
    for (const W of [3, -7, 0.5]) used({ W });
    assert.equal({ ...used({ W: -1 }), ms: 0 }, { ...fresh({ W: -1 }), ms: 0 });
  }
});

test.run();
