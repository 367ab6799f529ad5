// The pseudo-likelihood on relations of bits. Atoms that hard formulas tie, such as R(x, y) and R(y, x), are one variable.
import { isSymmetric, lowestBit, popcount } from "../engines/bitset/bits.js";
import type { CellKind } from "../engines/bitset/cells.js";
import { stateOf } from "../engines/bitset/data.js";
import type { RelationalModel } from "../engines/bitset/model.js";
import type { State } from "../engines/bitset/state.js";
import { Part } from "../engines/part.js";
import type { Predicate } from "../formats/syntax.js";
import { leafNodes } from "../logic/resolve.js";
import type { Theory } from "../logic/theory/theory.js";
import type { Budget } from "../support/budget.js";
import { getOrCreate, groupBy } from "../support/collections.js";
import { unlessUnsupported } from "../support/errors.js";
import { logAddExp, range, sum } from "../support/numeric.js";
import type { Normalizer } from "./likelihood.js";
import { frozenWarning } from "./pseudo.js";

/** What some variables add to each feature's count by changing. */
interface Change {
  readonly gains: readonly (readonly [feature: number, gain: number])[];
  variables: number;
}

/**
 * A logistic regression on the variables of the predicates that it `covers`, in which the observed values count 0.
 * Undefined where grounding does as well: without ties, and without many triples.
 */
export function cellLikelihood(
  part: Part,
  world: Theory,
  budget: Budget,
): { normalizer: Normalizer; covers: (predicate: Predicate) => boolean } | undefined {
  const model =
    part.isRelational || hasTies(part.theory, budget)
      ? unlessUnsupported(part.population.relational)
      : undefined;
  if (!model) return undefined;
  const state = stateOf(model, world);
  const changes = new Map<string, Change>();
  let all = 0;
  for (const kind of model.kinds) {
    for (const variable of variablesIn(model, kind)) {
      state.forEachCell(kind, () => {
        all++;
        const gains = gainsOf(state, kind, variable);
        if (gains) {
          getOrCreate(changes, gains.join(" "), () => ({ gains, variables: 0 })).variables++;
        }
      });
    }
  }
  const at: Normalizer["at"] = (weights) => {
    const counts = weights.map(() => 0);
    let logZ = 0;
    for (const { gains, variables } of changes.values()) {
      const score = sum(gains.map(([f, gain]) => weights[f] * gain));
      logZ += variables * logAddExp(0, score);
      for (const [f, gain] of gains) counts[f] += (variables * gain) / (1 + Math.exp(-score));
    }
    return { logZ, counts, converged: true };
  };
  const names = model.theory.model.predicates
    .filter(({ exactlyOne }, p) => model.plan.sheets.has(p) && exactlyOne.length === 0)
    .map(({ name }) => name);
  const movable = sum([...changes.values()].map(({ variables }) => variables));
  return {
    normalizer: { at, warning: frozenWarning(movable, all) },
    covers: ({ name }) => names.includes(name),
  };
}

/** Only hard formulas whose atoms all have the same variables can tie them. */
function hasTies(theory: Theory, budget: Budget): boolean {
  const features = theory.features.filter(({ hard, isExactlyOne, root, slots }) => {
    const variablesOf = (args: readonly number[]): string =>
      [...new Set(args.filter((slot) => slots[slot].role !== "constant"))].sort().join();
    const atoms = leafNodes(root).flatMap((leaf) =>
      leaf.kind === "atom" ? variablesOf(leaf.args) : [],
    );
    return hard && !isExactlyOne && atoms.length > 1 && new Set(atoms).size === 1;
  });
  const model =
    features.length > 0
      ? unlessUnsupported(new Part({ ...theory, features }, budget).population.relational)
      : undefined;
  return (
    model?.kinds.some((kind) =>
      variablesIn(model, kind).some(
        (set) => popcount(set) > 1 || isSymmetric(kind.atoms[lowestBit(set)].relation),
      ),
    ) === true
  );
}

/** Sets of a cell's atoms that are always equal or always opposite. The values of a `!` are left to grounding. */
function variablesIn({ theory, plan }: RelationalModel, { atoms, configs }: CellKind): number[] {
  const historyOf = (bit: number): string =>
    configs.map((config) => ((config ^ configs[0]) >> bit) & 1).join("");
  const isGrouped = (bit: number): boolean =>
    theory.model.predicates[plan.sheets.all[atoms[bit].relation.id].predicate].exactlyOne.length >
    0;
  const varying = range(atoms.length).filter(
    (bit) => historyOf(bit).includes("1") && !isGrouped(bit),
  );
  return [...groupBy(varying, historyOf).values()].map((bits) => sum(bits.map((bit) => 1 << bit)));
}

/** Undefined if evidence or a hard formula forbids the change. */
function gainsOf(state: State, kind: CellKind, variable: number): Change["gains"] | undefined {
  const { ground, theory } = state.model;
  const config = state.read(kind);
  const [from, to] = [kind.indexOf[config], kind.indexOf[config ^ variable]];
  if (to < 0 || state.pinned(kind) & variable) return undefined;
  const gains = new Float64Array(theory.features.length);
  for (const influence of kind.influences) {
    const matches = influence.matcher.count(state.bits, state.at);
    for (const [f, own] of influence.gains) gains[f] += matches * (own[to] - own[from]);
  }
  if (state.values.length > 0) {
    const [factors, before] = [new Set<number>(), new Float64Array(gains.length)];
    state.writeValues(kind, config ^ variable, factors);
    const violations = ground.addCounts(state.values, gains, factors);
    state.writeValues(kind, config);
    ground.addCounts(state.values, before, factors);
    before.forEach((count, f) => (gains[f] -= count));
    if (violations > 0) return undefined;
  }
  const listed = range(gains.length).filter((f) => gains[f] !== 0);
  return listed.some((f) => theory.features[f].hard) ? undefined : listed.map((f) => [f, gains[f]]);
}
