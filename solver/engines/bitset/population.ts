import { blockAtom, memberAtom } from "../../logic/symmetry/blocks.js";
import type { MemberAtom } from "../../logic/theory/domains.js";
import { constantAtom, type LiftedModel } from "../variational/lifting/lift.js";
import type { RelationalModel } from "./model.js";

export type Placed = ReturnType<RelationalModel["placeOf"]>;

/** A part as the relational sampler takes it. Where it has orbits, those are its places, so that methods can be compared. */
export interface Population {
  /** Throws an UnsupportedError if that would pass a limit. */
  readonly relational: () => RelationalModel;
  readonly orbits: () => LiftedModel | undefined;
}

/** The place of an atom among the marginals of a finding, or its probability if that needs none. */
export function placeIn({ relational, orbits }: Population, member: MemberAtom): Placed {
  const [own, lifted] = [relational().placeOf(member), orbits()];
  if (!lifted || typeof own === "number") return own;
  const atom = blockAtom(lifted.theory, member);
  const place = lifted.graph.nodeOf(atom);
  return place === undefined ? constantAtom(lifted.theory, atom) : { place };
}

/** For each place of a finding, where the chains tally it. */
export function talliedPlaces({ relational, orbits }: Population): Placed[] {
  const [model, lifted] = [relational(), orbits()];
  if (!lifted) return model.places.atoms.map((atoms, place) => (atoms > 0 ? { place } : 0));
  return lifted.graph.nodes.map(({ atoms }) => model.placeOf(memberAtom(lifted.theory, atoms[0])));
}
