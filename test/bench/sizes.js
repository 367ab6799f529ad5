// Walks the bundled models from 10 to 1,000 individuals, under each task. No size should take three times as long as a
// larger one, or the planner has taken a poor route there. Arguments choose models or tasks by a part of their names.
import { bounds, infer, query } from "lifted-trw";
import { bundled } from "../support/reference.js";

const SIZES = [10, 20, 40, 80, 150, 300, 1000];
const MODELS = {
  "complete-graph": { W: 1 },
  "friends-smokers": { W: 1 },
  "clique-cycle": { W: 0.1 },
  "lovers-smokers": { W: -1 },
  ppi: { Edge: -3.5, Chain: -0.08, Triangle: 0.05 },
};
const TASKS = {
  query,
  bounds,
  "ltrw-ce": (model, options) => infer(model, { ...options, method: "ltrw-ce" }),
  sampling: (model, options) => infer(model, { ...options, method: "sampling" }),
};
const MOST_RATIO = 3;
/** Below this time, the noise of the machine is larger than any difference between routes. */
const INSTANT_MS = 300;

const words = process.argv.slice(2);
const rows = [];
for (const [name, params] of Object.entries(MODELS)) {
  for (const [task, run] of Object.entries(TASKS)) {
    if (!words.every((word) => `${name} ${task}`.includes(word))) continue;
    const times = [];
    for (const domain of SIZES) {
      const start = performance.now();
      const isAnswered = await run(bundled(name), { domain, params }).then(
        () => true,
        () => false,
      );
      times.push({ domain, isAnswered, ms: performance.now() - start });
    }
    const answered = times.filter(({ isAnswered }) => isAnswered);
    const ratios = answered.flatMap(({ ms }, i) =>
      answered.slice(i + 1).map((larger) => ms / Math.max(INSTANT_MS, larger.ms)),
    );
    const ratio = Math.max(0, ...ratios);
    const cells = times.map(({ domain, isAnswered, ms }) => [
      `n=${domain}`,
      `${Math.round(ms)}${isAnswered ? "" : " refused"}`,
    ]);
    rows.push({
      name,
      task,
      ...Object.fromEntries(cells),
      ratio: Number(ratio.toFixed(1)),
      holds: ratio < MOST_RATIO,
    });
  }
}
console.log("Milliseconds, and the most that a size takes over a larger one");
console.table(rows);
