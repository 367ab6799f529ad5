import {
  IDENTITY_COLUMNS,
  RESULT_COLUMNS,
  type STATUSES,
  TIMING_COLUMNS,
} from "../report/columns.js";
import { domainSizes } from "../solver/index.js";
import type { Cell, Plan } from "./cells.js";

export type Status = (typeof STATUSES)[number];

/** What a cell measured, by column. */
export interface Outcome {
  readonly status: Status;
  readonly [column: string]: string | number | undefined;
}

export type Value = Outcome[string];

export function columnsOf({ subjects, parameters, marginals, timing }: Plan): string[] {
  const likelihood = subjects.some(({ observed }) => observed) ? ["log_likelihood"] : [];
  return [
    ...IDENTITY_COLUMNS,
    ...parameters,
    ...RESULT_COLUMNS,
    ...(timing ? TIMING_COLUMNS : []),
    ...likelihood,
    ...marginals,
    "message",
  ];
}

export function identityColumnsOf({ parameters }: Plan): string[] {
  return [...IDENTITY_COLUMNS, "rho", ...parameters];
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
