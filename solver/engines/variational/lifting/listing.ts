import { printAtom } from "../../../formats/mln/print.js";
import { type Atom, blockOf, type Individual, memberOf } from "../../../logic/symmetry/atoms.js";
import { blocksByType, type BlockTheory, memberAtom } from "../../../logic/symmetry/blocks.js";
import { walkPatterns } from "../../../logic/symmetry/patterns.js";
import { argumentTypes } from "../../../logic/theory/domains.js";
import { label, letter, type Listing, listQuery } from "../../../logic/theory/keys.js";
import { getOrCreate } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";

/** The atoms that `infer` lists. */
export function listByOrbit(theory: BlockTheory): Listing {
  const byType = blocksByType(theory);
  return listQuery(theory, (predicate, listing) => listOrbits(theory, byType, predicate, listing));
}

/** One atom per orbit, and for a predicate of one argument also one per mentioned individual. */
function listOrbits(
  theory: BlockTheory,
  byType: readonly number[][],
  predicate: number,
  listed: Listing,
): void {
  const { model, blocks } = theory;
  const { name, types, at } = model.predicates[predicate];
  const candidates = argumentTypes(model)[predicate].map((type) => byType[type]);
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
    const atom = memberAtom(theory, { predicate, args: values });
    if (values.length === 1) {
      for (const member of blocks[blockOf(blocks, values[0])].names) {
        listed.set(`${name}(${label(member)})`, atom);
      }
    }
    listed.set(orbitKeys(theory, [{ predicate, args: values }])[0], atom);
    return [];
  });
}

/** Atoms as keys, with letters for those individuals that have interchangeable, unnamed fellows. */
export function orbitKeys({ model, blocks }: BlockTheory, atoms: readonly Atom[]): string[] {
  const letters = new Map<Individual, string>();
  return atoms.map(({ predicate, args }) => {
    const labels = args.map((x) => {
      const { names, size } = blocks[blockOf(blocks, x)];
      if (names.length === size) return label(names[memberOf(blocks, x)]);
      return getOrCreate(letters, x, () => letter(letters.size));
    });
    return printAtom(model.predicates[predicate].name, labels, ",");
  });
}
