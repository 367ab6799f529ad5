import { constantsOf } from "../../logic/join.js";
import { leafNodes } from "../../logic/resolve.js";
import { overMembers, simplify } from "../../logic/simplify.js";
import { atomKey, blockOf } from "../../logic/symmetry/atoms.js";
import { walkPatterns } from "../../logic/symmetry/patterns.js";
import type { Feature } from "../../logic/theory/features.js";
import { predicatesOf } from "../../logic/theory/subtheories.js";
import type { Theory } from "../../logic/theory/theory.js";
import { AtomNumbers, type TruthTable } from "../../logic/truth-table.js";
import { cartesian } from "../../support/collections.js";
import { range } from "../../support/numeric.js";
import type { SliceAtom, Slices } from "./slices.js";

/** The groundings of a formula in which the same variables are equal. Its own variables stand for distinct individuals. */
export interface Pattern extends TruthTable<SliceAtom> {
  readonly types: readonly number[];
  /** The variables that are constants, with their members. */
  readonly constants: readonly (readonly [variable: number, member: number])[];
}

/** Past these, a formula is left to grounding. */
const MOST = { variables: 6, atoms: 10, patterns: 2000 };

/** Undefined for a formula that cannot be counted on bits, or that has about as few groundings as atoms. */
export function patternsOf(
  theory: Theory,
  slices: Slices,
  feature: Feature,
): Pattern[] | undefined {
  const { slots, root } = feature;
  const isFolded = (slot: number): boolean => slices.folded.has(slots[slot].type);
  const loose = range(slots.length).filter((slot) => !isFolded(slot));
  const named = loose.filter((slot) => slots[slot].role === "constant");
  const isCountable =
    predicatesOf(feature).every((predicate) => slices.has(predicate)) &&
    loose.every((slot) => slots[slot].role !== "bound") &&
    leafNodes(root).every(({ kind, args }) => kind !== "test" || args.every(isFolded));
  if (
    !isCountable ||
    loose.length > MOST.variables ||
    (named.length > 0 && loose.length - named.length < 2)
  ) {
    return undefined;
  }

  const members = constantsOf(theory, feature);
  const choices = slots.map(({ role, type }, slot) =>
    role === "free" && isFolded(slot) ? range(theory.domains[type].size) : [members[slot]],
  );
  const partitions = partitionsOf(
    theory,
    loose.map((slot) => slots[slot].type),
  );
  if (choices.reduce((count, { length }) => count * length, partitions.length) > MOST.patterns) {
    return undefined;
  }

  const patterns: Pattern[] = [];
  for (const values of cartesian(choices)) {
    for (const { variableOf, types } of partitions) {
      loose.forEach((slot, i) => (values[slot] = variableOf[i]));
      const numbers = new AtomNumbers<SliceAtom>();
      const open = overMembers(theory, feature, values, (atom, positive) =>
        numbers.literal(atomKey(atom), slices.locate(atom), positive),
      );
      const table = numbers.tabulate(simplify(root, open), MOST.atoms);
      if (!table) return undefined;
      const constants = named.map((slot) => [values[slot], members[slot]] as const);
      patterns.push({ types, constants, ...table });
    }
  }
  return patterns;
}

/** The equality patterns of some slots: the variable that each slot takes, and the type of each variable. */
function partitionsOf(
  { domains }: Theory,
  slotTypes: readonly number[],
): { variableOf: number[]; types: number[] }[] {
  const blocks = domains.map(({ size }, type) => ({ type, size, names: [] }));
  const found: ReturnType<typeof partitionsOf> = [];
  walkPatterns(blocks, (values) => {
    if (values.length < slotTypes.length) return [slotTypes[values.length]];
    const distinct = [...new Set(values)];
    found.push({
      variableOf: values.map((x) => distinct.indexOf(x)),
      types: distinct.map((x) => blockOf(blocks, x)),
    });
    return [];
  });
  return found;
}

/** A pattern of open atoms that are all about all its individuals, such as R(x, y) => R(y, x). */
export function isLocal({ types, constants, atoms }: Pattern): boolean {
  return (
    constants.length === 0 &&
    atoms.length > 0 &&
    atoms.every(({ slice, args }) => slice.isOpen && args.length === types.length)
  );
}

/** The index of the slice that a hard pattern forces to be symmetric, if there is one. */
export function symmetricSlice(pattern: Pattern): number | undefined {
  const { atoms, truth } = pattern;
  const isTranspose = isLocal(pattern) && atoms.length === 2 && atoms[0].slice === atoms[1].slice;
  return isTranspose && !(truth[1] && truth[2]) ? atoms[0].slice.index : undefined;
}
