import type { Structure } from "./network.js";

/**
 * A factor graph whose variables and factors each stand for several that cannot be told apart. Orbits,
 * colours and the ground model are three ways to make one. A scope may repeat a variable, in any order.
 */
export interface CountedGraph {
  readonly structure: Structure;
  /** How many ground ones each stands for. Without these, one. */
  readonly variableCopies?: Float64Array;
  readonly factorCopies?: Float64Array;
  /** Beside `scopes`: the first place of the same factor that a symmetry makes equal to this one. */
  readonly twins?: Int32Array;
}
