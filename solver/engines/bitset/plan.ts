import { isDefinition } from "../../logic/theory/query.js";
import { predicatesOf } from "../../logic/theory/subtheories.js";
import type { Theory } from "../../logic/theory/theory.js";
import { counted, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { range, sum } from "../../support/numeric.js";
import type { Grounding } from "../network/grounding/ground.js";
import { planRest } from "./ground-factors.js";
import { type Pattern, patternsOf } from "./patterns.js";
import { Slices } from "./slices.js";

/** What becomes of each formula of a theory. Nothing large has been made yet. */
export interface RelationalPlan {
  readonly slices: Slices;
  /** By feature: those that are counted on bits. */
  readonly patterns: ReadonlyMap<number, readonly Pattern[]>;
  /** Queried formulas, which are only observed. */
  readonly definitions: readonly number[];
  /** The features that are grounded. */
  readonly rest: readonly number[];
  readonly grounding: Grounding;
}

/** Throws an UnsupportedError if the bits or the remaining ground formulas would pass a limit. */
export function planRelations(theory: Theory): RelationalPlan {
  const { features, domains, model } = theory;
  const slices = new Slices(theory);
  const bits = sum(
    slices.all.map(({ types }) => types.reduce((product, type) => product * domains[type].size, 1)),
  );
  if (bits > LIMITS.sampledAtoms) {
    throw new UnsupportedError(
      `its ${counted(Number(bits.toPrecision(2)), "atom")} pass the sampler's limit of ${counted(LIMITS.sampledAtoms, "atom")}`,
    );
  }

  const written = range(features.length).filter((f) => !features[f].isExactlyOne);
  const definitions = written.filter((f) => isDefinition(model, features[f]));
  if (
    definitions.some((f) => predicatesOf(features[f]).some((predicate) => !slices.has(predicate)))
  ) {
    throw new UnsupportedError("a queried formula has an atom about more than two individuals");
  }
  const patterns = new Map<number, Pattern[]>();
  const rest = written.filter((f) => {
    if (definitions.includes(f)) return false;
    const own = patternsOf(theory, slices, features[f]);
    if (own) patterns.set(f, own);
    return !own;
  });
  return { slices, patterns, definitions, rest, grounding: planRest(theory, rest) };
}
