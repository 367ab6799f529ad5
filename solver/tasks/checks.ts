import type { Model } from "../formats/syntax.js";
import { type DomainOption, sizeDomains } from "../logic/theory/domains.js";
import { atomOfKey } from "../logic/theory/keys.js";
import { instantiate, type ModelOptions } from "../logic/theory/theory.js";
import { once } from "../support/collections.js";
import { InputError } from "../support/errors.js";

/** Throws unless the evidence and the query fit the model, under each of the domains. */
export function checkOptions(
  model: Model,
  options: ModelOptions,
  domains: readonly (DomainOption | undefined)[],
): void {
  const theory = instantiate(model, { ...options, domain: domains[0] });
  const names = theory.domains.map((domain) => domain.mentioned);
  for (const domain of domains) sizeDomains(theory.model, names, domain);
}

/** Those of the keys that stand for no atom of the model, each with the reason. */
export function unknownMarginals(
  model: Model,
  options: ModelOptions,
  keys: readonly string[],
): Map<string, string> {
  const theory = once(() => instantiate(model, options));
  const reasons = new Map<string, string>();
  for (const key of keys) {
    const known = theory();
    try {
      atomOfKey(known, key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reasons.set(key, error.reason);
    }
  }
  return reasons;
}

/** The size of each type, once the options and the evidence are taken in. */
export function domainSizes(model: Model, options: ModelOptions = {}): Record<string, number> {
  const { domains } = instantiate(model, options);
  return Object.fromEntries(model.types.map(({ name }, type) => [name, domains[type].size]));
}
