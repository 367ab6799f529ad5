import { test } from "uvu";
import * as assert from "uvu/assert";
import { close, folder, readCsv, succeeds } from "../support/helpers.js";

const toulbar2 = {
  name: "toulbar2",
  command: ["toulbar2", "{uai}", "-logz"],
  kind: "exact",
  logZ: "<= Log\\(Z\\) <= (\\S+)",
};

test("toulbar2 agrees with exact on exported cells, and refutes none of our bounds", () => {
  const cwd = folder({
    "seen.db": "Smokes(Anna)\n!Friends(Anna, Bob)",
    "e.json": {
      models: ["complete-graph", "clique-cycle", { file: "friends-smokers", evidence: "seen.db" }],
      domains: [2, 4],
      params: { W: [-1, 0.5] },
      methods: [toulbar2, "exact", "ltrw-ce", "wmb", "mean-field"],
    },
  });
  succeeds("run e.json --allow-code", cwd);
  const rows = readCsv(cwd, "results/e.csv");
  assert.equal(
    rows.filter(({ status }) => status !== "ok"),
    [],
  );
  const [theirs, ours] = ["toulbar2", "exact"].map((name) =>
    rows.filter(({ method }) => method === name),
  );
  assert.is(theirs.length, 12);
  theirs.forEach(({ log_z, model }, i) => close(Number(log_z), Number(ours[i].log_z), 1e-3, model));
});

test.run();
