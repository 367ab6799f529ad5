import { TRUE } from "../../logic/facts.js";
import { argumentTypes, type MemberAtom, numbering } from "../../logic/theory/domains.js";
import type { Theory } from "../../logic/theory/theory.js";
import { getOrCreate } from "../../support/collections.js";
import type { RelationalModel } from "./model.js";
import { State } from "./state.js";

/** The state of a fully observed world. Individuals that the model does not name become its unnamed members. */
export function stateOf(model: RelationalModel, world: Theory): State {
  const { theory } = model;
  const numbers = theory.domains.map((domain) => new Map(numbering(domain).numbers));
  const trues = world.observations.exceptions.filter(({ value }) => value === TRUE);
  return stateWith(
    model,
    trues.map(({ predicate, args }) => ({
      predicate,
      args: argumentTypes(theory.model)[predicate].map((type, i) =>
        getOrCreate(numbers[type], args[i], () => numbers[type].size),
      ),
    })),
  );
}

/** The state in which these atoms are true, beside the evidence. */
export function stateWith(model: RelationalModel, trues: Iterable<MemberAtom>): State {
  const { plan, relations, ground } = model;
  const state = new State(model);
  for (const atom of trues) {
    if (plan.slices.has(atom.predicate)) {
      const { slice, args } = plan.slices.locate(atom);
      const [x = 0, y = 0] = args;
      state.bits.set(relations[slice.index], x, y, 1);
      ground.write(state.values, relations[slice.index], x, y, 1);
    } else {
      const own = ground.variables[atom.predicate];
      const variable = own.find(atom.args, own.facts.positions);
      if (variable < 0) continue;
      ground.gates.assign(state.values, variable, own.value(atom.args, own.facts.positions));
    }
  }
  return state.recount();
}
