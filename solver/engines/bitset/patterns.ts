import { leafNodes } from "../../logic/resolve.js";
import type { Feature } from "../../logic/theory/features.js";
import { predicatesOf } from "../../logic/theory/subtheories.js";
import type { Theory } from "../../logic/theory/theory.js";
import { cartesian, getOrCreate } from "../../support/collections.js";
import { range, unproject } from "../../support/numeric.js";
import { constantsOf, holds } from "./holds.js";
import type { SheetAtom, Sheets } from "./sheets.js";

/** The groundings of a formula in which the same variables are equal. Its own variables stand for distinct individuals. */
export interface Pattern {
  readonly types: readonly number[];
  /** The variables that are constants, with their members. */
  readonly constants: readonly (readonly [variable: number, member: number])[];
  readonly atoms: readonly SheetAtom[];
  /** Bit i of a configuration is the value of atom i. */
  readonly truth: readonly number[];
}

/** Past these, a formula is left to grounding. */
const MOST = { variables: 6, atoms: 10, patterns: 2000 };

/** Undefined for a formula that cannot be counted on bits, or that has about as few groundings as atoms. */
export function patternsOf(
  theory: Theory,
  sheets: Sheets,
  feature: Feature,
): Pattern[] | undefined {
  const { slots, root } = feature;
  const isFolded = (slot: number): boolean => sheets.folded.has(slots[slot].type);
  const loose = range(slots.length).filter((slot) => !isFolded(slot));
  const named = loose.filter((slot) => slots[slot].role === "constant");
  const isCountable =
    predicatesOf(feature).every((predicate) => sheets.has(predicate)) &&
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
  const partitions = equalityPatterns(loose.map((slot) => slots[slot].type));
  if (choices.reduce((count, { length }) => count * length, partitions.length) > MOST.patterns) {
    return undefined;
  }

  const patterns: Pattern[] = [];
  for (const values of cartesian(choices)) {
    for (const { variableOf, types } of partitions) {
      loose.forEach((slot, i) => (values[slot] = variableOf[i]));
      const atoms: SheetAtom[] = [];
      const bits = new Map<string, number>();
      const truthAt = (config: number): number =>
        Number(
          holds(theory, feature, values, (predicate, args) => {
            const bit = getOrCreate(
              bits,
              [predicate, ...args].join(),
              () => atoms.push(sheets.locate({ predicate, args })) - 1,
            );
            return ((config >> bit) & 1) === 1;
          }),
        );
      truthAt(0);
      if (atoms.length > MOST.atoms) return undefined;
      const constants = named.map((slot) => [values[slot], members[slot]] as const);
      const isPossible = types.every(
        (type) => types.filter((other) => other === type).length <= theory.domains[type].size,
      );
      if (isPossible) {
        patterns.push({
          types,
          constants,
          ...withoutIdleAtoms(atoms, range(2 ** atoms.length).map(truthAt)),
        });
      }
    }
  }
  return patterns;
}

function withoutIdleAtoms(
  atoms: readonly SheetAtom[],
  truth: readonly number[],
): Pick<Pattern, "atoms" | "truth"> {
  const matter = range(atoms.length).filter((bit) =>
    truth.some((value, config) => value !== truth[config ^ (1 << bit)]),
  );
  return {
    atoms: matter.map((bit) => atoms[bit]),
    truth: range(2 ** matter.length).map((config) => truth[unproject(config, matter)]),
  };
}

/** Each slot takes the variable of an earlier one of its type, or a new one. */
function equalityPatterns(
  slotTypes: readonly number[],
): { variableOf: number[]; types: number[] }[] {
  return slotTypes.reduce<{ variableOf: number[]; types: number[] }[]>(
    (all, type) =>
      all.flatMap(({ variableOf, types }) => [
        { variableOf: [...variableOf, types.length], types: [...types, type] },
        ...range(types.length)
          .filter((variable) => types[variable] === type)
          .map((variable) => ({ variableOf: [...variableOf, variable], types })),
      ]),
    [{ variableOf: [], types: [] }],
  );
}

/** A pattern of open atoms that are all about all its individuals, such as R(x, y) => R(y, x). */
export function isLocal({ types, constants, atoms }: Pattern): boolean {
  return (
    constants.length === 0 &&
    atoms.length > 0 &&
    atoms.every(({ sheet, args }) => sheet.isOpen && args.length === types.length)
  );
}

/** Whether a hard pattern makes a relation symmetric. */
export function symmetricSheet(pattern: Pattern): number | undefined {
  const { atoms, truth } = pattern;
  const isTranspose = isLocal(pattern) && atoms.length === 2 && atoms[0].sheet === atoms[1].sheet;
  return isTranspose && !(truth[1] && truth[2]) ? atoms[0].sheet.index : undefined;
}
