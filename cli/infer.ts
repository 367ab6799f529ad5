import { infer, type Result } from "../solver/index.js";
import { type Flags, methodOptions, modelOf, modelOptions, number } from "./arguments.js";
import { align, formatLogZ, print, printJson, tell } from "./output.js";

const MEANING = {
  upper: "upper bound",
  lower: "lower bound",
  exact: "exact",
  estimate: "estimate, not a bound",
};
const MARGINALS_SHOWN = 60;

export async function inferCommand(flags: Flags): Promise<void> {
  const options = { ...methodOptions(flags), damping: number(flags, "damping") };
  const result = await infer(modelOf(flags), { ...modelOptions(flags), ...options });
  if (result.kind === "exact" && !result.converged) {
    tell(
      `large weights cancel here, so rounding may put log Z off by up to ${result.gap.toExponential(1)}`,
    );
  } else if (!result.converged) {
    const holds =
      result.kind === "estimate" ? "" : `; log Z is still a valid ${MEANING[result.kind]}`;
    tell(`${result.method} did not converge in ${result.iterations} iterations${holds}`);
  }
  if (flags.json) printJson(result);
  else print(summary(result, flags.query === undefined ? MARGINALS_SHOWN : Infinity));
}

function summary(
  { method, kind, logZ, gap, converged, iterations, ms, marginals }: Result,
  most: number,
): string {
  const facts = [
    ["method", method],
    ["log Z", `${formatLogZ(logZ, kind)} (${MEANING[kind]})`],
    ...(kind === "upper" ? [["gap", gap.toExponential(1)]] : []),
    ...(kind === "exact"
      ? []
      : [["iterations", `${iterations} (${converged ? "converged" : "not converged"})`]]),
    ["time", `${ms.toFixed(1)} ms`],
  ];
  const all = Object.entries(marginals);
  const rows = all
    .slice(0, most)
    .map(([key, p]) => [key, p > 0 && p < 1e-4 ? p.toExponential(2) : p.toFixed(6)]);
  const more =
    all.length > most ? `\n… and ${all.length - most} more; see them with --json or --query` : "";
  return `${align(facts)}\n\n${align([["atom", "P(true)"], ...rows])}${more}`;
}
