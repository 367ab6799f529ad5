import { formatLogZ } from "../report/round-bound.js";
import {
  infer,
  METHOD_NAMES,
  oneOf,
  type Result,
  SYMMETRY_NAMES,
  UnsupportedError,
} from "../solver/index.js";
import { type Flags, number, optimizerOptions, text } from "./arguments.js";
import { formatOf, marginalsFile, partitionFile } from "./competition.js";
import { marginalTable, mixingFacts, USUAL_ROWS } from "./marginals.js";
import { align, print, printJson, tell } from "./output.js";
import { questionOf } from "./question.js";

const MEANING = {
  upper: "upper bound",
  lower: "lower bound",
  exact: "exact",
  estimate: "estimate, not a bound",
};

export async function inferCommand(flags: Flags): Promise<void> {
  const settings = {
    method: oneOf("method", text(flags, "method") ?? "ltrw-ce", METHOD_NAMES),
    ...optimizerOptions(flags),
    symmetry: oneOf("symmetry", text(flags, "symmetry") ?? "renaming", SYMMETRY_NAMES),
    damping: number(flags, "damping"),
    seed: number(flags, "seed"),
  };
  const { model, options, run, save } = questionOf(flags);
  const format = formatOf(flags, model, ["PR", "MAR"], { isOptional: false });
  const listing = { byName: !flags.json, pricesExact: flags.method === undefined };
  const { isExactInstant, ...result } = await infer(model, {
    ...options,
    ...settings,
    ...run,
    ...listing,
  }).catch((error: unknown) => {
    if (error instanceof UnsupportedError && !error.message.includes("ltrw query")) {
      error.message += "\n`ltrw query` picks a method that suits the model";
    }
    throw error;
  });
  if (result.kind === "exact" && !result.converged) {
    tell(
      `large weights cancel here, so rounding may put log Z off by up to ${result.gap.toExponential(1)}`,
    );
  } else if (result.errors && !result.converged) {
    tell(
      "the chains disagree or are too short, so some probabilities may be further off than their errors say",
    );
  } else if (!result.converged) {
    const holds =
      result.kind === "estimate" ? "" : `; log Z is still a valid ${MEANING[result.kind]}`;
    tell(`${result.method} did not converge in ${result.iterations} iterations${holds}`);
  }
  if (isExactInstant) {
    tell("`ltrw query` gives the exact probabilities of this model at once");
  }
  if (flags.json) printJson(result);
  else print(summary(result, flags.query === undefined ? USUAL_ROWS : Infinity));
  save?.(format === "MAR" ? marginalsFile(model, result.marginals) : partitionFile(result.logZ));
}

function summary(
  {
    method,
    kind,
    logZ,
    gap,
    converged,
    iterations,
    ms,
    marginals,
    errors,
    logZError,
    classes,
    ...mixing
  }: Result,
  most: number,
): string {
  const facts = [
    ["method", method],
    [
      "log Z",
      `${formatLogZ(logZ, kind)}${logZError === undefined ? "" : ` ± ${Number(logZError.toPrecision(2))}`} (${MEANING[kind]})`,
    ],
    ...(kind === "upper" ? [["gap", gap.toExponential(1)]] : []),
    ...(kind === "exact"
      ? []
      : [["iterations", `${iterations} (${converged ? "converged" : "not converged"})`]]),
    ...mixingFacts(mixing),
    ...(classes === undefined ? [] : [["classes", String(classes)]]),
    ["time", `${ms.toFixed(1)} ms`],
  ];
  return `${align(facts)}\n\n${marginalTable(marginals, errors, most)}`;
}
