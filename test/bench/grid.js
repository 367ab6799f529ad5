// Times ground TRW on Ising grids. With the path of another build's dist/cli/main.js, it times that one too.
import { folder } from "../support/helpers.js";
import { seeded } from "../support/random-models.js";
import { compare, measure } from "./measure.js";

/** Fields and couplings are drawn from ±1. */
function trwOnGrid(side, cli) {
  const random = seeded(side);
  const weight = () => (2 * random() - 1).toFixed(4);
  const lines = ["Up(site)"];
  for (let v = 0; v < side * side; v++) {
    lines.push(`${weight()} Up(S${v})`);
    if ((v + 1) % side > 0) lines.push(`${weight()} Up(S${v}) <=> Up(S${v + 1})`);
    if (v + side < side * side) lines.push(`${weight()} Up(S${v}) <=> Up(S${v + side})`);
  }
  const run = measure(
    "infer grid.mln --method trw-l --json",
    folder({ "grid.mln": lines.join("\n") }),
    cli,
  );
  const { logZ, converged, iterations, ms } = JSON.parse(run.stdout);
  console.log(
    `${side} × ${side}: bound ${logZ}, ${iterations} iterations, ${converged ? "" : "not "}converged, ${ms.toFixed(0)} ms without parsing`,
  );
  return { ...run, ms };
}

const [other] = process.argv.slice(2);
if (other) {
  const rounds = Array.from({ length: 3 }, () => [trwOnGrid(80, other), trwOnGrid(80)]);
  const runs = [0, 1].map(
    (build) => rounds.map((round) => round[build]).sort((a, b) => a.ms - b.ms)[1],
  );
  compare("80 × 80, medians of the other build and this one", runs);
  console.log(`Without start-up and parsing: ratio ${(runs[0].ms / runs[1].ms).toFixed(1)}`);
}
compare(
  "300 × 300 and 100 × 100",
  [300, 100].map((side) => trwOnGrid(side)),
);
