import { statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { checkNotInput, readText } from "../experiments/files.js";
import { writeAtomically } from "../experiments/staging.js";
import { InputError, learn, type Learned, parseData, printModel } from "../solver/index.js";
import {
  type Flags,
  methodOptions,
  modelOf,
  modelOptions,
  number,
  text,
  texts,
} from "./arguments.js";
import { align, formatLogZ, print, printJson, tell } from "./output.js";

export async function learnCommand(flags: Flags): Promise<void> {
  const [file, ...more] = texts(flags, "data");
  if (more.length > 0) throw new InputError("--data takes one file; join the files into one first");
  const out = text(flags, "out");
  if (out !== undefined) checkTarget(out, [file, String(flags.model)]);
  const model = modelOf(flags);
  const header = typeof flags.header === "boolean" ? flags.header : undefined;
  const data = parseData(readText(file), model, { file, header });
  data.notes?.forEach((note) => tell(note));

  const { domain, params, splitClauses } = modelOptions(flags);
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
  if (out === undefined) return;
  const reminder = splitClauses
    ? "// Learned with --split-clauses: use that flag with this model.\n"
    : "";
  writeAtomically(dirname(out), basename(out), reminder + printModel(fitted));
  tell(`Wrote ${out}`);
}

function checkTarget(out: string, inputs: readonly string[]): void {
  if (/[\\/]$/.test(out) || statSync(out, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`--out takes a file here, but ${out} is a folder`);
  }
  checkNotInput(out, inputs);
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
