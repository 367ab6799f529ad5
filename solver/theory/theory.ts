import { toEvidence } from "../mln/parse-evidence.js";
import type { Evidence, Model } from "../mln/syntax.js";
import { type Params, weightOf } from "../mln/weights.js";
import { type Domain, type DomainOption, mentionedMembers, sizeDomains } from "./domains.js";
import { type Feature, featuresOf } from "./features.js";
import { type Observations, observe } from "./observations.js";
import { type QueryItem, readQuery } from "./query.js";

/** What turns a model into one distribution, apart from its parameters. */
export interface ModelOptions {
  readonly domain?: DomainOption;
  /** Parsed evidence, or the text of a `.db` file. */
  readonly evidence?: Evidence | string;
  /** Predicates and ground atoms. With a query, other predicates that have evidence are closed. */
  readonly query?: string | readonly string[];
  /** Divide each weight among its formula's clauses, as Alchemy does. */
  readonly splitClauses?: boolean;
}

/** A model with its domains and evidence: what both lifting and grounding start from. */
export interface Theory {
  readonly model: Model;
  readonly domains: readonly Domain[];
  readonly features: readonly Feature[];
  readonly observations: Observations;
  readonly query?: readonly QueryItem[];
}

/** With `closeAll`, the evidence is one whole world, as training data is. */
export function instantiate(model: Model, options: ModelOptions, closeAll = false): Theory {
  const { facts } = toEvidence(options.evidence ?? { facts: [] }, "evidence");
  const query = readQuery(model, options.query);
  const queried = new Set(query?.map(({ predicate }) => predicate));
  const withEvidence = new Set(facts.map(({ predicate }) => predicate));
  const isClosed = (name: string): boolean =>
    closeAll || (query !== undefined && withEvidence.has(name) && !queried.has(name));

  const features = featuresOf(model, options.splitClauses ?? false);
  const domains = sizeDomains(model, mentionedMembers(model, features, facts), options.domain);
  return { model, domains, features, query, observations: observe(model, facts, isClosed) };
}

export function featureWeights({ features }: Theory, params: Params): number[] {
  return features.map(({ formula }) => weightOf(formula, params));
}
