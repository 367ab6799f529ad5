import { isWithin } from "../../../logic/counts.js";
import type { Count, Node } from "../../../logic/resolve.js";
import { quantifiedTypes } from "../../../logic/theory/domains.js";
import type { Feature } from "../../../logic/theory/features.js";
import { TRUE, UNKNOWN } from "../../../logic/theory/observations.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { project, range, sum } from "../../../support/numeric.js";
import { type Atom, atomKey, blockOf, type Individual, individual, memberOf } from "./atoms.js";
import type { BlockTheory } from "./blocks.js";

/** A ground formula, simplified by equalities and evidence. "open" awaits a variable's value. */
export type Proposition =
  | boolean
  | { readonly kind: "open" }
  | { readonly kind: "atom"; readonly atom: Atom }
  | { readonly kind: "not" | "and" | "or" | "iff"; readonly parts: readonly Proposition[] }
  | (Omit<Count, "parts"> & { readonly parts: readonly Proposition[] });

/** The value of a variable that has none yet. */
export const UNSET = -1;

const OPEN = { kind: "open" } as const;

export interface Grounding {
  readonly theory: BlockTheory;
  readonly feature: Feature;
  readonly blocksByType: readonly (readonly number[])[];
  /** An individual for each slot of the feature. */
  readonly values: Individual[];
  /** An atom of the formula to take as false, whatever its arguments. */
  readonly assumedFalse?: Node;
  /** Charges work to the limit on lifting. */
  readonly spend: (steps: number) => void;
}

export function simplify(node: Node, grounding: Grounding): Proposition {
  const { values } = grounding;
  grounding.spend(1);
  switch (node.kind) {
    case "atom": {
      if (node === grounding.assumedFalse) return false;
      for (const slot of node.args) if (values[slot] === UNSET) return OPEN;
      const atom = { predicate: node.predicate, args: node.args.map((slot) => values[slot]) };
      const value = grounding.theory.valueOf(atom);
      return value === UNKNOWN ? { kind: "atom", atom } : value === TRUE;
    }
    case "equal": {
      const [a, b] = [values[node.args[0]], values[node.args[1]]];
      return a === UNSET || b === UNSET ? OPEN : a === b;
    }
    case "test": {
      const { blocks } = grounding.theory;
      if (node.args.some((slot) => values[slot] === UNSET)) return OPEN;
      return node.holds((slot) => Number(blocks[blockOf(blocks, values[slot])].names[0]));
    }
    case "not":
      return negate(simplify(node.body, grounding));
    case "iff": {
      const [a, b] = node.parts.map((part) => simplify(part, grounding));
      if (typeof a === "boolean") return a ? b : negate(b);
      if (typeof b === "boolean") return b ? a : negate(a);
      return { kind: "iff", parts: [a, b] };
    }
    case "each":
    case "exists":
    case "forall":
      return expandQuantifier(node, grounding);
    case "count":
      return expandCount(node, grounding);
    default: {
      const decisive = node.kind !== "and";
      const parts: Proposition[] = [];
      for (let i = 0; i < node.parts.length; i++) {
        const plain = simplify(node.parts[i], grounding);
        const part = node.kind === "implies" && i === 0 ? negate(plain) : plain;
        if (part === decisive) return decisive;
        if (part !== !decisive) parts.push(part);
      }
      return join(decisive, parts);
    }
  }
}

function negate(proposition: Proposition): Proposition {
  return typeof proposition === "boolean" ? !proposition : { kind: "not", parts: [proposition] };
}

/** A disjunction if one true part decides it, and a conjunction if one false part does. */
function join(decisive: boolean, parts: readonly Proposition[]): Proposition {
  if (parts.length <= 1) return parts[0] ?? !decisive;
  return { kind: decisive ? "or" : "and", parts };
}

/**
 * The cases of a bound variable, each with the number of members that it stands for. Members of a block
 * that no variable holds all behave alike. So if one gives constants, so do the rest; and if it does not,
 * one more of them than a scope may have atoms is enough to tell.
 */
function* expand(slot: number, grounding: Grounding, casesHere: () => Case[]): Generator<Case> {
  const { theory, feature, values } = grounding;
  const { blocks } = theory;
  try {
    for (const block of grounding.blocksByType[feature.slots[slot].type]) {
      values[slot] = UNSET;
      const held = values.filter((x) => x !== UNSET && blockOf(blocks, x) === block);
      const firstFresh = Math.max(-1, ...held.map((x) => memberOf(blocks, x))) + 1;
      for (let member = 0, isLast = false; member < blocks[block].size && !isLast; member++) {
        values[slot] = individual(blocks, block, member);
        const cases = casesHere();
        const isConstant = cases.every(({ part }) => typeof part === "boolean");
        isLast = member >= firstFresh + (isConstant ? 0 : LIMITS.scopeAtoms);
        const members = isLast ? blocks[block].size - member : 1;
        for (const { part, copies } of cases) yield { part, copies: copies * members };
      }
    }
  } finally {
    values[slot] = UNSET;
  }
}

interface Case {
  readonly part: Proposition;
  readonly copies: number;
}

function casesIn(node: Node, grounding: Grounding): Case[] {
  if (node.kind !== "each") return [{ part: simplify(node, grounding), copies: 1 }];
  return [...expand(node.slot, grounding, () => casesIn(node.body, grounding))];
}

function awaitsValues({ feature, values }: Grounding): boolean {
  return feature.slots.some(({ role }, slot) => role === "free" && values[slot] === UNSET);
}

function expandQuantifier(
  node: Extract<Node, { slot: number }>,
  grounding: Grounding,
): Proposition {
  if (awaitsValues(grounding)) return OPEN;
  const decisive = node.kind !== "forall";
  const parts: Proposition[] = [];
  for (const { part } of expand(node.slot, grounding, () => casesIn(node.body, grounding))) {
    if (part === decisive) return decisive;
    if (part !== !decisive) parts.push(part);
  }
  return join(decisive, parts);
}

function expandCount(node: Count, grounding: Grounding): Proposition {
  if (awaitsValues(grounding)) return OPEN;
  const terms = node.parts.flatMap((own, i) =>
    casesIn(own, grounding).map(({ part, copies }) => ({ part, amount: copies * node.amounts[i] })),
  );
  const open = terms.filter(({ part }) => typeof part !== "boolean");
  const certain = sum(terms.filter(({ part }) => part === true).map(({ amount }) => amount));
  const window = { least: node.least - certain, most: node.most - certain };
  if (open.length === 0) return isWithin(0, window);
  const [parts, amounts] = [open.map(({ part }) => part), open.map(({ amount }) => amount)];
  return { kind: "count", parts, amounts, ...window };
}

export interface TruthTable {
  /** The atoms on which the formula really depends. */
  readonly scope: readonly Atom[];
  readonly truth: readonly number[];
}

/** The truth table of a proposition in which no variable is open. */
export function truthTable(
  proposition: Proposition,
  { theory, feature, spend }: Grounding,
): TruthTable {
  const atoms: Atom[] = [];
  const keys: string[] = [];

  function compile(node: Proposition): (config: number) => boolean {
    if (typeof node === "boolean" || node.kind === "open") return () => node === true;
    if (node.kind === "atom") {
      const key = atomKey(node.atom);
      if (!keys.includes(key)) {
        keys.push(key);
        if (atoms.push(node.atom) > LIMITS.scopeAtoms) throw scopeTooLarge(theory, feature);
      }
      const bit = 1 << keys.indexOf(key);
      return (config) => (config & bit) !== 0;
    }
    size += node.parts.length;
    const parts = node.parts.map(compile);
    if (node.kind === "count") {
      return (config) =>
        isWithin(sum(parts.map((part, i) => (part(config) ? node.amounts[i] : 0))), node);
    }
    if (node.kind === "not") return (config) => !parts[0](config);
    if (node.kind === "iff") return (config) => parts[0](config) === parts[1](config);
    if (node.kind === "and") return (config) => parts.every((part) => part(config));
    return (config) => parts.some((part) => part(config));
  }

  let size = 1;
  const holds = compile(proposition);
  spend((size * 2 ** atoms.length) / 4);
  const full = range(2 ** atoms.length).map((config) => (holds(config) ? 1 : 0));
  const matter = range(atoms.length).filter((i) =>
    full.some((value, c) => value !== full[c ^ (1 << i)]),
  );
  if (matter.length === atoms.length) return { scope: atoms, truth: full };
  const truth = range(2 ** matter.length);
  full.forEach((value, config) => (truth[project(config, matter)] = value));
  return { scope: matter.map((i) => atoms[i]), truth };
}

function scopeTooLarge(theory: BlockTheory, feature: Feature): UnsupportedError {
  return new UnsupportedError(
    `one grounding of this formula has more than the limit of ${counted(LIMITS.scopeAtoms, "atom")}; split the formula, or try \`ltrw query\`, which has no such limit${describeRanges(theory, [feature])}`,
    feature.formula.at,
  );
}

/** Names the types whose size makes scopes large: those under a quantifier or a `!`. */
export function describeRanges(
  { model, domains }: BlockTheory,
  features: readonly Feature[],
): string {
  const types = quantifiedTypes(features);
  return [...types]
    .map(
      (type) => `; the type ${model.types[type].name} has ${counted(domains[type].size, "member")}`,
    )
    .join("");
}
