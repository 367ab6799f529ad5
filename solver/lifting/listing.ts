import { getOrCreate, lookUp } from "../collections.js";
import { counted, InputError, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { parseQuery } from "../mln/parse-evidence.js";
import { findPredicate, isVariableName } from "../mln/parse-formula.js";
import { printAtom, printConstant } from "../mln/print.js";
import { indexByName } from "../mln/resolve.js";
import type { GroundAtom } from "../mln/syntax.js";
import { range } from "../numeric.js";
import { type Atom, blockOf, type Individual, individual, memberOf } from "./atoms.js";
import { signatures } from "./domains.js";
import { walkPatterns } from "./patterns.js";
import { blocksByType, type Theory } from "./theory.js";

/** The atoms whose marginals a result lists, by key: the queried ones, or else all predicates. */
export function listAtoms(theory: Theory): Map<string, Atom> {
  const { model, query } = theory;
  checkQuery(theory);
  const listed = new Map<string, Atom>();
  const strangers = model.types.map(() => new Set<string>());
  for (const item of query ??
    model.predicates.map(({ name, at }) => ({ predicate: name, args: [], at }))) {
    if (item.args.length > 0 && !hasVariable(theory, item)) {
      const key = printAtom(item.predicate, item.args.map(label), ",");
      listed.set(key, queriedAtom(theory, item, strangers));
    } else listOrbits(theory, lookUp(indexByName(model.predicates), item.predicate), listed);
  }
  return listed;
}

/**
 * The atom that a key such as `Topic(p,C1)` stands for. A variable, whatever its letter, is one of the
 * interchangeable rest, and different names are different individuals.
 */
export function atomOfKey(theory: Theory, key: string): Atom {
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

export function checkQuery({ model, query = [] }: Theory): void {
  const predicates = new Map(model.predicates.map((predicate) => [predicate.name, predicate]));
  for (const { predicate, args, at } of query) {
    findPredicate(predicates, predicate, args.length || undefined, at);
  }
}

/** One atom per orbit, and for a predicate of one argument also one per mentioned individual. */
function listOrbits(theory: Theory, predicate: number, listed: Map<string, Atom>): void {
  const { model, blocks } = theory;
  const { name, types, at } = model.predicates[predicate];
  const byType = blocksByType(theory);
  const candidates = types.map((type) => byType[lookUp(indexByName(model.types), type)]);
  let orbits = 0;
  walkPatterns(blocks, (values) => {
    if (values.length < types.length) return candidates[values.length];
    if (++orbits > LIMITS.orbits) {
      const limit = counted(LIMITS.orbits, "orbit");
      throw new UnsupportedError(
        `${name} passes the limit of ${limit}; choose other predicates or single atoms with --query`,
        at,
      );
    }
    const atom = { predicate, args: [...values] };
    if (values.length === 1) {
      for (const member of blocks[blockOf(blocks, values[0])].names) {
        listed.set(`${name}(${label(member)})`, atom);
      }
    }
    const letters = new Map<Individual, string>();
    const labels = values.map((x) => {
      const { names, size } = blocks[blockOf(blocks, x)];
      if (names.length === size) return label(names[memberOf(blocks, x)]);
      return getOrCreate(letters, x, () => "xyz"[letters.size] ?? `x${letters.size + 1}`);
    });
    listed.set(printAtom(name, labels, ","), atom);
    return [];
  });
}

/** A constant as it stands in a key: without spaces, and never like a letter for "anyone". */
function label(name: string): string {
  const lowerCase =
    isVariableName(name) && /^[\p{L}\p{N}_]+$/u.test(name) && !/^([xyz]|x\d+)$/.test(name);
  return lowerCase ? name : printConstant(name).replace(/\s/g, name.includes("_") ? "%20" : "_");
}

/** A name that nothing else mentions is one of the interchangeable rest, while there is room. */
function queriedAtom(theory: Theory, item: GroundAtom, strangers: readonly Set<string>[]): Atom {
  const { model, blocks, domains } = theory;
  const { predicate, types } = signatures(model)(item);
  const rest = new Map<string, Individual>();
  const args = item.args.map((name, i) => {
    const type = types[i];
    const { size, names } = domains[type];
    const stranger = !names.has(name) && !isVariableName(name);
    if (stranger && names.size + strangers[type].add(name).size > size) {
      throw new InputError(
        `${name} is not a member of the type ${model.types[type].name}`,
        item.at,
      );
    }
    return (
      theory.named(type, name) ??
      getOrCreate(rest, `${type} ${name}`, () => {
        const [block] = range(blocks.length).filter(
          (b) => blocks[b].type === type && blocks[b].size > blocks[b].names.length,
        );
        const before = [...rest.values()].filter((x) => blockOf(blocks, x) === block).length;
        if (block === undefined || blocks[block].names.length + before >= blocks[block].size) {
          throw new InputError(
            `no interchangeable member of ${model.types[type].name} is left for ${name} to stand for`,
            item.at,
          );
        }
        return individual(blocks, block, blocks[block].names.length + before);
      })
    );
  });
  return { predicate, args };
}
