import { choices, counted, InputError } from "../errors.js";
import { checkDomainSize } from "../mln/parse-declaration.js";
import { findPredicate } from "../mln/parse-formula.js";
import { indexByName } from "../mln/resolve.js";
import type { GroundAtom, Model, TypeDeclaration } from "../mln/syntax.js";
import { lookUp, memoize } from "../collections.js";
import type { Feature } from "./features.js";

/** One size for the model's types, or sizes by type name. The name `*` stands for the others. */
export type DomainOption = number | Readonly<Record<string, number>>;

export interface Domain {
  readonly size: number;
  /** The members that have names: declared ones first, then those of formulas and evidence. */
  readonly names: ReadonlySet<string>;
}

/** The index of a ground atom's predicate, and the indices of its arguments' types. */
export const signatures = memoize(
  (model: Model): ((atom: GroundAtom) => { predicate: number; types: number[] }) => {
    const predicates = new Map(model.predicates.map((predicate) => [predicate.name, predicate]));
    const known = model.predicates.map(({ types }, predicate) => ({
      predicate,
      types: types.map((type) => lookUp(indexByName(model.types), type)),
    }));
    return ({ predicate, args, at }) => {
      findPredicate(predicates, predicate, args.length, at);
      return known[lookUp(indexByName(model.predicates), predicate)];
    };
  },
);

/** For each type, the names that the model and the facts give to its members. */
export function namedMembers(
  model: Model,
  features: readonly Feature[],
  facts: readonly GroundAtom[],
): Set<string>[] {
  const names = model.types.map(({ members }) => new Set(members));
  for (const { role, name, type } of features.flatMap(({ slots }) => slots)) {
    if (role === "constant") names[type].add(name);
  }
  const signatureOf = signatures(model);
  for (const fact of facts) {
    signatureOf(fact).types.forEach((type, i) => names[type].add(fact.args[i]));
  }
  return names;
}

/** A type's size is the one asked for, else the declared one, else the number of its names. */
export function sizeDomains(
  model: Model,
  names: readonly ReadonlySet<string>[],
  option: DomainOption | undefined,
): Domain[] {
  const asked = askedSizes(model, option);
  return model.types.map(({ name, size: declared }, type) => {
    const named = names[type].size;
    const size = asked[type] ?? declared ?? named;
    const used = model.predicates.some(({ types }) => types.includes(name));
    if (size === 0 && used) {
      throw new InputError(
        `the type ${name} has no members; declare "${name} = 10", pass --domain ${name}=10, or give evidence`,
      );
    }
    if (size < named) {
      throw new InputError(
        `the domain size of ${name} is ${size}, but ${counted(named, "member")} have names; pass --domain ${name}=${named} or more`,
      );
    }
    return { size, names: names[type] };
  });
}

/** A size without a type leaves alone the types declared by a list, unless all of them are. */
export function askedSizes(
  { types }: Model,
  option: DomainOption | undefined,
): (number | undefined)[] {
  const byName = typeof option === "object" && option !== null ? option : { "*": option };
  const sizes = new Map<string, number>();
  for (const [name, size] of Object.entries(byName)) {
    if (name !== "*" && !types.some((type) => type.name === name)) {
      throw new InputError(`unknown type ${name}; ${choices(types.map((type) => type.name))}`);
    }
    if (size !== undefined) {
      sizes.set(name, checkDomainSize(name === "*" ? "the model" : name, size));
    }
  }
  const listed = ({ size, members }: TypeDeclaration): boolean =>
    size === undefined && members.length > 0;
  const general = (type: TypeDeclaration): boolean => !listed(type) || types.every(listed);
  return types.map((type) => sizes.get(type.name) ?? (general(type) ? sizes.get("*") : undefined));
}
