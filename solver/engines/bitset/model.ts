import { TRUE, UNKNOWN } from "../../logic/facts.js";
import type { BlockTheory } from "../../logic/symmetry/blocks.js";
import type { MemberAtom } from "../../logic/theory/domains.js";
import { predicatesOf } from "../../logic/theory/subtheories.js";
import type { Budget } from "../../support/budget.js";
import { getOrCreate, groupBy } from "../../support/collections.js";
import { counted, type UnsatisfiableError, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { range, sum } from "../../support/numeric.js";
import { hasHardEntries } from "../network/graph/network.js";
import { BitLayout, Bits, isSymmetric, popcount, type Relation } from "./bits.js";
import { type DyadKind, dyadKindsOf, type LocalFormula } from "./dyads.js";
import { GroundFactors } from "./ground-factors.js";
import { Matcher } from "./matcher.js";
import { type CountTerm, Polynomial, type RelationAtom } from "./monomials.js";
import { isLocal, symmetricSlice } from "./patterns.js";
import { Places } from "./places.js";
import type { RelationalPlan } from "./plan.js";
import type { Slice } from "./slices.js";

/** A theory as relations of bits, ready for chains. None of it depends on the weights. */
export class RelationalModel {
  readonly sizes: readonly number[];
  /** By slice. */
  readonly relations: readonly Relation[];
  readonly kinds: readonly DyadKind[];
  readonly terms: readonly (CountTerm & { readonly matcher: Matcher })[];
  readonly ground: GroundFactors;
  readonly places: Places;
  /** By the id of an open relation: the atoms that evidence fixes, if there are any. */
  readonly pins: (Relation | undefined)[] = [];
  /** By type: scratch space in which resampling a row marks the individuals whose dyads are already drawn. */
  readonly subsets: readonly Relation[];
  /** The evidence, with every open atom false. */
  readonly blank: Bits;
  /** The place of each queried formula, by its feature; and that of the first value of the network's variables. */
  readonly observed: ReadonlyMap<number, number>;
  readonly firstValue: number;

  constructor(
    readonly theory: BlockTheory,
    readonly plan: RelationalPlan,
    readonly conflict: () => UnsatisfiableError,
    budget: Budget,
  ) {
    const { slices, patterns, definitions } = plan;
    const sizes = (this.sizes = theory.domains.map(({ size }) => size));
    const layout = new BitLayout(sizes);
    const hard = [...patterns].flatMap(([f, own]) => (theory.features[f].hard ? own : []));
    const symmetric = new Set(hard.map(symmetricSlice));
    this.relations = slices.all.map(({ types, index }) =>
      layout.relation(types, symmetric.has(index)),
    );
    const defined = definitions.map((f) => predicatesOf(theory.features[f])[0]);
    const open = slices.all.filter(
      ({ isOpen, predicate }) => isOpen && !defined.includes(predicate),
    );
    const openRelations = open.map(({ index }) => this.relations[index]);
    this.subsets = sizes.map((_, type) =>
      layout.relation(slices.all.some(({ types }) => types.includes(type)) ? [type] : []),
    );
    for (const { predicate, index, types } of open) {
      if (theory.observations.facts()[predicate].exceptions.length > 0) {
        this.pins[this.relations[index].id] = layout.relation(types, symmetric.has(index));
      }
    }

    const singletons = new Map<string, [relation: Relation, member: number]>();
    const { terms, rules } = this.#expand(
      (type, member) =>
        getOrCreate(singletons, `${type} ${member}`, (): [Relation, number] => [
          layout.relation([type]),
          member,
        ])[0],
    );
    this.terms = terms.map((term) => ({ ...term, matcher: new Matcher(term, 0, sizes) }));
    this.kinds = dyadKindsOf(
      openRelations,
      [...rules, ...this.#exactlyOneRules(open)],
      terms,
      sizes,
    ).filter(({ types }) =>
      types.every((type) => sizes[type] >= types.filter((other) => other === type).length),
    );
    if (this.kinds.some(({ configs }) => configs.length === 0)) throw conflict();

    const blockCounts = sizes.map(
      (_, type) => theory.blocks.filter((block) => block.type === type).length,
    );
    if (
      sum(
        open.map(({ types }) => types.reduce((product, type) => product * blockCounts[type], 1)),
      ) > LIMITS.sampledOrbits
    ) {
      throw new UnsupportedError(
        `its evidence leaves more than the sampler's limit of ${counted(LIMITS.sampledOrbits, "orbit")} of atoms`,
      );
    }
    this.ground = new GroundFactors(plan.grounding, plan.rest, slices, this.relations, budget);
    this.places = new Places(theory, openRelations);
    this.observed = new Map(definitions.map((f) => [f, this.places.add()]));
    this.firstValue = this.places.atoms.length;
    if (this.ground.own.length > 0) {
      range(sum(this.ground.network.sizes)).forEach(() => this.places.add());
    }

    this.blank = new Bits(layout);
    for (const [relation, member] of singletons.values()) this.blank.flip(relation, member, 0);
    this.#observe();
  }

  /** Where chains tally an atom, or its probability if that needs none. */
  placeOf(atom: MemberAtom): { readonly place: number } | number {
    const { predicate, args } = atom;
    const variables = this.ground.variables[predicate];
    const { facts } = variables;
    const truth = facts.truth(args, facts.positions);
    if (truth !== UNKNOWN) return truth;
    for (const [f, place] of this.observed) {
      if (predicatesOf(this.theory.features[f])[0] === predicate) return { place };
    }
    if (!this.plan.slices.has(predicate)) {
      const variable = variables.find(args, facts.positions);
      if (variable < 0) return 1 / variables.size;
      return {
        place:
          this.firstValue +
          this.ground.valueStart[variable] +
          variables.value(args, facts.positions),
      };
    }
    const {
      slice,
      args: [x = 0, y = 0],
    } = this.plan.slices.locate(atom);
    const relation = this.relations[slice.index];
    if (this.isPinned(relation, x, y)) return this.blank.get(relation, x, y);
    for (const { atoms, configs } of this.kinds) {
      const bit = atoms.findIndex((own) => own.relation === relation);
      const values = new Set(configs.map((config) => (config >> bit) & 1));
      if (bit >= 0 && values.size === 1) return Number(values.has(1));
    }
    return { place: this.places.of(relation, x, y) };
  }

  /** Whether some hard formula spans several dyads, and so is enforced by a penalty on the score. */
  get hasPenalties(): boolean {
    const isHard = (f: number): boolean => this.theory.features[f].hard;
    return (
      this.terms.some(({ coefficients }) => [...coefficients.keys()].some(isHard)) ||
      hasHardEntries(this.ground.network)
    );
  }

  /** Whether a relation is fixed, so that no chain changes it. */
  isEvidence(relation: Relation): boolean {
    return (
      !this.subsets.includes(relation) &&
      !this.kinds.some(({ atoms }) => atoms.some((atom) => atom.relation === relation))
    );
  }

  hasPins({ atoms }: DyadKind): boolean {
    return atoms.some(({ relation }) => this.pins[relation.id]);
  }

  isPinned(relation: Relation, x: number, y: number): boolean {
    const pins = this.pins[relation.id];
    return pins !== undefined && this.blank.get(pins, x, y) === 1;
  }

  /** Hard formulas within one dyad become rules of its kind. All others become terms. */
  #expand(singleton: (type: number, member: number) => Relation): {
    terms: CountTerm[];
    rules: LocalFormula[];
  } {
    const polynomial = new Polynomial(this.sizes);
    const rules: LocalFormula[] = [];
    for (const [f, patterns] of this.plan.patterns) {
      const {
        hard,
        formula: { weight },
      } = this.theory.features[f];
      const strength =
        typeof weight === "object" ? Math.abs(weight.coefficient) : hard ? Infinity : 1;
      for (const pattern of patterns) {
        const { types, atoms, constants, truth } = pattern;
        const literals = atoms.map(({ slice, args }): RelationAtom => ({
          relation: this.relations[slice.index],
          args,
        }));
        if (isLocal(pattern)) {
          rules.push({
            types,
            literals,
            strength,
            allows: hard ? (config) => truth[config] === 1 : undefined,
          });
        }
        if (isLocal(pattern) && hard) continue;
        const guards = constants.map(([variable, member]) => ({
          relation: singleton(types[variable], member),
          args: [variable],
        }));
        polynomial.add(
          f,
          { types, literals },
          guards,
          hard ? truth.map((value) => 1 - value) : truth,
          hard,
        );
      }
    }
    return { terms: polynomial.terms, rules };
  }

  #exactlyOneRules(open: readonly Slice[]): LocalFormula[] {
    const marked = ({ predicate }: Slice): readonly number[] =>
      this.theory.model.predicates[predicate].exactlyOne;
    const groups = groupBy(
      open.filter((slice) => marked(slice).length > 0),
      (slice) =>
        [
          slice.predicate,
          slice.types.length,
          ...slice.fixed.filter((_, i) => !marked(slice).includes(i)),
        ].join(),
    );
    return [...groups.values()].map((group) => ({
      types: group[0].types,
      literals: group.map(({ index, types }) => ({
        relation: this.relations[index],
        args: range(types.length),
      })),
      strength: Infinity,
      allows: (config) => popcount(config) === 1,
    }));
  }

  /** Writes the evidence into the blank world. */
  #observe(): void {
    const {
      blank,
      sizes,
      plan: { slices },
    } = this;
    for (const { index, predicate, types } of slices.all) {
      const pins = this.pins[this.relations[index].id];
      if (!pins || this.theory.observations.facts()[predicate].usual === UNKNOWN) continue;
      const [rows = 1, columns = 1] = types.map((type) => sizes[type]);
      for (let x = 0; x < rows; x++) {
        for (let y = 0; y < columns; y++) {
          if (x !== y || types.length < 2 || types[0] !== types[1]) blank.set(pins, x, y, 1);
        }
      }
    }
    this.theory.observations.facts().forEach((facts, predicate) => {
      for (const { args, value } of slices.has(predicate) ? facts.exceptions : []) {
        const {
          slice,
          args: [x = 0, y = 0],
        } = slices.locate({ predicate, args });
        const relation = this.relations[slice.index];
        const mirror = isSymmetric(relation)
          ? facts.truth(slices.atomOf(slice, [y, x]).args, facts.positions)
          : UNKNOWN;
        if (value !== UNKNOWN && mirror !== UNKNOWN && mirror !== value) throw this.conflict();
        const known = value === UNKNOWN ? mirror : value;
        blank.set(relation, x, y, Number(known === TRUE));
        const pins = this.pins[relation.id];
        if (pins) blank.set(pins, x, y, Number(known !== UNKNOWN));
      }
    });
  }
}
