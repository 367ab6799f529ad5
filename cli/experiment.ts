import { join } from "node:path";
import type { Plan } from "../experiments/cells.js";
import { columnsOf } from "../experiments/columns.js";
import type { Values } from "../experiments/config.js";
import { checkNotInput, locate, stem } from "../experiments/files.js";
import { makePlan, type Overrides } from "../experiments/plan.js";
import { namedColumns, type Presentation, presentationSchema } from "../report/presentation.js";
import { InputError, METHOD_NAMES, oneOf, OPTIMIZER_NAMES } from "../solver/index.js";
import { domainSize, type Flags, params, text, texts, toNumber } from "./arguments.js";
import { readConfig } from "./config.js";
import { tell, tellUnusedTypes } from "./output.js";

/** What `run` and `merge` both start from. */
export interface Experiment {
  readonly plan: Plan;
  readonly presentation: Presentation;
  readonly out: string;
}

/** Checks all the configs that are named before any of them runs. */
export function loadExperiments(flags: Flags): Experiment[] {
  const experiments = texts(flags, "config").map((name) => loadExperiment(name, flags));
  checkOutputs(experiments);
  return experiments;
}

/** Refuses results that would replace an input, or each other. */
export function checkOutputs(experiments: readonly Experiment[]): void {
  const inputs = experiments.flatMap(({ plan }) => plan.files);
  experiments.forEach(({ plan: { name }, out }, i) => {
    checkNotInput(join(out, `${name}.csv`), inputs);
    if (experiments.slice(0, i).some(({ plan }) => plan.name === name)) {
      throw new InputError(
        `two configs are called ${name}, and would write the same files; rename one`,
      );
    }
  });
}

export function loadExperiment(name: string, flags: Flags = {}): Experiment {
  const file = locate("experiment", name);
  const config = readConfig(file);
  const plan = makePlan(file, config, overridesOf(flags));
  const presentation = presentationSchema.parse(config);
  const columns = columnsOf(plan);
  for (const [place, column] of namedColumns(presentation)) {
    if (columns.includes(column)) continue;
    throw new InputError(
      `${file}: ${place}: unknown column ${column}; expected one of ${columns.join(", ")}`,
    );
  }
  for (const { model } of plan.subjects) tellUnusedTypes(model);
  for (const note of plan.subjects.flatMap(({ observed }) => observed?.notes ?? [])) tell(note);
  return { plan, presentation, out: outFolder(flags) };
}

export function experimentName(config: string): string {
  return stem(locate("experiment", config));
}

export function outFolder(flags: Flags): string {
  return text(flags, "out") ?? "results";
}

/** The flags that stand in for parts of the config, as typed. */
export function overrideFlags(flags: Flags): Record<string, string[]> {
  const given = ["domain", "method", "optimizer", "param"].filter(
    (name) => flags[name] !== undefined,
  );
  return Object.fromEntries(given.map((name) => [name, texts(flags, name)]));
}

function overridesOf(flags: Flags): Overrides {
  const list = <T>(name: string, parse: (typed: string) => T): T[] | undefined => {
    const items = texts(flags, name).flatMap((typed) => typed.split(","));
    return items.length > 0 ? items.map((item) => parse(item.trim())) : undefined;
  };
  return {
    domains: list("domain", (typed) => {
      const [type, size] = domainSize(typed);
      return type === "*" ? size : { [type]: size };
    }),
    methods: list("method", (typed) => oneOf("method", typed, METHOD_NAMES)),
    optimizers: list("optimizer", (typed) => oneOf("optimizer", typed, OPTIMIZER_NAMES)),
    params: params(flags, toValues),
  };
}

/** `-1`, `-1,0,1`, or `FROM:TO:COUNT`. */
function toValues(typed: string, what: string): Values {
  if (!typed.includes(":")) return typed.split(",").map((item) => toNumber(item, what));
  const [from, to, count, ...more] = typed.split(":").map((item) => toNumber(item, what));
  if (more.length === 0 && Number.isInteger(count) && count >= 2) return { from, to, count };
  throw new InputError(
    `a range for ${what} is FROM:TO:COUNT with a whole count of 2 or more, but is "${typed}"`,
  );
}
