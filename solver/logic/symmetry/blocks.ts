import { getOrCreate, groupBy, lookUp } from "../../support/collections.js";
import { counted, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { range, sum } from "../../support/numeric.js";
import type { Truth } from "../facts.js";
import { argumentTypes, type MemberAtom, numbering, numberTypes } from "../theory/domains.js";
import type { Theory } from "../theory/theory.js";
import {
  type Atom,
  type Block,
  blockOf,
  type Blocks,
  individual,
  type Individual,
  memberOf,
  rename,
} from "./atoms.js";

/** A theory whose individuals are sorted into blocks, on which the renaming group acts. */
export interface BlockTheory extends Theory {
  readonly blocks: Blocks;
  /** The number of the member that an individual is, and the individual that a member of a type is. */
  readonly memberAt: (x: Individual) => number;
  readonly individualAt: (type: number, member: number) => Individual;
  readonly valueOf: (atom: Atom) => Truth;
}

export function withBlocks(theory: Theory, blocks: Blocks = findBlocks(theory)): BlockTheory {
  const { domains, observations } = theory;
  const named = domains.map((): Individual[] => []);
  const members = blocks.map(({ type, names }, block) =>
    names.map((name, i) => {
      const member = lookUp(numbering(domains[type]).numbers, name);
      named[type][member] = individual(blocks, block, i);
      return member;
    }),
  );
  // The members that nothing mentions come after all others, block by block.
  const next = domains.map(({ mentioned }) => mentioned.size);
  const firstUnnamed = blocks.map(
    ({ type, size, names }) => (next[type] += size - names.length) - (size - names.length),
  );

  function memberAt(x: Individual): number {
    const [block, i] = [blockOf(blocks, x), memberOf(blocks, x)];
    return i < members[block].length
      ? members[block][i]
      : firstUnnamed[block] + i - members[block].length;
  }

  function individualAt(type: number, member: number): Individual {
    if (member < named[type].length) return named[type][member];
    const block = blocks.findLastIndex(
      (own, b) => own.type === type && own.size > own.names.length && firstUnnamed[b] <= member,
    );
    return individual(blocks, block, members[block].length + member - firstUnnamed[block]);
  }

  function valueOf({ predicate, args }: Atom): Truth {
    const facts = observations.facts()[predicate];
    return facts.exceptions.length > 0
      ? facts.stated(args.map(memberAt), facts.positions)
      : facts.usual;
  }

  return { ...theory, blocks, memberAt, individualAt, valueOf };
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

/** An atom about individuals as one about members. */
export function memberAtom({ memberAt }: BlockTheory, atom: Atom): MemberAtom {
  return rename(atom, memberAt);
}

/** The inverse of `memberAtom`. */
export function blockAtom(
  { model, individualAt }: BlockTheory,
  { predicate, args }: MemberAtom,
): Atom {
  const types = argumentTypes(model)[predicate];
  return { predicate, args: args.map((member, i) => individualAt(types[i], member)) };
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
