import { leafNodes } from "../logic/resolve.js";
import { blockAtom, type BlockTheory, withBlocks } from "../logic/symmetry/blocks.js";
import { unsatisfiable } from "../logic/theory/conflict.js";
import type { MemberAtom } from "../logic/theory/domains.js";
import type { Feature } from "../logic/theory/features.js";
import { openPredicates, subtheoriesOf } from "../logic/theory/subtheories.js";
import type { Theory } from "../logic/theory/theory.js";
import type { Traits } from "../methods/method.js";
import type { Budget } from "../support/budget.js";
import { once } from "../support/collections.js";
import { unlessUnsupported, type UnsatisfiableError, UnsupportedError } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { sum } from "../support/numeric.js";
import { GROUNDING, LIFTING, SAMPLING, SPLITTING } from "../support/thresholds.js";
import { RelationalModel } from "./bitset/model.js";
import { planRelations } from "./bitset/plan.js";
import type { Population } from "./bitset/population.js";
import { tiesDensely } from "./counting/count.js";
import { needsCounters, type Sentence, sentenceOf } from "./counting/sentence.js";
import { type Grounded, groundedOf } from "./network/grounded.js";
import { batchesOf } from "./network/grounding/batches.js";
import { ground, type Grounding, planGrounding } from "./network/grounding/ground.js";
import { byComponents } from "./network/split.js";
import { connectedOrbits, hasCore, restrict } from "./variational/lifting/connected.js";
import { expand, expansionSize } from "./variational/lifting/expansion.js";
import { forcedAtoms } from "./variational/lifting/forced.js";
import { lift, type LiftedModel } from "./variational/lifting/lift.js";
import { orbitKeys } from "./variational/lifting/listing.js";

/** A part in smaller, independent parts. */
export interface Parts {
  readonly parts: readonly Part[];
  /** The one that answers for an atom. */
  readonly partOf: (atom: MemberAtom) => number;
}

/**
 * A piece that is still first-order: a whole model, or some of it that is independent of the rest. It holds
 * what each engine makes of it. Each view is computed on first use, and none depends on the weights.
 */
export class Part implements Traits {
  readonly copies = 1;
  #lifted: LiftedModel | undefined;
  #refusal: { steps: number; error: UnsupportedError } | undefined;

  /** `budget` only takes reports: no view is ever cut short. `features` are the places of its own among the model's. */
  constructor(
    readonly theory: Theory,
    protected readonly budget: Budget,
    readonly name = "the model",
    readonly features?: readonly number[],
  ) {}

  readonly blocks: () => BlockTheory = once(() => withBlocks(this.theory));

  /** The error to throw on finding that there is no world. */
  readonly conflict = (): UnsatisfiableError => unsatisfiable(this.theory, forcedAtoms);

  get isSymmetric(): boolean {
    return !this.theory.model.tables && this.blocks().blocks.some(({ size }) => size > 1);
  }

  get hasSymmetry(): boolean {
    return this.isSymmetric && !this.#isShattered;
  }

  get hasGroups(): boolean {
    return this.theory.features.some(({ isExactlyOne }) => isExactlyOne);
  }

  /** Where few individuals are alike, there are about as many orbits as ground formulas. */
  get #isShattered(): boolean {
    const { blocks } = this.blocks();
    const members = sum(blocks.map(({ size }) => size));
    return (
      blocks.length > LIFTING.shatteredBlocks && members < LIFTING.shatteredSize * blocks.length
    );
  }

  /** Throws an UnsupportedError if that takes more steps. */
  lifted(steps: number = LIMITS.liftingSteps): LiftedModel {
    if (this.#lifted) return this.#lifted;
    if (this.#refusal && steps <= this.#refusal.steps) throw this.#refusal.error;
    if (this.theory.model.tables) {
      throw new UnsupportedError("a UAI model has no individuals to rename");
    }
    this.budget.report({ stage: "lifting" });
    try {
      return (this.#lifted = lift(this.blocks(), steps));
    } catch (error) {
      if (error instanceof UnsupportedError) this.#refusal = { steps, error };
      throw error;
    }
  }

  liftedIfQuicker(): LiftedModel | undefined {
    return this.#ifQuicker((steps) => this.lifted(steps));
  }

  /** What counting starts from, unless making it would take longer than grounding. */
  readonly sentence: () => Sentence | undefined = once(() => {
    const lifted = this.liftedIfQuicker();
    if (needsCounters(this.theory, lifted)) {
      return this.#ifQuicker((steps) => sentenceOf(this.blocks(), steps));
    }
    return lifted && { lifted, counters: [] };
  });

  #ifQuicker<T>(lift: (steps: number) => T): T | undefined {
    const attempt = (steps: number): T | undefined =>
      unlessUnsupported(() => lift(Math.min(steps, LIMITS.liftingSteps)));
    if (this.theory.model.tables) return undefined;
    if (this.#isShattered) return attempt(LIFTING.quickIfShattered);
    return attempt(LIFTING.quick) ?? attempt(LIFTING.stepsPerGrounding * this.groundings());
  }

  /** Throws an UnsupportedError if the network would pass a limit. */
  readonly grounding: () => Grounding = once(() =>
    planGrounding(this.theory, batchesOf(this.theory)),
  );

  readonly groundings: () => number = once(() => {
    const size = unlessUnsupported(this.grounding)?.size;
    return size ? Math.max(size.groundings, size.literals / 3) : Infinity;
  });

  /** Its ground model, not yet split. Throws an UnsupportedError if that would pass a limit. */
  readonly networks: () => Grounded = once(() =>
    groundedOf(this.theory, ground(this.grounding(), this.budget), this.conflict),
  );

  readonly components: () => Grounded = once(() => {
    const networks = this.networks();
    this.budget.report({ stage: "ordering" });
    return byComponents(networks);
  });

  readonly relationalPlan = once(() => planRelations(this.theory));

  readonly population: Population = {
    relational: once(
      () => new RelationalModel(this.blocks(), this.relationalPlan(), this.conflict, this.budget),
    ),
    orbits: once(() => (this.isSymmetric ? this.liftedIfQuicker() : undefined)),
  };

  /** Whether formulas over three individuals or more make its network far larger than its atoms. */
  get isRelational(): boolean {
    const { features, model, domains } = this.theory;
    if (model.tables) return false;
    const open = openPredicates(this.theory);
    const hasOpenPairs = (feature: Feature): boolean =>
      leafNodes(feature.root).some(
        (leaf) => leaf.kind === "atom" && open[leaf.predicate] && new Set(leaf.args).size > 1,
      );
    const variables = ({ slots }: Feature): number =>
      slots.filter(({ role, type }) => role === "free" && domains[type].size > 1).length;
    const hasTriples = features.some(
      (feature) => !feature.isExactlyOne && variables(feature) > 2 && hasOpenPairs(feature),
    );
    if (!hasTriples || this.groundings() <= SAMPLING.leastGroundings) return false;
    const rest = unlessUnsupported(this.relationalPlan)?.grounding.size.groundings;
    return rest === undefined
      ? this.groundings() === Infinity
      : rest <= SAMPLING.restShare * this.groundings();
  }

  /** By the predicates that share no formula, if there are several sets of those. */
  readonly byPredicates: () => Parts | undefined = once(() => {
    const subtheories = subtheoriesOf(this.theory);
    if (subtheories.length < 2) return undefined;
    const owner: number[] = [];
    const parts = subtheories.map(({ theory, features, predicates }, part) => {
      for (const predicate of predicates) owner[predicate] = part;
      const names = predicates.map((predicate) => theory.model.predicates[predicate].name);
      return new Part(theory, this.budget, `the part with ${some(names)}`, features);
    });
    return { parts, partOf: ({ predicate }) => owner[predicate] };
  });

  /** By the connected components of its lifted graph, if there are several. The first has the constant. */
  readonly byOrbits: () => Parts | undefined = once(() => {
    const lifted = this.lifted();
    const sets = connectedOrbits(lifted);
    if (sets.length < 2) return undefined;
    const nothing = { alwaysTrue: lifted.alwaysTrue.map(() => 0), freeAtoms: 0 };
    const owner: number[] = [];
    const parts = sets.map((set, part) => {
      for (const node of set.nodes) owner[node] = part;
      return new OrbitPart(
        restrict(lifted, set, part === 0 ? lifted : nothing),
        this.budget,
        this.features,
      );
    });
    const nodeOf = (atom: MemberAtom): number =>
      lifted.graph.nodeOf(blockAtom(lifted.theory, atom)) ?? -1;
    return { parts, partOf: (atom) => owner[nodeOf(atom)] ?? 0 };
  });

  /** Whether its orbits are so few beside its ground formulas that they go first, and the network may never be made. */
  isCompressed({ factors }: LiftedModel): boolean {
    return this.groundings() > Math.max(GROUNDING.small, GROUNDING.compression * factors.length);
  }

  /** Whether its counters show that it is too wide to eliminate. */
  readonly isTiedDensely = once((): boolean => {
    const sentence = this.sentence();
    return (
      sentence !== undefined &&
      sentence.counters.length > 0 &&
      tiesDensely(sentence, SPLITTING.hopelessDegree)
    );
  });

  /** Whether its orbits show that it is too wide to eliminate. They say nothing of groups, which are one variable each. */
  isHopeless({ graph, factors }: LiftedModel): boolean {
    const isHard = factors.some(({ allowed }) => allowed);
    const degree = isHard ? SPLITTING.hopelessDegreeIfHard : SPLITTING.hopelessDegree;
    return !this.hasGroups && hasCore(graph, degree);
  }
}

/** Some orbits that are independent of the other orbits of their predicates. It is grounded from those alone. */
class OrbitPart extends Part {
  constructor(
    private readonly orbits: LiftedModel,
    budget: Budget,
    features: readonly number[] | undefined,
  ) {
    const { theory, graph } = orbits;
    const names = graph.nodes.slice(0, 4).map(({ atoms }) => orbitKeys(theory, atoms)[0]);
    super(theory, budget, `the part with ${some(names)}`, features);
  }

  override readonly blocks = (): BlockTheory => this.orbits.theory;
  override readonly sentence = once((): Sentence => ({ lifted: this.orbits, counters: [] }));
  override readonly byPredicates = (): undefined => undefined;
  override readonly byOrbits = (): undefined => undefined;
  override readonly networks = once(() => {
    this.budget.report({ stage: "grounding" });
    return expand(this.orbits);
  });
  override readonly groundings = once(() => {
    const { tables } = expansionSize(this.orbits);
    return tables > LIMITS.groundings ? Infinity : tables;
  });

  override lifted(): LiftedModel {
    return this.orbits;
  }

  override liftedIfQuicker(): LiftedModel {
    return this.orbits;
  }

  /** The part that it was split from is sampled whole. */
  override get isRelational(): boolean {
    return false;
  }

  override get isSymmetric(): boolean {
    return true;
  }
}

function some(names: readonly string[]): string {
  return names.slice(0, 3).join(", ") + (names.length > 3 ? ", …" : "");
}
