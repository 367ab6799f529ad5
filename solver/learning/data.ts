import { InputError } from "../errors.js";
import { withBlocks } from "../lifting/blocks.js";
import { askedSizes, type DomainOption, mentionedMembers } from "../theory/domains.js";
import { type Feature, featuresOf } from "../theory/features.js";
import { instantiate, type ModelOptions } from "../theory/theory.js";
import type { Evidence, Model } from "../mln/syntax.js";
import type { Params } from "../mln/weights.js";
import { roundingAllowance, sum } from "../numeric.js";
import { countTrueGroundings } from "./counts.js";

/** One fully observed world: the atoms that it does not list as true are false. */
export interface Data extends Evidence {
  /** Domain sizes that the data fixes, in place of those that the model declares. */
  readonly sizes?: Readonly<Record<string, number>>;
  /** What the reader of the data wants its user to know. */
  readonly notes?: readonly string[];
}

/** All that the likelihood needs of the data: its score is constant + Σ parameter × count. */
export interface Statistics {
  readonly counts: Params;
  readonly constant: number;
}

export interface Summary extends Statistics {
  readonly domain: Readonly<Record<string, number>>;
}

/** A type's size is the one asked for, else the data's, else large enough for all its names. */
export function dataDomain(
  model: Model,
  data: Data,
  option?: DomainOption,
): { domain: Record<string, number>; names: Set<string>[] } {
  const names = mentionedMembers(model, featuresOf(model), data.facts).map(
    (mentioned, type) => new Set([...model.types[type].members, ...mentioned]),
  );
  const asked = askedSizes(model, option);
  const sizes = model.types.map(({ name, size = 0 }, type): [string, number] => [
    name,
    asked[type] ?? Math.max(data.sizes?.[name] ?? size, names[type].size),
  ]);
  return { domain: Object.fromEntries(sizes.filter(([, size]) => size > 0)), names };
}

export function summarize(
  model: Model,
  data: Data,
  options: Pick<ModelOptions, "domain" | "splitClauses"> = {},
): Summary {
  const unknown = data.facts.find(({ value }) => value === "unknown");
  if (unknown) {
    throw new InputError("learning needs complete data; make this atom true or false", unknown.at);
  }
  const { domain } = dataDomain(model, data, options.domain);
  const world = instantiate(
    model,
    { domain, evidence: data, splitClauses: options.splitClauses },
    { closes: "all" },
  );
  return { domain, ...byParameter(world.features, countTrueGroundings(withBlocks(world))) };
}

/** Totals counts by feature into counts by parameter: the derivatives of the score. */
export function byParameter(
  features: readonly Feature[],
  perFeature: readonly number[],
): Statistics {
  const counts = new Map<string, number>();
  let constant = 0;
  features.forEach(({ formula: { weight } }, feature) => {
    if (typeof weight === "string") return;
    const { coefficient, parameter } = weight;
    if (parameter === undefined) constant += coefficient * perFeature[feature];
    else counts.set(parameter, (counts.get(parameter) ?? 0) + coefficient * perFeature[feature]);
  });
  return { counts: Object.fromEntries(counts), constant };
}

/** The data's score less log Z, rounded down. An upper bound on log Z makes this a lower bound. */
export function logLikelihood(
  { counts, constant }: Statistics,
  params: Params,
  logZ: number,
): number {
  const terms = [
    constant,
    -logZ,
    ...Object.entries(counts).map(([name, count]) => params[name] * count),
  ];
  return sum(terms) - roundingAllowance(sum(terms.map(Math.abs)));
}
