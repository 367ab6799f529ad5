// Measures how grounding and one bound grow with the ground clauses, as ratios within this run.
import { folder } from "../support/helpers.js";
import { seeded } from "../support/random-models.js";
import { compare, measure } from "./measure.js";

const MODEL =
  "*Near(site, site)\nOn(site, time)\n0.3 Near(a, b) ^ On(a, t) => On(b, t)\n-0.4 On(a, t)\n";
const [SITES, LINKS] = [400, 10_000];

const random = seeded(1);
const links = new Set();
while (links.size < LINKS) {
  const [a, b] = [random.below(SITES), random.below(SITES)];
  if (a < b) links.add(`Near(S${a}, S${b})`);
}

/** Each time has its own evidence, so no two are alike, and each brings one clause for every link. */
function boundWith(clauses) {
  const facts = Array.from({ length: clauses / LINKS }, (_, t) => `On(S${t}, T${t})`);
  const cwd = folder({ "m.mln": MODEL, "e.db": [...links, ...facts].join("\n") });
  return measure(
    "infer m.mln --evidence e.db --query On(S0,T0) --method wmb --max-iterations 1",
    cwd,
  );
}

const [large, small] = [1e6, 1e5].map(boundWith);
compare("10^6 and 10^5 ground clauses", [large, small]);
console.log(
  `Bytes for each further clause: ${(((large.megabytes - small.megabytes) * 2 ** 20) / 9e5).toFixed(0)}`,
);
