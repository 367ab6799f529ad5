import { getOrCreate, lookUp } from "../collections.js";
import { InputError } from "../errors.js";
import { parseQuery } from "../mln/parse-evidence.js";
import { isVariableName } from "../mln/parse-formula.js";
import { printAtom, printConstant } from "../mln/print.js";
import { indexByName } from "../mln/resolve.js";
import type { GroundAtom } from "../mln/syntax.js";
import { type MemberAtom, numbering, signatures } from "./domains.js";
import type { Theory } from "./theory.js";

/** Atoms by the keys under which a result lists them. */
export type Listing = Map<string, MemberAtom>;

/** The queried atoms, or else all predicates. `listPredicate` chooses the atoms that stand for one. */
export function listQuery(
  theory: Theory,
  listPredicate: (predicate: number, listing: Listing) => void,
): Listing {
  const { model, query } = theory;
  const listing: Listing = new Map();
  const strangers = model.types.map(() => new Set<string>());
  for (const item of query ??
    model.predicates.map(({ name, at }) => ({ predicate: name, args: [], at }))) {
    if (item.args.length > 0 && !hasVariable(theory, item)) {
      const key = printAtom(item.predicate, item.args.map(label), ",");
      listing.set(key, queriedAtom(theory, item, strangers));
    } else listPredicate(lookUp(indexByName(model.predicates), item.predicate), listing);
  }
  return listing;
}

/**
 * The atom that a key such as `Topic(p,C1)` stands for. A variable, whatever its letter, is one of the
 * interchangeable rest, and different names are different individuals.
 */
export function atomOfKey(theory: Theory, key: string): MemberAtom {
  const { model, domains } = theory;
  const [item, ...more] = parseQuery(key);
  if (more.length > 0) throw new InputError(`${key} is more than one atom`);
  const { types } = signatures(model)(item);
  const args = item.args.map((typed, i) => {
    const { names } = domains[types[i]];
    if (names.has(typed)) return typed;
    return [...names].find((name) => label(name) === `"${typed}"`) ?? typed;
  });
  const strangers = model.types.map(() => new Set<string>());
  return queriedAtom(theory, { ...item, args }, strangers);
}

/** `Smokes(x)` asks for the whole predicate, as in Alchemy, unless x is the name of a member. */
function hasVariable({ model, domains }: Theory, item: GroundAtom): boolean {
  const { types } = signatures(model)(item);
  return item.args.some((name, i) => isVariableName(name) && !domains[types[i]].names.has(name));
}

/** A constant as it stands in a key: without spaces, and never like a letter for "anyone". */
export function label(name: string): string {
  const lowerCase =
    isVariableName(name) && /^[\p{L}\p{N}_]+$/u.test(name) && !/^([xyz]|x\d+)$/.test(name);
  return lowerCase ? name : printConstant(name).replace(/\s/g, name.includes("_") ? "%20" : "_");
}

/** The nth letter for "anyone" in a key. */
export function letter(n: number): string {
  return "xyz"[n] ?? `x${n + 1}`;
}

/** A name that the model lacks is one of the interchangeable rest, while there is room. */
function queriedAtom(
  theory: Theory,
  item: GroundAtom,
  strangers: readonly Set<string>[],
): MemberAtom {
  const { model, domains } = theory;
  const { predicate, types } = signatures(model)(item);
  const known = item.args.map((name, i) => numbering(domains[types[i]]).numbers.get(name));
  const chosen = new Map<string, number>();
  const args = item.args.map((name, i) => {
    const { size, names, mentioned } = domains[types[i]];
    const type = model.types[types[i]].name;
    return (known[i] ??= getOrCreate(chosen, `${types[i]} ${name}`, () => {
      if (!isVariableName(name) && names.size + strangers[types[i]].add(name).size > size) {
        throw new InputError(`${name} is not a member of the type ${type}`, item.at);
      }
      let member = mentioned.size;
      while (known.some((other, j) => other === member && types[j] === types[i])) member++;
      if (member < size) return member;
      throw new InputError(
        `no interchangeable member of ${type} is left for ${name} to stand for`,
        item.at,
      );
    }));
  });
  return { predicate, args };
}
