import { printAtom } from "../../../formats/mln/print.js";
import { type Facts, FALSE, type Key, TRUE, UNKNOWN } from "../../../logic/facts.js";
import { argumentTypes, numbering } from "../../../logic/theory/domains.js";
import type { Theory } from "../../../logic/theory/theory.js";
import { groupBy } from "../../../support/collections.js";
import { UnsatisfiableError } from "../../../support/errors.js";
import type { NetworkBuilder } from "../graph/builder.js";
import { advance, HARD } from "../graph/network.js";
import type { Batch } from "./batches.js";

/** Up to so many groups, a predicate's variables are looked up in an array. */
const DENSE = 2 ** 23;

/** The variables of one predicate: one for each atom, or for each exactly-one group, made on first use. */
export class Variables {
  readonly facts: Facts;
  /** The values of each. That of a true atom without `!` is 1. */
  readonly size: number;
  /** Its groups in this batch that have neither evidence nor a variable. */
  untouched = 0;
  /** 1 + the variable, by group. */
  readonly #dense: Int32Array | undefined;
  readonly #sparse = new Map<Key, number>();

  constructor(theory: Theory, predicate: number, batch: Batch, builder: NetworkBuilder) {
    const facts = (this.facts = theory.observations.facts()[predicate]);
    const { sizes, marked, positions, usual } = facts;
    this.size = facts.isGrouped ? facts.groupSize : 2;
    const count = (sizeAt: (position: number) => number): number =>
      positions.reduce((product, i) => product * (marked.includes(i) ? 1 : sizeAt(i)), 1);
    const groups = count((i) => sizes[i]);
    const ranging = batch.positions.get(predicate);
    this.#dense = usual === UNKNOWN && groups <= DENSE ? new Int32Array(groups) : undefined;
    if (usual === UNKNOWN && (batch.isFirst || ranging !== undefined)) {
      this.untouched = count((i) => (i === ranging ? batch.to - batch.from : sizes[i]));
    }
    if (!batch.isFirst) return;
    if (facts.isGrouped) this.#observeGroups(theory, predicate, groups, builder);
    else {
      for (const { args, value } of facts.exceptions) {
        if (value === UNKNOWN) this.variable(args, positions, builder);
        else if (usual === UNKNOWN) this.untouched--;
      }
    }
  }

  /** The variable of an unobserved atom, or −1 if it has none. */
  find(values: ArrayLike<number>, slots: readonly number[]): number {
    const group = this.facts.groupOf(values, slots);
    return (this.#dense ? this.#dense[Number(group)] : (this.#sparse.get(group) ?? 0)) - 1;
  }

  variable(values: ArrayLike<number>, slots: readonly number[], builder: NetworkBuilder): number {
    const known = this.find(values, slots);
    if (known >= 0) return known;
    const variable = builder.variable(this.size);
    const group = this.facts.groupOf(values, slots);
    if (this.#dense) this.#dense[Number(group)] = 1 + variable;
    else this.#sparse.set(group, 1 + variable);
    if (this.facts.usual === UNKNOWN) this.untouched--;
    return variable;
  }

  /** The value of its variable at which an atom is true. */
  value(values: ArrayLike<number>, slots: readonly number[]): number {
    return this.facts.isGrouped ? Number(this.facts.valueOf(values, slots)) : 1;
  }

  /** Visits each variable with one of its atoms: for `!`, the one with the first value. */
  forEach(visit: (variable: number, args: number[]) => void): void {
    const { sizes, marked, positions } = this.facts;
    const unmarked = positions.filter((i) => !marked.includes(i));
    const report = (stored: number, group: Key): void => {
      const args = sizes.map(() => 0);
      if (typeof group === "string") {
        group.split(",").forEach((member, k) => (args[unmarked[k]] = Number(member)));
      } else {
        unmarked.reduceRight((rest, i) => (rest - (args[i] = rest % sizes[i])) / sizes[i], group);
      }
      if (stored > 0) visit(stored - 1, args);
    };
    (this.#dense ?? this.#sparse).forEach(report);
  }

  /** Visits each atom that has a variable. For `!`, that is each value of its variable. */
  forEachAtom(visit: (variable: number, args: number[]) => void): void {
    const { marked, sizes } = this.facts;
    const values = new Int32Array(marked.length);
    this.forEach((variable, args) => {
      do {
        marked.forEach((position, i) => (args[position] = values[i]));
        visit(variable, [...args]);
      } while (advance(values, marked, sizes));
    });
  }

  /** A group with a true atom is observed. One with only false or `?` atoms loses the values that they rule out. */
  #observeGroups(theory: Theory, predicate: number, groups: number, builder: NetworkBuilder): void {
    const { exceptions, positions, usual, marked, groupOf, groupSize } = this.facts;
    const { name, at } = theory.model.predicates[predicate];
    const types = argumentTypes(theory.model)[predicate];
    const text = (args: readonly number[], open = false): string =>
      printAtom(
        name,
        args.map((member, i) =>
          open && marked.includes(i)
            ? "y"
            : (numbering(theory.domains[types[i]]).members[member] ?? "x"),
        ),
      );
    const broken = (evidence: string): UnsatisfiableError =>
      new UnsatisfiableError(
        `the evidence ${evidence} breaks the "!" of ${name}, which makes exactly one of them true`,
        at,
      );

    const byGroup = groupBy(exceptions, ({ args }) => groupOf(args, positions));
    for (const facts of byGroup.values()) {
      const [first, second] = facts.filter(({ value }) => value === TRUE);
      if (second) throw broken(`${text(first.args)}, ${text(second.args)}`);
      if (!first && usual === UNKNOWN && facts.length === groupSize) {
        throw broken(`!${text(facts[0].args, true)} for all y`);
      }
      if (first || groupSize === 1) {
        if (usual === UNKNOWN) this.untouched--;
        continue;
      }
      const entry = builder.table([this.variable(facts[0].args, positions, builder)]);
      const listed = new Set(facts.map(({ args }) => this.value(args, positions)));
      for (let value = 0; value < groupSize; value++) {
        if (listed.has(value) === (usual === UNKNOWN)) builder.add(entry + value, HARD, 1);
      }
    }
    if (usual !== FALSE || byGroup.size === groups) return;
    const args = positions.map(() => 0);
    const unmarked = positions.filter((i) => !marked.includes(i));
    while (byGroup.has(groupOf(args, positions))) {
      unmarked.some((i) => (args[i] = (args[i] + 1) % this.facts.sizes[i]) > 0);
    }
    throw broken(`has no true ${text(args, true)}, and ${name} is closed-world; that`);
  }
}
