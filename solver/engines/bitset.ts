import { leafNodes } from "../logic/resolve.js";
import type { Feature } from "../logic/theory/features.js";
import { openPredicates } from "../logic/theory/subtheories.js";
import { once } from "../support/collections.js";
import { unlessUnsupported } from "../support/errors.js";
import { sum } from "../support/numeric.js";
import { GROUNDING, SAMPLING } from "../support/thresholds.js";
import { RelationalModel } from "./bitset/model.js";
import { planRelations, type RelationalPlan } from "./bitset/plan.js";
import { placeIn, type Population } from "./bitset/population.js";
import { asOnePiece, type Engine } from "./engine.js";
import { asGroundFormulas } from "./network/grounding/size.js";
import type { Part } from "./part.js";
import { orbitsOf, VARIATIONAL } from "./variational.js";

/** The engine of the sampler that does not ground. Its form keeps each relation as rows of bits. */
export const BITSET: Engine<Population> = {
  suits(part, isLastResort) {
    // A part of some orbits is sampled together with the rest of the part that it was split from.
    if (part.orbits) return false;
    if (hasManyTriples(part)) return true;
    return (
      isLastResort &&
      (part.groundings() === Infinity ||
        (VARIATIONAL.isCompact?.(part) === true && savesGrounding(part)))
    );
  },
  price: (part) => GROUNDING.stepsEach * (groundingsLeft(part) ?? 0),
  compile(part) {
    const model = new RelationalModel(part.blocks(), part.view(planOf), part.conflict, part.budget);
    const population = { model, orbits: once(() => orbitsOf(part)) };
    return asOnePiece(part, population, sum(model.places.atoms), (atom) =>
      placeIn(population, atom),
    );
  },
};

function planOf({ theory }: Part): RelationalPlan {
  return planRelations(theory);
}

/** The ground formulas that cannot be counted on bits. Undefined if the part is past a limit, which compiling tells at once. */
function groundingsLeft(part: Part): number | undefined {
  return unlessUnsupported(() => asGroundFormulas(part.view(planOf).grounding.size));
}

/** Whether formulas over three individuals or more give it far more ground formulas than atoms. */
function hasManyTriples(part: Part): boolean {
  const { features, model, domains } = part.theory;
  if (model.tables) return false;
  const open = openPredicates(part.theory);
  const hasOpenPairs = (feature: Feature): boolean =>
    leafNodes(feature.root).some(
      (leaf) => leaf.kind === "atom" && open[leaf.predicate] && new Set(leaf.args).size > 1,
    );
  const variables = ({ slots }: Feature): number =>
    slots.filter(({ role, type }) => role === "free" && domains[type].size > 1).length;
  const hasTriples = features.some(
    (feature) => !feature.isExactlyOne && variables(feature) > 2 && hasOpenPairs(feature),
  );
  return hasTriples && part.groundings() > SAMPLING.leastGroundings && savesGrounding(part);
}

/** Whether most of its ground formulas are counted on bits, and so need not be made. */
function savesGrounding(part: Part): boolean {
  const left = groundingsLeft(part);
  return left === undefined
    ? part.groundings() === Infinity
    : left <= SAMPLING.restShare * part.groundings();
}
