import { sum } from "../../support/numeric.js";
import type { World } from "../network/graph/network.js";
import { type Bits, lowestBit } from "./bits.js";
import type { DyadKind } from "./dyads.js";
import { newAssignment } from "./matcher.js";
import type { RelationalModel } from "./model.js";

const STEPS_PER_TERM = 100;

/** One world of a relational model. The dyad in hand is that of the individuals at[0] and at[1]. */
export class State {
  readonly bits: Bits;
  /** The values of the ground factors' variables. */
  readonly values: World;
  /** The true groundings of each soft feature, and the violations of each hard one. A `Field` keeps them up to date. */
  readonly counts: Float64Array;
  /** The running totals of the count factors. */
  readonly running: Float64Array;
  readonly at = newAssignment();

  /** Without an original, every open atom starts false, whatever the rules say, and nothing is counted yet. */
  constructor(
    readonly model: RelationalModel,
    original?: State,
  ) {
    this.bits = (original?.bits ?? model.blank).copy();
    this.values = original?.values.slice() ?? model.ground.gates.blankWorld();
    this.counts = original?.counts.slice() ?? new Float64Array(model.isJoining.length);
    this.running =
      original?.running.slice() ??
      new Float64Array(sum(model.countFactors.map(({ kept }) => kept)));
  }

  read({ atoms }: DyadKind): number {
    const { bits, at } = this;
    let config = 0;
    for (let i = 0; i < atoms.length; i++) config |= atoms[i].row.bit(bits.words, at) << i;
    return config;
  }

  /** The atoms of the dyad that evidence fixes. */
  pinned({ atoms }: DyadKind): number {
    let mask = 0;
    for (let i = 0; i < atoms.length; i++) {
      const { relation, first, second } = atoms[i];
      if (this.model.isPinned(relation, this.at[first], this.at[second])) mask |= 1 << i;
    }
    return mask;
  }

  /** Changes the dyad's atoms, and not the counts. */
  write(kind: DyadKind, old: number, config: number): void {
    const { bits, at } = this;
    for (let changed = old ^ config; changed !== 0; changed &= changed - 1) {
      const { relation, first, second } = kind.atoms[lowestBit(changed)];
      bits.flip(relation, at[first], at[second]);
    }
    if (this.values.length > 0) this.writeValues(kind, config);
  }

  /** Copies a configuration into the ground factors' variables, and adds the factors that it affects to `factors`. */
  writeValues({ atoms }: DyadKind, config: number, factors?: Set<number>): void {
    const { at, values, model } = this;
    for (let i = 0; i < atoms.length; i++) {
      const { relation, first, second } = atoms[i];
      model.ground.write(values, relation, at[first], at[second], (config >> i) & 1, factors);
    }
  }

  /** Visits each dyad of a kind, with `at` set to its individuals. */
  forEachDyad(kind: DyadKind, visit: (x: number, y: number) => void): void {
    const { types, isUnordered } = kind;
    const [rows = 1, columns = 1] = types.map((type) => this.model.sizes[type]);
    const hasDiagonal = types.length < 2 || types[0] !== types[1];
    for (let x = 0; x < rows; x++) {
      for (let y = isUnordered ? x + 1 : 0; y < columns; y++) {
        if (hasDiagonal || x !== y) visit((this.at[0] = x), (this.at[1] = y));
      }
    }
  }

  /** The same for those with a true atom, in a time that grows with their number. */
  forEachOccupied(kind: DyadKind, visit: (x: number, y: number) => void): void {
    if (kind.types.length < 2) {
      return this.forEachDyad(kind, (x, y) => this.read(kind) !== 0 && visit(x, y));
    }
    const [rows, columns] = kind.types.map((type) => this.model.sizes[type]);
    for (let x = 0; x < rows; x++) {
      for (let w = 0; 32 * w < columns; w++) {
        for (let word = this.occupied(kind, x, w); word !== 0; word &= word - 1) {
          const y = 32 * w + lowestBit(word);
          if (!kind.isUnordered || y > x) visit((this.at[0] = x), (this.at[1] = y));
        }
      }
    }
  }

  /** Word w of row x, with a bit for each dyad that has a true atom. A w past the row's words reads its summary. */
  occupied({ atoms }: DyadKind, x: number, w: number): number {
    let word = 0;
    for (let i = 0; i < atoms.length; i++) {
      const { offset, stride } = atoms[i].row;
      word |= this.bits.words[offset + x * stride + w];
    }
    return word;
  }

  /** The share of true atoms in each atom's relation. */
  densities({ atoms }: DyadKind): number[] {
    return atoms.map(({ relation }) => this.bits.density(relation, this.model.sizes));
  }

  get violations(): number {
    let total = 0;
    for (const f of this.model.hard) total += this.counts[f];
    return total;
  }

  get isFeasible(): boolean {
    return this.violations === 0;
  }

  /** Counts every formula in the whole world, after its atoms have been written. */
  recount(): this {
    const { model, bits, counts } = this;
    counts.fill(0);
    for (const { matcher, coefficients } of model.terms) {
      const matches = matcher.count(bits, this.at);
      bits.work += STEPS_PER_TERM;
      for (const [feature, coefficient] of coefficients) counts[feature] += coefficient * matches;
    }
    for (const factor of model.countFactors) factor.addAllCounts(bits, counts, this.running);
    model.ground.addAllCounts(this.values, counts);
    return this;
  }
}
