import {
  argumentTypes,
  type MemberAtom,
  numbering,
  numberTypes,
} from "../../../logic/theory/domains.js";
import type { Truth } from "../../../logic/theory/observations.js";
import type { Theory } from "../../../logic/theory/theory.js";
import { getOrCreate, groupBy, lookUp } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { range, sum } from "../../../support/numeric.js";
import {
  type Atom,
  atomKey,
  type Block,
  blockOf,
  type Blocks,
  type Individual,
  individual,
  memberOf,
  rename,
} from "./atoms.js";

/** A theory whose individuals are sorted into blocks, on which the renaming group acts. */
export interface BlockTheory extends Theory {
  readonly blocks: Blocks;
  /** The individual that a formula or the evidence calls by this name. */
  readonly named: (type: number, name: string) => Individual | undefined;
  readonly valueOf: (atom: Atom) => Truth;
}

export function withBlocks(theory: Theory, blocks: Blocks = findBlocks(theory)): BlockTheory {
  const { model, observations } = theory;
  const individuals = model.types.map(() => new Map<string, Individual>());
  blocks.forEach(({ type, names }, block) => {
    names.forEach((name, member) => individuals[type].set(name, individual(blocks, block, member)));
  });
  const values = model.predicates.map(() => new Map<string, Truth>());
  for (const { predicate, types, args, value } of observations.exceptions) {
    const atom = { predicate, args: args.map((name, i) => lookUp(individuals[types[i]], name)) };
    values[predicate].set(atomKey(atom), value);
  }
  return {
    ...theory,
    blocks,
    named: (type, name) => individuals[type].get(name),
    valueOf(atom) {
      const known = values[atom.predicate];
      return (
        (known.size > 0 ? known.get(atomKey(atom)) : undefined) ??
        observations.defaults[atom.predicate]
      );
    },
  };
}

/**
 * Splits each type into blocks. Two individuals share one if no formula names them and the evidence
 * says the same about them, for then swapping them changes nothing.
 */
function findBlocks({ domains, features, observations: { exceptions } }: Theory): Block[] {
  const profiles = domains.map(() => new Map<string, string[]>());
  const profileOf = (type: number, name: string): string[] =>
    getOrCreate(profiles[type], name, () => []);

  domains.forEach(({ mentioned }, type) => mentioned.forEach((name) => profileOf(type, name)));
  for (const { role, name, type } of features.flatMap(({ slots }) => slots)) {
    if (role === "constant") profileOf(type, name).push(`named ${name}`);
  }
  for (const type of numberTypes(features)) {
    for (const name of domains[type].mentioned) profileOf(type, name).push(`named ${name}`);
  }
  for (const { predicate, types, args, value } of exceptions) {
    args.forEach((name, i) => {
      const others = args.map((other, j) => (other === name && types[j] === types[i] ? "" : other));
      profileOf(types[i], name).push([predicate, value, ...others].join("\n"));
    });
  }

  return domains.flatMap(({ size }, type) => {
    const mentioned = profiles[type];
    const groups = groupBy(mentioned.keys(), (name) => profileOf(type, name).sort().join("\n\n"));
    // Those of whom nothing is known join the ones with an empty profile.
    if (size > mentioned.size) getOrCreate(groups, "", () => []);
    return [...groups].map(([profile, names]) => {
      return { type, names, size: names.length + (profile === "" ? size - mentioned.size : 0) };
    });
  });
}

/** The member that an individual is. Those whom nothing mentions follow the names of one block. */
export function memberAtom(
  { blocks, domains }: BlockTheory,
  { predicate, args }: Atom,
): MemberAtom {
  const members = args.map((x) => {
    const { type, names } = blocks[blockOf(blocks, x)];
    const member = memberOf(blocks, x);
    return member < names.length
      ? lookUp(numbering(domains[type]).numbers, names[member])
      : domains[type].mentioned.size + member - names.length;
  });
  return { predicate, args: members };
}

/** The inverse of `memberAtom`, up to renaming. */
export function blockAtom(theory: BlockTheory, { predicate, args }: MemberAtom): Atom {
  const { model, blocks, domains, named } = theory;
  const individuals = args.map((member, i) => {
    const type = argumentTypes(model)[predicate][i];
    const domain = domains[type];
    if (member < domain.mentioned.size) return named(type, numbering(domain).members[member]) ?? -1;
    const rest = blocks.findLastIndex(
      (block) => block.type === type && block.size > block.names.length,
    );
    return individual(blocks, rest, blocks[rest].names.length + member - domain.mentioned.size);
  });
  return { predicate, args: individuals };
}

/** A theory with less symmetry, and the way back to the atoms of the one that it came from. */
export interface Shattered {
  readonly theory: BlockTheory;
  readonly original: (atom: Atom) => Atom;
}

/** Gives each member of the chosen types a block of its own. All types give the ground model. */
export function shatter(
  theory: BlockTheory,
  chosen: (type: number) => boolean = () => true,
): Shattered {
  const count = sum(theory.blocks.map(({ type, size }) => (chosen(type) ? size : 1)));
  if (count > LIMITS.orbits) {
    throw new UnsupportedError(
      `the ground model has ${counted(count, "individual")}, past the limit of ${counted(LIMITS.orbits, "orbit")}; use a lifted method or a smaller domain`,
    );
  }
  const pieces = theory.blocks.flatMap((whole, block) => {
    if (!chosen(whole.type)) return [{ piece: whole, block, first: 0 }];
    return range(whole.size).map((first) => {
      return {
        piece: { type: whole.type, size: 1, names: whole.names.slice(first, first + 1) },
        block,
        first,
      };
    });
  });
  const blocks = pieces.map(({ piece }) => piece);
  const origin = (x: Individual): Individual => {
    const { block, first } = pieces[blockOf(blocks, x)];
    return individual(theory.blocks, block, first + memberOf(blocks, x));
  };
  return {
    theory: withBlocks(theory, blocks),
    original: (atom) => rename(atom, origin),
  };
}

/** The indices of each type's blocks. */
export function blocksByType({ model, blocks }: BlockTheory): number[][] {
  const byType = model.types.map((): number[] => []);
  blocks.forEach(({ type }, block) => byType[type].push(block));
  return byType;
}
