import { createHash } from "node:crypto";
import {
  checkModel,
  checkOptions,
  type DomainOption,
  InputError,
  type Model,
  type ModelOptions,
  parameterNames,
  usesOption,
} from "../solver/index.js";
import {
  type Axis,
  cellCount,
  MAX_CELLS,
  type Plan,
  type Subject,
  type Variant,
  valueAt,
} from "./cells.js";
import { RESERVED_COLUMNS } from "../report/columns.js";
import { type ModelEntry, type Sweep, sweepSchema, type Values } from "./config.js";
import { beside, locate, queryOrFile, readEvidence, readModel, readText, stem } from "./files.js";
import { checkMarginals } from "./marginals.js";
import { fitted, observedIn } from "./likelihood.js";

/** What the command line puts in place of the config's own lists. */
export interface Overrides {
  readonly domains?: readonly DomainOption[];
  readonly methods?: Sweep["methods"];
  readonly optimizers?: Sweep["optimizers"];
  readonly params?: Readonly<Record<string, Values>>;
}

/** Reads and checks all that a config names, so that bad input shows before any cell runs. */
export function makePlan(file: string, sweep: Sweep, written: object, overrides: Overrides): Plan {
  const hash = createHash("sha256").update(describeInputs(written, overrides));
  const files = [file];
  const read = (path: string, limit?: number): string => {
    files.push(path);
    const text = readText(path, limit);
    hash.update(`${text.length}:${text}`);
    return text;
  };

  function toSubject(entry: ModelEntry): Subject {
    const model = readModel(locate("model", entry.file, beside(file, entry.file)), read);
    const evidence =
      entry.evidence === undefined
        ? undefined
        : readEvidence(beside(file, entry.evidence), model, read);
    const query = entry.query?.map((typed) => queryOrFile(typed, beside(file, typed), model, read));
    const options = { evidence, query, splitClauses: entry.splitClauses };
    const shared = Object.entries({ ...sweep.params, ...overrides.params }).filter(([name]) =>
      parameterNames(model).includes(name),
    );
    const params = { ...Object.fromEntries(shared), ...entry.params };
    for (const [name] of shared) params[name] = overrides.params?.[name] ?? params[name];
    const asked = overrides.domains ?? entry.domains ?? sweep.domains ?? [undefined];
    if (entry.data && evidence) {
      throw new InputError(`${file}: a model takes "data" or "evidence", not both`);
    }
    const observed =
      entry.data === undefined
        ? undefined
        : observedIn(file, entry.data, model, options, asked, read);
    const axes = Object.entries(params).map(([name, values]) =>
      toAxis(name, values === "fit" ? fitted(file, name, model, options, observed) : values),
    );
    const domains = observed ? [observed.domain] : asked;
    return { name: entry.name ?? stem(entry.file), model, options, domains, axes, observed };
  }

  const subjects = sweep.models.map((entry) =>
    toSubject(typeof entry === "string" ? { file: entry } : entry),
  );
  const { maxIterations, damping, time, seed, marginals, timeLimit, memoryLimit, timing } = sweep;
  const variants = toVariants(sweep, overrides);
  const parameters = [...new Set(subjects.flatMap(({ axes }) => axes.map(({ name }) => name)))];
  const plan = {
    name: stem(file),
    files,
    inputs: hash.digest("hex"),
    subjects,
    variants,
    parameters,
    maxIterations,
    damping,
    time,
    seed,
    marginals,
    timeLimit,
    memoryLimit,
    timing,
  };

  if (cellCount(plan) > MAX_CELLS) {
    const [count, limit] = [cellCount(plan), MAX_CELLS].map((n) => n.toLocaleString("en-US"));
    throw new InputError(
      `${file}: it has ${count} cells, past the limit of ${limit}; use coarser ranges or several configs`,
    );
  }
  checkNames(file, plan, Object.keys({ ...sweep.params, ...overrides.params }));
  for (const { model, options, domains, axes } of subjects) {
    checkSubject(model, options, domains, axes);
  }
  checkMarginals(file, plan);
  return plan;
}

/**
 * Shares are matched to their config by a hash of this text, so it must never change its form. It has
 * what the user wrote about the sweep, without this version's defaults and without what is only shown.
 */
function describeInputs(written: object, overrides: Overrides): string {
  const sorted = (entries: [string, unknown][]): [string, unknown][] =>
    entries.filter(([, value]) => value !== undefined).sort(([a], [b]) => (a < b ? -1 : 1));
  const computed = Object.entries(written).filter(([key]) => key in sweepSchema.shape);
  return JSON.stringify([sorted(computed), sorted(Object.entries(overrides))]);
}

function toAxis(name: string, values: Exclude<Values, "fit">): Axis {
  if (typeof values === "number") return { name, count: 1, values: [values] };
  return Array.isArray(values)
    ? { name, count: values.length, values }
    : { name, count: values.count, values };
}

/** A method that has no use for an optimiser or for ρ runs once, not once for each. */
function toVariants(sweep: Sweep, overrides: Overrides): Variant[] {
  const variants = (overrides.methods ?? sweep.methods).flatMap((entry): Variant[] => {
    const {
      method,
      rho = "uniform",
      optimizers: own,
    } = typeof entry === "string" ? { method: entry } : entry;
    const optimizers = overrides.optimizers ?? own ?? sweep.optimizers;
    const base = { method, rho: usesOption(method, "rho") ? rho : undefined };
    return usesOption(method, "optimizer")
      ? optimizers.map((optimizer) => ({ ...base, optimizer }))
      : [base];
  });
  return [...new Map(variants.map((variant) => [JSON.stringify(variant), variant])).values()];
}

function checkNames(
  file: string,
  { subjects, parameters, marginals }: Plan,
  given: readonly string[],
): void {
  const fail = (message: string): never => {
    throw new InputError(`${file}: ${message}`);
  };
  const known = [...new Set(subjects.flatMap(({ model }) => parameterNames(model)))];
  for (const name of given) {
    if (!known.includes(name)) {
      fail(`unknown parameter ${name}; the models have ${known.join(", ") || "none"}`);
    }
  }
  for (const name of [...parameters, ...marginals]) {
    if (RESERVED_COLUMNS.includes(name)) {
      fail(`${name} is also a column of the CSV file; rename it in the model`);
    }
  }
}

function checkSubject(
  model: Model,
  options: ModelOptions,
  domains: Subject["domains"],
  axes: readonly Axis[],
): void {
  for (const end of [0, 1]) {
    checkModel(
      model,
      Object.fromEntries(axes.map((axis) => [axis.name, valueAt(axis, end * (axis.count - 1))])),
    );
  }
  checkOptions(model, options, domains);
}
