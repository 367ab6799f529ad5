import { getOrCreate } from "../../support/collections.js";
import { below, type Random } from "../../support/random.js";
import { UNKNOWN } from "../facts.js";
import type { MemberAtom } from "./domains.js";
import type { Theory } from "./theory.js";

/** Every atom of a predicate. The last argument varies fastest. */
export function* atomsOf(theory: Theory, predicate: number): Generator<MemberAtom> {
  const { sizes } = theory.observations.facts()[predicate];
  const args = sizes.map(() => 0);
  for (let i = 0; i >= 0;) {
    yield { predicate, args: [...args] };
    for (i = sizes.length - 1; i >= 0 && ++args[i] >= sizes[i]; i--) args[i] = 0;
  }
}

/** The atoms that the evidence does not list, or lists as unknown, but for those of closed predicates. */
export function* unobservedAtoms(
  theory: Theory,
  isWanted: (predicate: number) => boolean = () => true,
): Generator<MemberAtom> {
  for (const [predicate, { usual, exceptions, keyOf, positions }] of theory.observations
    .facts()
    .entries()) {
    if (!isWanted(predicate)) continue;
    const listed = new Set(
      exceptions.flatMap(({ args, value }) => (value === UNKNOWN ? [] : keyOf(args, positions))),
    );
    const atoms =
      usual === UNKNOWN
        ? atomsOf(theory, predicate)
        : exceptions.map(({ args }) => ({ predicate, args }));
    for (const atom of atoms) if (!listed.has(keyOf(atom.args, positions))) yield atom;
  }
}

/** A world in which all atoms are independent and all values equally likely. It is drawn as it is asked about. */
export function uniformWorld(theory: Theory, random: Random): (atom: MemberAtom) => boolean {
  const drawn = new Map<string, number>();
  return ({ predicate, args }) => {
    const { isGrouped, groupSize, groupOf, valueOf, positions } =
      theory.observations.facts()[predicate];
    const value = getOrCreate(drawn, `${predicate} ${groupOf(args, positions)}`, () =>
      below(isGrouped ? groupSize : 2, random),
    );
    return value === (isGrouped ? valueOf(args, positions) : 1);
  };
}
