// Measures how sweeps scale with workers and with cells. All results are ratios within this run.
import { folder } from "../support/helpers.js";
import { compare, measure } from "./measure.js";

const sweep = (config, jobs) =>
  measure(`run sweep.json --jobs ${jobs}`, folder({ "sweep.json": config }));

const slow = {
  models: ["clique-cycle"],
  domains: [80],
  params: { W: { from: 0.1, to: 1, count: 24 } },
  methods: ["exact"],
};
compare(
  "24 slow cells, one worker and two",
  ["1", "2"].map((jobs) => sweep(slow, jobs)),
);

const many = (count) => ({
  models: ["friends-smokers"],
  params: { W: { from: -5, to: 10, count } },
});
compare(
  "100,000 and 10,000 cells",
  [100_000, 10_000].map((count) => sweep(many(count), "2")),
);
