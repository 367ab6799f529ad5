import { constantsOf, holds } from "./holds.js";
import { addTo } from "./places.js";
import type { State } from "./state.js";

/** Tallies the queried formulas that hold in a state. */
export function observe({ model, bits }: State, tally: Float64Array): void {
  const { theory, plan, relations, observed } = model;
  for (const [f, place] of observed) {
    const feature = theory.features[f];
    // The defined atom stays false, so its definition fails where the formula holds.
    const isFalse = holds(theory, feature, constantsOf(theory, feature), (predicate, members) => {
      const {
        sheet,
        args: [x = 0, y = 0],
      } = plan.sheets.locate({ predicate, args: members });
      bits.work += 200;
      return bits.get(relations[sheet.index], x, y) === 1;
    });
    addTo(tally, place, Number(!isFalse), 1);
  }
}
