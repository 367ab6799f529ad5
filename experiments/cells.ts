import type {
  DomainOption,
  MethodName,
  MethodOptions,
  Model,
  ModelOptions,
  Params,
} from "../solver/index.js";
import type { Sweep } from "./config.js";
import type { Observed } from "./likelihood.js";

export const MAX_CELLS = 1_000_000;

/** An experiment with its files read. Cells are computed from their index, and never listed. */
export interface Plan extends Pick<
  Sweep,
  | "maxIterations"
  | "damping"
  | "time"
  | "seed"
  | "marginals"
  | "timeLimit"
  | "memoryLimit"
  | "timing"
> {
  readonly name: string;
  /** The config, and every file that it reads. */
  readonly files: readonly string[];
  /** A hash of the sweep, and of every model and data file that it reads. */
  readonly inputs: string;
  readonly subjects: readonly Subject[];
  readonly variants: readonly Variant[];
  readonly parameters: readonly string[];
}

/** One model of an experiment, with the domains and parameter values to run it on. */
export interface Subject {
  readonly name: string;
  readonly model: Model;
  readonly options: ModelOptions;
  readonly domains: readonly (DomainOption | undefined)[];
  readonly axes: readonly Axis[];
  /** The data whose likelihood each cell reports. */
  readonly observed?: Observed;
}

export interface Axis {
  readonly name: string;
  readonly count: number;
  readonly values: readonly number[] | { readonly from: number; readonly to: number };
}

export interface Variant extends Pick<MethodOptions, "optimizer" | "rho"> {
  readonly method: MethodName;
}

export interface Cell {
  readonly subject: Subject;
  readonly domain: DomainOption | undefined;
  readonly variant: Variant;
  readonly params: Params;
  /** The index of the first cell that differs from this one in its parameters alone. */
  readonly group: number;
}

export function valueAt({ count, values }: Axis, index: number): number {
  if (!("from" in values)) return values[index];
  const { from, to } = values;
  const value = (from * (count - 1 - index) + to * index) / (count - 1);
  // Rounding to the range's own scale gives 0.3 and 0, not 0.30000000000000004 and 1e-18.
  const digits = 13 - Math.ceil(Math.log10(Math.max(Math.abs(from), Math.abs(to))));
  return Number(value.toFixed(Math.min(100, Math.max(0, digits)))) + 0;
}

function gridSize({ axes }: Subject): number {
  return axes.reduce((size, { count }) => size * count, 1);
}

export function cellCount({ subjects, variants }: Plan): number {
  return subjects.reduce(
    (count, subject) => count + subject.domains.length * variants.length * gridSize(subject),
    0,
  );
}

/** Cells run by model, domain, method, optimiser and parameters, the last varying fastest. */
export function cellAt({ subjects, variants }: Plan, index: number): Cell {
  let rest = index;
  for (const subject of subjects) {
    const grid = gridSize(subject);
    const cells = subject.domains.length * variants.length * grid;
    if (rest >= cells) {
      rest -= cells;
      continue;
    }
    let stride = grid;
    const params = subject.axes.map((axis): [string, number] => {
      stride /= axis.count;
      return [axis.name, valueAt(axis, Math.floor(rest / stride) % axis.count)];
    });
    const group = Math.floor(rest / grid);
    return {
      subject,
      domain: subject.domains[Math.floor(group / variants.length)],
      variant: variants[group % variants.length],
      params: Object.fromEntries(params),
      group: index - (rest % grid),
    };
  }
  throw new RangeError(`there is no cell ${index}`);
}
