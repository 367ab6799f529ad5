import { lookUp } from "../collections.js";
import { counted, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { parseQuery, toEvidence } from "../mln/parse-evidence.js";
import type { Evidence, GroundAtom, Model } from "../mln/syntax.js";
import { range, sum } from "../numeric.js";
import {
  type Atom,
  atomKey,
  blockOf,
  type Blocks,
  type Individual,
  individual,
  memberOf,
  rename,
} from "./atoms.js";
import { findBlocks } from "./blocks.js";
import {
  type Domain,
  type DomainOption,
  namedMembers,
  signatures,
  sizeDomains,
} from "./domains.js";
import { type Feature, featuresOf } from "./features.js";
import { type Observations, observe, type Truth } from "./observations.js";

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

/** A model with its domains and evidence, in the numbers that lifting works on. */
export interface Theory {
  readonly model: Model;
  readonly domains: readonly Domain[];
  readonly features: readonly Feature[];
  readonly blocks: Blocks;
  readonly observations: Observations;
  readonly query?: readonly GroundAtom[];
  /** The individual that a formula or the evidence calls by this name. */
  readonly named: (type: number, name: string) => Individual | undefined;
  readonly valueOf: (atom: Atom) => Truth;
}

/** With `closeAll`, the evidence is one whole world, as training data is. */
export function instantiate(model: Model, options: ModelOptions, closeAll = false): Theory {
  const { evidence = { facts: [] } } = options;
  const { facts } = toEvidence(evidence, "evidence");
  const queries = [options.query ?? []].flat();
  const query = queries.length > 0 ? queries.flatMap((text) => parseQuery(text)) : undefined;
  const withEvidence = new Set(facts.map(({ predicate }) => predicate));
  const isClosed = (name: string): boolean =>
    closeAll ||
    (query !== undefined &&
      withEvidence.has(name) &&
      query.every((atom) => atom.predicate !== name));

  const features = featuresOf(model, options.splitClauses ?? false);
  const domains = sizeDomains(model, namedMembers(model, features, facts), options.domain);
  const observations = observe(model, facts, isClosed);
  const signatureOf = signatures(model);
  const mentioned = facts.flatMap((fact) =>
    signatureOf(fact).types.map((type, i) => ({ type, name: fact.args[i] })),
  );
  const blocks = findBlocks(domains, features, mentioned, observations);
  return { model, domains, features, query, ...overBlocks(model, blocks, observations) };
}

/** The same theory under other observations of its named individuals. */
export function withObservations(theory: Theory, observations: Observations): Theory {
  const { model, domains, features } = theory;
  const mentioned = theory.blocks.flatMap(({ type, names }) =>
    names.map((name) => ({ type, name })),
  );
  return {
    ...theory,
    ...overBlocks(model, findBlocks(domains, features, mentioned, observations), observations),
  };
}

function overBlocks(
  model: Model,
  blocks: Blocks,
  observations: Observations,
): Pick<Theory, "blocks" | "observations" | "named" | "valueOf"> {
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
    blocks,
    observations,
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

/** A theory with less symmetry, and the way back to the atoms of the one that it came from. */
export interface Shattered {
  readonly theory: Theory;
  readonly original: (atom: Atom) => Atom;
}

/** Gives each member of the chosen types a block of its own. All types give the ground model. */
export function shatter(theory: Theory, chosen: (type: number) => boolean = () => true): Shattered {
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
    theory: { ...theory, ...overBlocks(theory.model, blocks, theory.observations) },
    original: (atom) => rename(atom, origin),
  };
}

/** The indices of each type's blocks. */
export function blocksByType({ model, blocks }: Theory): number[][] {
  const byType = model.types.map((): number[] => []);
  blocks.forEach(({ type }, block) => byType[type].push(block));
  return byType;
}
