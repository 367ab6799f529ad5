import { TRUE } from "../../logic/facts.js";
import { argumentTypes, numbering } from "../../logic/theory/domains.js";
import type { Theory } from "../../logic/theory/theory.js";
import { getOrCreate } from "../../support/collections.js";
import type { RelationalModel } from "./model.js";
import { State } from "./state.js";

/** The state of a fully observed world. Individuals that the model does not name become its unnamed members. */
export function stateOf(model: RelationalModel, world: Theory): State {
  const {
    theory,
    plan: { slices },
    relations,
    ground,
  } = model;
  const state = new State(model);
  const numbers = theory.domains.map((domain) => new Map(numbering(domain).numbers));
  for (const { predicate, args: names, value } of world.observations.exceptions) {
    if (value !== TRUE) continue;
    const args = argumentTypes(theory.model)[predicate].map((type, i) =>
      getOrCreate(numbers[type], names[i], () => numbers[type].size),
    );
    if (slices.has(predicate)) {
      const {
        slice,
        args: [x = 0, y = 0],
      } = slices.locate({ predicate, args });
      state.bits.set(relations[slice.index], x, y, 1);
      ground.write(state.values, relations[slice.index], x, y, 1);
    } else {
      const own = ground.variables[predicate];
      const variable = own.find(args, own.facts.positions);
      if (variable >= 0) state.values[variable] = own.value(args, own.facts.positions);
    }
  }
  return state;
}
