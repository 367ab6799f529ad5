import { cite, UnsatisfiableError, UnsupportedError } from "../errors.js";
import { printAtom } from "../mln/print.js";
import { range } from "../numeric.js";
import { blockOf, memberOf } from "./atoms.js";
import { liftFormulas } from "./factors.js";
import { FALSE, type Observation, TRUE, UNKNOWN } from "./observations.js";
import { type Theory, withObservations } from "./theory.js";

/** Rounds of unit propagation that are spent on a better message, and atoms that it lists. */
const ROUNDS = 20;
const LISTED = 12;

/** The error for a theory that a method has found to have no world. */
export function unsatisfiable(theory: Theory): UnsatisfiableError {
  const { features, observations } = theory;
  const given =
    observations.exceptions.length > 0 || observations.defaults.some((value) => value !== UNKNOWN);
  const explained = given ? propagate(theory) : undefined;
  if (explained) return explained;
  const hard = [...new Set(features.filter(({ hard }) => hard).map(({ formula }) => formula))];
  const lines = hard.slice(0, LISTED).map(({ at, text }) => `\n  ${cite(at)}: ${text}`);
  return new UnsatisfiableError(
    `the model is unsatisfiable: no world satisfies ${given ? "the evidence and " : ""}all the hard formulas${lines.join("")}${hard.length > LISTED ? "\n  …" : ""}`,
  );
}

/** Adds to the evidence what the hard formulas force, until one of them breaks on named atoms. */
function propagate(original: Theory): UnsatisfiableError | undefined {
  const forced: Observation[] = [];
  const features = original.features.filter(({ hard }) => hard);
  const { defaults, exceptions } = original.observations;
  try {
    for (let round = 0, known = -1; round < ROUNDS && known < forced.length; round++) {
      known = forced.length;
      const observations = { defaults, exceptions: [...exceptions, ...forced] };
      for (const atom of forcedAtoms(withObservations({ ...original, features }, observations))) {
        forced.push(atom);
      }
    }
    return undefined;
  } catch (error) {
    if (error instanceof UnsupportedError) return undefined;
    if (!(error instanceof UnsatisfiableError)) throw error;
    const involved = new Set(forced.flatMap(({ args }) => args));
    const list = (atoms: readonly Observation[]): string => {
      const texts = atoms.map(
        ({ predicate, args, value }) =>
          (value === TRUE ? "" : "!") + printAtom(original.model.predicates[predicate].name, args),
      );
      return texts.slice(0, LISTED).join(", ") + (texts.length > LISTED ? ", …" : "");
    };
    const nearby = new Set(
      exceptions
        .filter(({ args }) => args.some((name) => involved.has(name)))
        .flatMap(({ args }) => args),
    );
    const causes = exceptions.filter(
      ({ args, value }) => value !== UNKNOWN && args.every((name) => nearby.has(name)),
    );
    return new UnsatisfiableError(
      `${error.message}\nThe model is unsatisfiable: hard formulas force ${list(forced)}, given ${list(causes) || "the evidence"}`,
    );
  }
}

/** The named atoms to which the hard formulas of one scope leave at most one value. */
function forcedAtoms(theory: Theory): Observation[] {
  const { blocks } = theory;
  return liftFormulas(theory).factors.flatMap(({ atoms, allowed = [] }) =>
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
