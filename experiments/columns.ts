import { domainSizes } from "../solver/index.js";
import type { Cell, Plan } from "./cells.js";

export const STATUSES = ["ok", "not-converged", "timeout", "unsupported", "error"] as const;
export type Status = (typeof STATUSES)[number];

/** What a cell measured, by column. */
export interface Outcome {
  readonly status: Status;
  readonly [column: string]: string | number | undefined;
}

export type Value = Outcome[string];

const IDENTITY = ["model", "domain", "method", "optimizer"];
const RESULT = ["status", "log_z", "gap", "iterations", "ms", "kind", "rho"];
const TIMING = ["ms_mad", "ms_min", "ms_max", "samples", "rss_mb"];

export const RESERVED_COLUMNS = [...IDENTITY, ...RESULT, ...TIMING, "log_likelihood", "message"];

export function columnsOf({ subjects, parameters, marginals, timing }: Plan): string[] {
  const likelihood = subjects.some(({ observed }) => observed) ? ["log_likelihood"] : [];
  return [
    ...IDENTITY,
    ...parameters,
    ...RESULT,
    ...(timing ? TIMING : []),
    ...likelihood,
    ...marginals,
    "message",
  ];
}

export function identityColumnsOf({ parameters }: Plan): string[] {
  return [...IDENTITY, "rho", ...parameters];
}

/** The values that say which cell a row is. */
export function identify({ subject, domain, variant, params }: Cell): Record<string, Value> {
  return { model: subject.name, domain: domainLabel(subject, domain), ...variant, ...params };
}

const declaredDomains = new WeakMap<object, Value>();

function domainLabel(subject: Cell["subject"], domain: Cell["domain"]): Value {
  if (typeof domain === "number") return domain;
  const byType = (sizes: object): string =>
    Object.entries(sizes)
      .map((pair) => pair.join("="))
      .join(" ");
  if (domain) return byType(domain);
  if (!declaredDomains.has(subject)) {
    const sizes = domainSizes(subject.model, subject.options);
    const [first, ...others] = Object.values(sizes);
    declaredDomains.set(subject, others.length === 0 ? first : byType(sizes));
  }
  return declaredDomains.get(subject);
}
