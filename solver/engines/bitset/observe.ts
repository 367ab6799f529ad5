// Reading a state as a world of the theory.
import { TRUE, UNKNOWN } from "../../logic/facts.js";
import { constantsOf } from "../../logic/join.js";
import { overMembers, simplify } from "../../logic/simplify.js";
import type { BlockTheory } from "../../logic/symmetry/blocks.js";
import { uniformWorld, unobservedAtoms } from "../../logic/theory/atoms.js";
import { argumentTypes, type MemberAtom } from "../../logic/theory/domains.js";
import { predicatesOf } from "../../logic/theory/subtheories.js";
import { groupBy, once } from "../../support/collections.js";
import { permutation, type Random } from "../../support/random.js";
import { addTo, memberBlocks } from "./places.js";
import type { State } from "./state.js";

/** Whether each atom holds in a state. Atoms that are in no formula are drawn as they are asked for. */
export function worldOf(
  { model, bits, values }: State,
  random: Random,
): (atom: MemberAtom) => boolean {
  const { theory, plan, relations, ground } = model;
  const idle = uniformWorld(theory, random);
  return (atom) => {
    if (plan.slices.has(atom.predicate)) {
      const { slice, args } = plan.slices.locate(atom);
      return bits.get(relations[slice.index], args[0] ?? 0, args[1] ?? 0) === 1;
    }
    const own = ground.variables[atom.predicate];
    const { positions } = own.facts;
    const truth = own.facts.truth(atom.args, positions);
    if (truth !== UNKNOWN) return truth === TRUE;
    const variable = own.find(atom.args, positions);
    return variable < 0 ? idle(atom) : values[variable] === own.value(atom.args, positions);
  };
}

/** Tallies the queried formulas that hold in a state. */
export function observe(state: State, tally: Float64Array, random: Random): void {
  const { theory, observed } = state.model;
  for (const [f, place] of observed) {
    const [feature, holds] = [theory.features[f], worldOf(state, random)];
    const defined = predicatesOf(feature)[0];
    // A queried formula F is stored as the definition Q <=> F, with a new atom Q. If Q is taken as true, this holds exactly
    // when F does.
    const world = overMembers(theory, feature, constantsOf(theory, feature), (atom, positive) => {
      state.bits.work += 200;
      return (atom.predicate === defined || holds(atom)) === positive;
    });
    const value = Number(simplify(feature.root, world) === true);
    addTo(tally, state.model.places, place, value, value);
  }
}

/**
 * The true unobserved atoms of a state, after a random renaming of its interchangeable individuals. Renamed worlds are
 * equally probable, but a chain may never reach them by itself.
 */
export function drawnAtoms(state: State, random: Random): MemberAtom[] {
  const { theory, plan, relations } = state.model;
  const holds = worldOf(state, random);
  const atoms = [...unobservedAtoms(theory, (p) => !plan.slices.has(p))].filter(holds);
  for (const slice of plan.slices.all.filter(({ isOpen }) => isOpen)) {
    const facts = theory.observations.facts()[slice.predicate];
    state.bits.forEachTrue(
      relations[slice.index],
      theory.domains[slice.types[0]]?.size ?? 1,
      (x, y) => {
        const atom = plan.slices.atomOf(slice, [x, y].slice(0, slice.types.length));
        if (facts.stated(atom.args, facts.positions) === UNKNOWN) atoms.push(atom);
      },
    );
  }
  const renamings = theory.domains.map((_, type) => once(() => renamingOf(theory, type, random)));
  const signatures = argumentTypes(theory.model);
  return atoms.map(({ predicate, args }) => ({
    predicate,
    args: args.map((member, i) => renamings[signatures[predicate][i]]()[member]),
  }));
}

/** A random permutation of the members of a type that keeps each in its block. */
function renamingOf(theory: BlockTheory, type: number, random: Random): Int32Array {
  const blocks = memberBlocks(theory, type);
  const renaming = new Int32Array(blocks.length);
  for (const members of groupBy(blocks.keys(), (member) => blocks[member]).values()) {
    permutation(members.length, random).forEach(
      (to, from) => (renaming[members[from]] = members[to]),
    );
  }
  return renaming;
}
