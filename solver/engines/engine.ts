// What the planner knows of an engine. It names none of them: each route of a method says which one it runs on.
import type { MemberAtom } from "../logic/theory/domains.js";
import type { Place } from "./network/grounded.js";
import type { Part, Parts } from "./part.js";

/**
 * An engine compiles a part of a model into the form that some methods work on: its orbits, its sentence, its
 * relations as bits, or its ground network.
 */
export interface Engine<Form = unknown> {
  /** Whether it grounds. Its pieces are then jobs of their own, which are made only once the planner needs them. */
  readonly grounds?: boolean;
  /** Whether the planner should give it this part. As a last resort, it may take more than it is good at. */
  readonly suits: (part: Part, isLastResort: boolean) => boolean;
  /** About how many steps compiling takes, beyond what `suits` has done. Infinity if it would pass a limit. */
  readonly price: (part: Part) => number;
  /** Throws an UnsupportedError past a limit. Call it through `Part.view`, which keeps the result. */
  readonly compile: (part: Part) => Compiled<Form>;
  /** Whether its form is so much smaller than the ground network that the network is seldom worth making. */
  readonly isCompact?: (part: Part) => boolean;
  /** Whether its form shows that no order of elimination has a chance. Undefined if it cannot tell. */
  readonly isTooWide?: (part: Part) => boolean | undefined;
  /** Independent parts that only its form shows, if they are worth having. `isExact` tells those with an exact route. */
  readonly split?: (part: Part, isExact: (own: Part) => boolean) => Parts | undefined;
  /** Whether the work on its form counts its steps too roughly to tell the speed of the machine. */
  readonly countsRoughly?: boolean;
}

/** A part in the form of one engine. Its log Z is the sum over the pieces and their copies. */
export interface Compiled<Form = unknown> {
  /** An engine that does not ground has just one. */
  readonly pieces: readonly Piece<Form>[];
  /** An atom's probability if it needs no inference, and else its place among the marginals of a finding. */
  readonly locate: (atom: MemberAtom) => number | Place;
  /** The atoms of a predicate that have places of their own, where those of one orbit do not share a place. */
  readonly atomsOf?: (predicate: number) => MemberAtom[];
  /** The same with as many pieces as it has independent components. */
  readonly byComponents?: () => Compiled<Form>;
}

export interface Piece<Form = unknown> {
  readonly form: Form;
  /** In words. */
  readonly name: string;
  /** It stands for so many independent copies of itself. */
  readonly copies: number;
  /** What its share of a budget goes by. */
  readonly size: number;
  /** How many variables one copy has. */
  readonly atoms: number;
  /** Whether a place is true in a world that a finding gives as the values of its variables. */
  readonly holds?: (values: ArrayLike<number>, place: number) => boolean;
}

/** A part as a single piece. `locate` gives an atom's probability, or else its place. */
export function asOnePiece<Form>(
  { name }: Part,
  form: Form,
  atoms: number,
  locate: (atom: MemberAtom) => number | { readonly place: number },
): Compiled<Form> {
  return {
    pieces: [{ form, name, copies: 1, size: 1, atoms }],
    locate(atom) {
      const at = locate(atom);
      return typeof at === "number" ? at : { component: 0, place: at.place };
    },
  };
}

/** The form of a part under an engine that does not ground. Throws an UnsupportedError past a limit. */
export function formOf<Form>(part: Part, engine: Engine<Form>): Form {
  return part.view(engine.compile).pieces[0].form;
}

/**
 * Whether each atom holds, given the values of the variables of its piece. `idle` decides the atoms that are in no factor.
 * A caller that asks about an atom in many worlds may pass its place, so that it is looked up once.
 */
export function worldOn(
  { pieces, locate }: Compiled,
  valuesAt: (place: Place) => ArrayLike<number>,
  idle: (atom: MemberAtom) => boolean,
): (atom: MemberAtom, at?: number | Place) => boolean {
  return (atom, at = locate(atom)) =>
    typeof at === "number"
      ? at === 1 || (at > 0 && idle(atom))
      : pieces[at.component].holds?.(valuesAt(at), at.place) === true;
}
