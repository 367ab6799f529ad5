import { type NormalEquations, safePivot } from "./normal-equations.js";
import { cancel, type Cut, type Polytope } from "./program.js";

/** A row enters the basis once it outweighs a basic row by this factor. */
const DOMINANCE = 1e4;
/** What is left of a cancellation below this share is zero. Nearly parallel cuts differ by little more. */
const NOISE = 1e-14;

/**
 * Normal equations for few variables and any scaling. At n = 10^6 the barrier of an active row is
 * 10^20 times steeper than the entropy along it, and AᵀDA would round the entropy away. So the
 * heaviest rows themselves serve as the variables, as in a simplex tableau. Each row then depends
 * only on rows at least about as heavy, and Cholesky's method is accurate at every scale.
 */
export class DenseEquations implements NormalEquations {
  readonly #n: number;
  readonly #entries: Polytope["entries"];
  readonly #cuts: Cut[] = [];
  #rows = 0;
  /** Each row as a combination of the columns. */
  #tableau: Float64Array;
  /** The row that serves as each column, or −1 for an original variable. */
  readonly #basis: Int32Array;
  readonly #factor: Float64Array;
  readonly #step: Float64Array;
  /** The non-zeros of the tableau, row by row, as of the last pivot or cut. */
  #sparse: { start: number[]; column: number[]; value: number[] } = {
    start: [0],
    column: [],
    value: [],
  };

  constructor({ variables: n, entries }: Polytope) {
    this.#n = n;
    this.#entries = entries;
    this.#tableau = new Float64Array((entries.length + 8) * n);
    this.#basis = new Int32Array(n);
    this.#factor = new Float64Array(n * n);
    this.#step = new Float64Array(n);
    this.refresh();
  }

  /** Starts again from the original variables. */
  refresh(): void {
    const n = this.#n;
    const tableau = this.#tableau.fill(0);
    this.#entries.forEach(({ indices, values }, r) => {
      for (let i = 0; i < indices.length; i++) tableau[r * n + indices[i]] = values[i];
    });
    this.#rows = this.#entries.length;
    this.#basis.fill(-1);
    this.#compress(0);
    this.addCuts(this.#cuts.splice(0));
  }

  addCuts(cuts: readonly Cut[]): void {
    const n = this.#n;
    const first = this.#rows;
    if ((first + cuts.length) * n > this.#tableau.length) {
      const larger = new Float64Array(2 * (first + cuts.length) * n);
      larger.set(this.#tableau);
      this.#tableau = larger;
    }
    const tableau = this.#tableau;
    const { start, column, value } = this.#sparse;
    for (const cut of cuts) {
      const { indices, values } = cut;
      this.#cuts.push(cut);
      const row = this.#rows++ * n;
      indices.forEach((r, i) => {
        for (let k = start[r]; k < start[r + 1]; k++) {
          tableau[row + column[k]] = cancel(tableau[row + column[k]], values[i] * value[k], NOISE);
        }
      });
    }
    this.#compress(first);
  }

  factorize(diagonal: Float64Array, size: Float64Array): void {
    if (this.#needsPivot(size)) this.#rebase(size);
    const n = this.#n;
    const factor = this.#factor.fill(0);
    const { start, column, value } = this.#sparse;
    for (let r = 0; r < this.#rows; r++) {
      for (let a = start[r]; a < start[r + 1]; a++) {
        const scaled = diagonal[r] * value[a];
        const row = column[a] * n;
        for (let b = start[r]; b <= a; b++) factor[row + column[b]] += scaled * value[b];
      }
    }
    for (let i = 0; i < n; i++) {
      for (let j = 0; j <= i; j++) {
        let rest = factor[i * n + j];
        for (let k = 0; k < j; k++) rest -= factor[i * n + k] * factor[j * n + k];
        factor[i * n + j] =
          j < i ? rest / factor[j * n + j] : safePivot(rest, size[this.#basis[i]]);
      }
    }
  }

  project(v: Float64Array, out: Float64Array): void {
    const n = this.#n;
    const factor = this.#factor;
    const step = this.#gather(v);
    for (let i = 0; i < n; i++) {
      let rest = step[i];
      for (let k = 0; k < i; k++) rest -= factor[i * n + k] * step[k];
      step[i] = rest / factor[i * n + i];
    }
    for (let i = n - 1; i >= 0; i--) {
      const solved = (step[i] /= factor[i * n + i]);
      for (let k = 0; k < i; k++) step[k] -= factor[i * n + k] * solved;
    }
    const { start, column, value } = this.#sparse;
    for (let r = 0; r < this.#rows; r++) {
      let total = 0;
      for (let k = start[r]; k < start[r + 1]; k++) total += value[k] * step[column[k]];
      out[r] = total;
    }
  }

  /** The duals of the basic rows follow from the others, with no difference of huge numbers. */
  balance(y: Float64Array): void {
    const basis = this.#basis;
    if (basis.includes(-1)) return;
    for (let j = 0; j < basis.length; j++) y[basis[j]] = 0;
    const totals = this.#gather(y);
    for (let j = 0; j < basis.length; j++) y[basis[j]] = -totals[j];
  }

  /** The transposed tableau times v. */
  #gather(v: Float64Array): Float64Array {
    const totals = this.#step.fill(0);
    const { start, column, value } = this.#sparse;
    for (let r = 0; r < this.#rows; r++) {
      for (let k = start[r]; k < start[r + 1]; k++) totals[column[k]] += value[k] * v[r];
    }
    return totals;
  }

  #needsPivot(size: Float64Array): boolean {
    const basis = this.#basis;
    if (basis.includes(-1)) return true;
    const { start, column, value } = this.#sparse;
    for (let r = 0; r < this.#rows; r++) {
      for (let k = start[r]; k < start[r + 1]; k++) {
        if (size[r] * value[k] * value[k] > DOMINANCE * size[basis[column[k]]]) return true;
      }
    }
    return false;
  }

  /** Gives each column to its heaviest row. Every swap enlarges the basis's determinant. */
  #rebase(size: Float64Array): void {
    const n = this.#n;
    const tableau = this.#tableau;
    for (let sweeps = 0, changed = true; changed && sweeps < 8; sweeps++) {
      changed = false;
      for (let j = 0; j < n; j++) {
        let heaviest = -1;
        let weight = this.#basis[j] < 0 ? 0 : Math.sqrt(DOMINANCE) * size[this.#basis[j]];
        for (let r = 0; r < this.#rows; r++) {
          const candidate = size[r] * tableau[r * n + j] * tableau[r * n + j];
          if (candidate <= weight) continue;
          heaviest = r;
          weight = candidate;
        }
        if (heaviest < 0) continue;
        this.#pivot(heaviest, j);
        changed = true;
      }
    }
    this.#compress(0);
  }

  #pivot(entering: number, j: number): void {
    const n = this.#n;
    const tableau = this.#tableau;
    const pivotRow = entering * n;
    const others: number[] = [];
    for (let k = 0; k < n; k++) if (k !== j && tableau[pivotRow + k] !== 0) others.push(k);
    for (let row = 0; row < this.#rows * n; row += n) {
      if (row === pivotRow || tableau[row + j] === 0) continue;
      const multiple = (tableau[row + j] /= tableau[pivotRow + j]);
      for (const k of others) {
        tableau[row + k] = cancel(tableau[row + k], -multiple * tableau[pivotRow + k], NOISE);
      }
    }
    for (const k of others) tableau[pivotRow + k] = 0;
    tableau[pivotRow + j] = 1;
    this.#basis[j] = entering;
  }

  #compress(firstRow: number): void {
    const n = this.#n;
    const { start, column, value } = this.#sparse;
    let count = start[firstRow];
    for (let r = firstRow; r < this.#rows; r++) {
      for (let j = 0; j < n; j++) {
        if (this.#tableau[r * n + j] === 0) continue;
        column[count] = j;
        value[count++] = this.#tableau[r * n + j];
      }
      start[r + 1] = count;
    }
  }
}
