// Measures how sweeps scale with workers and with cells. All results are ratios within this run.
import { spawnSync } from "node:child_process";
import { CLI, folder } from "../support/helpers.js";

const REPORT_MEMORY = `data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))`;

function measure(config, jobs) {
  const cwd = folder({ "sweep.json": config });
  const start = performance.now();
  const run = spawnSync(
    process.execPath,
    ["--import", REPORT_MEMORY, CLI, "run", "sweep.json", "--jobs", jobs],
    { cwd, encoding: "utf8" },
  );
  if (run.status !== 0) throw new Error(run.stderr);
  const seconds = (performance.now() - start) / 1000;
  return { seconds, megabytes: Math.max(...run.stdout.trim().split("\n").map(Number)) / 1024 };
}

function compare(title, [a, b]) {
  const line = (key, unit) =>
    `${a[key].toFixed(1)} and ${b[key].toFixed(1)} ${unit} (ratio ${(a[key] / b[key]).toFixed(2)})`;
  console.log(`${title}: ${line("seconds", "s")}; ${line("megabytes", "MB")}`);
}

const slow = {
  models: ["clique-cycle"],
  domains: [80],
  params: { W: { from: 0.1, to: 1, count: 24 } },
  methods: ["exact"],
};
compare(
  "24 slow cells, one worker and two",
  ["1", "2"].map((jobs) => measure(slow, jobs)),
);

const many = (count) => ({
  models: ["friends-smokers"],
  params: { W: { from: -5, to: 10, count } },
});
compare(
  "100,000 and 10,000 cells",
  [100_000, 10_000].map((count) => measure(many(count), "2")),
);
