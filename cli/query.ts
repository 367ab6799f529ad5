import { csvLines } from "../report/csv-lines.js";
import { query } from "../solver/index.js";
import { type Flags, number } from "./arguments.js";
import { formatOf, marginalsFile } from "./competition.js";
import { explained } from "./explain.js";
import { marginalTable, mixingFacts, USUAL_ROWS } from "./marginals.js";
import { align, print, printJson, warn } from "./output.js";
import { questionOf } from "./question.js";

export async function queryCommand(flags: Flags): Promise<void> {
  const { model, options, run, save } = questionOf(flags);
  const format = formatOf(flags, model, ["MAR"]);
  const answer = await explained(flags, (plan) =>
    query(model, { ...options, ...run, ...plan, seed: number(flags, "seed") }),
  );
  const { marginals, errors, methods, warnings } = answer;
  warn(warnings);
  if (flags.json) printJson(answer);
  else {
    const table = marginalTable(
      marginals,
      errors,
      flags.query === undefined || save ? USUAL_ROWS : Infinity,
    );
    print(`${align([["method", methods.join(", ")], ...mixingFacts(answer)])}\n\n${table}`);
  }
  const rows = (): (string | number | null)[][] =>
    Object.entries(marginals).map(([key, p]) => [key, p, errors[key]]);
  save?.(
    format
      ? marginalsFile(model, marginals)
      : csvLines([["atom", "probability", "error"], ...rows()]),
  );
}
