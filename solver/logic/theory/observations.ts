import { printAtom } from "../../formats/mln/print.js";
import type { Fact, Model, Predicate } from "../../formats/syntax.js";
import { groupBy, lookUp, once } from "../../support/collections.js";
import { cite, counted, InputError, UnsatisfiableError } from "../../support/errors.js";
import { Facts, FALSE, TRUE, type Truth, UNKNOWN } from "../facts.js";
import { argumentTypes, type Domain, numbering, signatures } from "./domains.js";

/** Evidence as a default value for each predicate, and the atoms that differ from it. */
export interface Observations {
  readonly defaults: readonly Truth[];
  readonly exceptions: readonly Observation[];
  /** The same by predicate, with the members as numbers, and indexed. */
  readonly facts: () => readonly Facts[];
}

export interface Observation {
  readonly predicate: number;
  readonly types: readonly number[];
  readonly args: readonly string[];
  readonly value: Truth;
}

const VALUES = { false: FALSE, true: TRUE, unknown: UNKNOWN } as const;

/** The atoms of a closed-world predicate are false unless a fact says otherwise. */
export function observe(
  model: Model,
  domains: readonly Domain[],
  facts: readonly Fact[],
  isClosed: (predicate: Predicate) => boolean,
): Observations {
  /** Closing a function whose every value is given changes nothing, and lets joins follow its facts. */
  const isGiven = ({ name, isFunction }: Predicate, index: number): boolean => {
    const own = isFunction
      ? facts.filter(({ predicate, value }) => predicate === name && value === "true")
      : [];
    const types = argumentTypes(model)[index].slice(0, -1);
    return (
      own.length > 0 &&
      new Set(own.map(({ args }) => args.slice(0, -1).join("\n"))).size ===
        types.reduce((count, type) => count * domains[type].size, 1)
    );
  };
  const defaults = model.predicates.map((predicate, i) =>
    isClosed(predicate) || isGiven(predicate, i) ? FALSE : UNKNOWN,
  );
  model.predicates.forEach(
    (_, predicate) => defaults[predicate] === FALSE && checkNamed(model, domains, predicate),
  );
  const signatureOf = signatures(model);
  const seen = new Map<string, Fact>();
  const exceptions: Observation[] = [];
  for (const fact of facts) {
    const { predicate, types } = signatureOf(fact);
    const key = [predicate, ...fact.args].join("\n");
    const earlier = seen.get(key);
    if (earlier && stated(earlier) !== stated(fact)) {
      const atom = printAtom(fact.predicate, fact.args);
      throw new InputError(
        `${atom} is ${stated(fact)} here, but ${stated(earlier)} at ${cite(earlier.at)}`,
        fact.at,
      );
    }
    seen.set(key, fact);
    const value = VALUES[fact.value];
    if (!earlier && value !== defaults[predicate]) {
      exceptions.push({ predicate, types, args: fact.args, value });
    }
  }
  return observationsOf({ model, domains }, defaults, exceptions);
}

export function observationsOf(
  { model, domains }: { readonly model: Model; readonly domains: readonly Domain[] },
  defaults: readonly Truth[],
  exceptions: readonly Observation[],
): Observations {
  const facts = once(() => {
    const byPredicate = groupBy(exceptions, ({ predicate }) => predicate);
    return argumentTypes(model).map((types, predicate) => {
      const own = (byPredicate.get(predicate) ?? []).map(({ args, value }) => ({
        args: args.map((name, i) => lookUp(numbering(domains[types[i]]).numbers, name)),
        value,
      }));
      const sizes = types.map((type) => domains[type].size);
      return new Facts(sizes, model.predicates[predicate].exactlyOne, defaults[predicate], own);
    });
  });
  return { defaults, exceptions, facts };
}

/** In a closed world, nobody without a name can have the one value that a `!` demands. */
function checkNamed(model: Model, domains: readonly Domain[], predicate: number): void {
  const { name, types, exactlyOne, at } = model.predicates[predicate];
  argumentTypes(model)[predicate].forEach((type, i) => {
    const { size, names } = domains[type];
    if (exactlyOne.length === 0 || exactlyOne.includes(i) || size === names.size) return;
    throw new UnsatisfiableError(
      `the size of ${types[i]} is fixed at ${size}, but only ${counted(names.size, "member")} can have evidence; that breaks the "!" of ${name}, which is closed-world; pass --domain ${types[i]}=${names.size || "N"}, or drop the size from the model`,
      at,
    );
  });
}

function stated({ value, probability }: Fact): string {
  return probability === undefined ? value : `true with probability ${probability}`;
}
