import type { Cut } from "./program.js";

/** The linear algebra of one run of Newton's method, over rows A: the entries, then the cuts. */
export interface NormalEquations {
  addCuts(cuts: readonly Cut[]): void;
  /** Factorises AᵀDA. `size` is D without the cancellation of its negative and positive parts. */
  factorize(diagonal: Float64Array, size: Float64Array): void;
  /** Writes A (AᵀDA)⁻¹ Aᵀ v to `out`. */
  project(v: Float64Array, out: Float64Array): void;
  /** Changes the duals so that Aᵀy = 0, where that is cheap. */
  balance(y: Float64Array): void;
  /** Sheds whatever rounding has built up over the iterations. */
  refresh(): void;
}

/** A Cholesky pivot, damped where rounding has eaten all of the diagonal that it came from. */
export function safePivot(pivot: number, diagonal: number): number {
  return Math.sqrt(pivot > 1e-15 * Math.abs(diagonal) ? pivot : 1e-6 * Math.abs(diagonal) + 1e-300);
}
