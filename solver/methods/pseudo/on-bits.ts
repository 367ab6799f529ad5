// The conditionals of a world on relations of bits. Atoms that hard formulas tie, such as R(x, y) and R(y, x), are one variable.
import { BITSET } from "../../engines/bitset.js";
import { isSymmetric, lowestBit, popcount } from "../../engines/bitset/bits.js";
import { stateOf } from "../../engines/bitset/data.js";
import type { DyadKind } from "../../engines/bitset/dyads.js";
import type { Field } from "../../engines/bitset/field.js";
import type { RelationalModel } from "../../engines/bitset/model.js";
import { Scoring } from "../../engines/bitset/scoring.js";
import type { State } from "../../engines/bitset/state.js";
import { formOf } from "../../engines/engine.js";
import { NetworkBuilder } from "../../engines/network/graph/builder.js";
import { Part } from "../../engines/part.js";
import type { Predicate } from "../../formats/syntax.js";
import { leafNodes } from "../../logic/resolve.js";
import type { Theory } from "../../logic/theory/theory.js";
import { getOrCreate } from "../../support/collections.js";
import { unlessUnsupported } from "../../support/errors.js";
import { range, sum } from "../../support/numeric.js";
import type { Conditionals } from "./conditionals.js";

/** What a variable adds to each feature's count by changing: its change statistics. */
type Gains = readonly (readonly [feature: number, gain: number])[];

/**
 * The conditionals of the predicates that it `covers`, with one variable for all that have the same change statistics.
 * Undefined where grounding does as well: without ties, and without many triples.
 */
export function bitsetConditionals(
  part: Part,
  world: Theory,
): (Conditionals & { covers: (predicate: Predicate) => boolean }) | undefined {
  const model = BITSET.suits(part, false) || hasTies(part) ? bitsOf(part) : undefined;
  if (!model) return undefined;
  const state = stateOf(model, world);
  const builder = new NetworkBuilder();
  const [known, copies] = [new Map<string, number>(), [] as number[]];
  let all = 0;

  /** A variable whose value 0 is the observed one. */
  function variableWith(gains: Gains): number {
    const variable = builder.variable(2);
    const changed = builder.table([variable]) + 1;
    for (const [f, gain] of gains) builder.add(changed, f, gain);
    copies.push(0);
    return variable;
  }

  const { fields } = new Scoring(model, []);
  for (const [k, kind] of model.kinds.entries()) {
    for (const variable of variablesIn(model, kind)) {
      state.forEachDyad(kind, () => {
        all++;
        const gains = gainsOf(state, fields[k], kind, variable);
        if (gains) copies[getOrCreate(known, gains.join(" "), () => variableWith(gains))]++;
      });
    }
  }
  const names = model.theory.model.predicates
    .filter(({ exactlyOne }, p) => model.plan.slices.has(p) && exactlyOne.length === 0)
    .map(({ name }) => name);
  return {
    features: part.theory.features,
    network: builder.finish(),
    values: new Int32Array(copies.length),
    copies,
    logValues: all * Math.LN2,
    covers: ({ name }) => names.includes(name),
  };
}

function bitsOf(part: Part): RelationalModel | undefined {
  return unlessUnsupported(() => formOf(part, BITSET).model);
}

/** Only hard formulas whose atoms all have the same variables can tie them. */
function hasTies({ theory, budget }: Part): boolean {
  const features = theory.features.filter(({ hard, isExactlyOne, root, slots }) => {
    const variablesOf = (args: readonly number[]): string =>
      [...new Set(args.filter((slot) => slots[slot].role !== "constant"))].sort().join();
    const atoms = leafNodes(root).flatMap((leaf) =>
      leaf.kind === "atom" ? variablesOf(leaf.args) : [],
    );
    return hard && !isExactlyOne && atoms.length > 1 && new Set(atoms).size === 1;
  });
  const model = features.length > 0 ? bitsOf(new Part({ ...theory, features }, budget)) : undefined;
  return (
    model?.kinds.some((kind) =>
      variablesIn(model, kind).some(
        (set) => popcount(set) > 1 || isSymmetric(kind.atoms[lowestBit(set)].relation),
      ),
    ) === true
  );
}

/** Sets of a dyad's atoms that are always equal or always opposite. The values of a `!` are left to grounding. */
function variablesIn(
  { theory, plan }: RelationalModel,
  { atoms, configs, ties }: DyadKind,
): number[] {
  const varying = configs.reduce((set, config) => set | (config ^ configs[0]), 0);
  const plain = sum(
    atoms.map(({ relation }, bit) => {
      const { exactlyOne } = theory.model.predicates[plan.slices.all[relation.id].predicate];
      return Number(exactlyOne.length === 0) << bit;
    }),
  );
  return [...new Set(ties.map((set) => set & varying & plain))].filter((set) => set !== 0);
}

/** The change statistics of a variable of the dyad at `state.at`. Undefined if evidence or a hard formula forbids the change. */
function gainsOf(state: State, field: Field, kind: DyadKind, variable: number): Gains | undefined {
  const config = state.read(kind);
  const [from, to] = [kind.indexOf[config], kind.indexOf[config ^ variable]];
  if (to < 0 || state.pinned(kind) & variable) return undefined;
  const before = state.counts.slice();
  field.measure(state, from);
  field.commit(state, from, to);
  const gains = state.counts.map((count, f) => count - before[f]);
  field.commit(state, to, from);
  const listed = range(gains.length).filter((f) => gains[f] !== 0);
  return listed.some((f) => state.model.hard.includes(f))
    ? undefined
    : listed.map((f) => [f, gains[f]]);
}
