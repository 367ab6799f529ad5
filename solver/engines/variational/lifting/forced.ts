import { FALSE, TRUE } from "../../../logic/facts.js";
import { blockOf, memberOf } from "../../../logic/symmetry/atoms.js";
import { withBlocks } from "../../../logic/symmetry/blocks.js";
import type { Observation } from "../../../logic/theory/observations.js";
import type { Theory } from "../../../logic/theory/theory.js";
import { range } from "../../../support/numeric.js";
import { liftFormulas } from "./factors.js";

/** What one round may cost. It only serves a message. */
const STEPS = 1e6;

/** The named atoms to which the hard formulas of one scope leave at most one value. */
export function forcedAtoms(given: Theory): Observation[] {
  const theory = withBlocks(given);
  const { blocks } = theory;
  return liftFormulas(theory, STEPS).factors.flatMap(({ atoms, allowed = [] }) =>
    range(atoms.length).flatMap((position): Observation[] => {
      const canBe = (value: number): boolean =>
        allowed.some((ok, config) => ok && ((config >> position) & 1) === value);
      const { predicate, args } = atoms[position];
      const members = args.map((x) => ({
        ...blocks[blockOf(blocks, x)],
        member: memberOf(blocks, x),
      }));
      if ((canBe(0) && canBe(1)) || members.some(({ names, member }) => member >= names.length)) {
        return [];
      }
      const types = members.map(({ type }) => type);
      return [
        {
          predicate,
          types,
          args: members.map(({ names, member }) => names[member]),
          value: canBe(0) ? FALSE : TRUE,
        },
      ];
    }),
  );
}
