import { constantsOf } from "../../logic/join.js";
import { overMembers, simplify } from "../../logic/simplify.js";
import { addTo } from "./places.js";
import type { State } from "./state.js";

/** Tallies the queried formulas that hold in a state. */
export function observe({ model, bits }: State, tally: Float64Array): void {
  const { theory, plan, relations, observed } = model;
  for (const [f, place] of observed) {
    const feature = theory.features[f];
    // The defined atom stays false, so its definition fails where the formula holds.
    const world = overMembers(theory, feature, constantsOf(theory, feature), (atom, positive) => {
      const { slice, args } = plan.slices.locate(atom);
      bits.work += 200;
      return (bits.get(relations[slice.index], args[0] ?? 0, args[1] ?? 0) === 1) === positive;
    });
    addTo(tally, place, Number(simplify(feature.root, world) === false), 1);
  }
}
