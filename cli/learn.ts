import { readText } from "../experiments/files.js";
import {
  findWarnings,
  InputError,
  learn,
  type Learned,
  parseData,
  printModel,
} from "../solver/index.js";
import { type Flags, methodOptions, number, texts } from "./arguments.js";
import { align, formatLogZ, print, printJson, tell, warn } from "./output.js";
import { questionOf } from "./question.js";

export async function learnCommand(flags: Flags): Promise<void> {
  const [file, ...more] = texts(flags, "data");
  if (more.length > 0) throw new InputError("--data takes one file; join the files into one first");
  const { model, options, save } = questionOf(flags);
  const header = typeof flags.header === "boolean" ? flags.header : undefined;
  const data = parseData(readText(file), model, { file, header });
  warn(data.notes);
  warn(findWarnings(model, { ...options, evidence: data }));

  const { domain, params, splitClauses } = options;
  if (flags.prior === false && flags["prior-sd"] !== undefined) {
    throw new InputError("--no-prior and --prior-sd contradict each other; drop one");
  }
  const prior = flags.prior === false ? false : number(flags, "prior-sd");
  const { model: fitted, ...result } = await learn(model, data, {
    domain,
    params,
    splitClauses,
    prior,
    ...methodOptions(flags),
  });
  if (result.runaway.length > 0) {
    tell(
      `These weights run away, as the data gives them no finite optimum; drop --no-prior or pin them:\n  ${result.runaway.join("\n  ")}`,
    );
  } else if (!result.converged) {
    tell("learning did not converge; the log-likelihood still holds for these weights");
  }

  if (flags.json) printJson(result);
  else print(summary(result));
  const reminder = splitClauses
    ? "// Learned with --split-clauses: use that flag with this model.\n"
    : "";
  save?.(reminder + printModel(fitted));
}

function summary({ method, weights, logLikelihood, iterations }: Omit<Learned, "model">): string {
  const kind = method === "exact" ? "exact" : "lower";
  const facts = [
    ["method", method],
    [
      "log-likelihood",
      `${formatLogZ(logLikelihood, kind)} (${kind === "exact" ? kind : "lower bound"})`,
    ],
    ["iterations", String(iterations)],
  ];
  const rows = Object.entries(weights).map(([name, weight]) => [
    weight.toFixed(6).padStart(10),
    name,
  ]);
  return `${align(facts)}\n\n${align([["    weight", "of"], ...rows])}`;
}
