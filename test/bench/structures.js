// How close `query` comes on hard and heavy structures, whose probabilities are known in closed form.
// Arguments choose models by a part of their names.
import { parseModel, query } from "lifted-trw";
import { doubtsOf } from "../support/populations.js";
import { linesOf, STRUCTURES } from "../support/structures.js";

const rows = {};
for (const [name, make] of Object.entries(STRUCTURES)) {
  if (!process.argv.slice(2).every((word) => name.includes(word))) continue;
  const { text, evidence, truth } = make();
  const [[key, p]] = Object.entries(truth);
  const start = performance.now();
  const answer = await query(parseModel(linesOf(text)), { evidence, marginals: [key] });
  const round = (value, digits) => value && Number(value.toPrecision(digits));
  rows[name] = {
    truth: round(p, 4),
    found: round(answer.marginals[key], 4),
    error: round(answer.errors[key], 1),
    rHat: round(answer.rHat, 3),
    close: Math.abs(answer.marginals[key] - p) <= Math.min(0.02, 0.1 * p),
    warned: doubtsOf(answer).length > 0,
    seconds: round((performance.now() - start) / 1000, 2),
  };
}
console.table(rows);
