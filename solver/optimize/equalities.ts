import { maximum, range, sum } from "../support/numeric.js";
import { type LinearForm, substitute } from "./program.js";

/** By inclusion–exclusion, an entry of a table over many atoms has whole coefficients of each sign that add up to more. */
const LARGE_TABLE = 10;

/** The order of the equations, and the variable that each is solved for. */
interface Pivoting {
  readonly ordered: readonly LinearForm[];
  readonly pivotOf: (form: LinearForm) => number;
}

export interface Reduction {
  /** The variables that stay free, by their old indices. */
  readonly kept: readonly number[];
  /** Writes a form in the kept variables. */
  readonly reduce: (form: LinearForm) => LinearForm;
}

/** Gaussian elimination of the equations "form = 0". Returns undefined if they have no solution. */
export function solveEqualities(
  variables: number,
  equations: readonly LinearForm[],
): Reduction | undefined {
  const solved = new Map<number, LinearForm>();
  // For each free variable, the solved ones whose expression may hold it.
  const users = range(variables).map((): number[] => []);
  const expand = (form: LinearForm): LinearForm => substitute(form, (j) => solved.get(j));

  const { ordered, pivotOf } = equations.some(isOfLargeTable)
    ? forExactness(equations)
    : forSparsity(equations);
  for (const equation of ordered) {
    const form = expand(equation);
    const { indices, values, constant } = form;
    if (indices.length === 0) {
      if (Math.abs(constant) > 1e-9) return undefined;
      continue;
    }
    const pivot = pivotOf(form);
    const divisor = -values[indices.indexOf(pivot)];
    const solution = {
      indices: indices.filter((j) => j !== pivot),
      values: values.filter((_, i) => indices[i] !== pivot).map((value) => value / divisor),
      constant: constant / divisor,
    };
    solved.set(pivot, solution);
    const changed = [...new Set(users[pivot]), pivot];
    for (const user of changed) solved.set(user, expand(solved.get(user) ?? solution));
    for (const j of solution.indices) for (const user of changed) users[j].push(user);
  }

  const kept = range(variables).filter((j) => !solved.has(j));
  const renumbered = new Int32Array(variables);
  kept.forEach((j, i) => (renumbered[j] = i));
  return {
    kept,
    reduce(form) {
      const { indices, values, constant } = expand(form);
      return { indices: indices.map((j) => renumbered[j]), values, constant };
    },
  };
}

function isOfLargeTable({ values }: LinearForm): boolean {
  const total = (sign: number): number => sum(values.map((value) => Math.max(0, sign * value)));
  return values.every(Number.isInteger) && Math.min(total(1), total(-1)) > LARGE_TABLE;
}

/** Short equations go first. The last variable belongs to the largest set of atoms, so the fewest other rows hold it. */
function forSparsity(equations: readonly LinearForm[]): Pivoting {
  return {
    ordered: equations.toSorted((a, b) => a.indices.length - b.indices.length),
    pivotOf: ({ indices }) => maximum(indices),
  };
}

/**
 * The entries of a large table have binomial coefficients, and dividing by those would soon leave no digit. But each
 * entry has its first variable with the coefficient 1, and all its others belong to larger sets. Solving for that one,
 * from the largest sets down, keeps every number whole. On small tables this order can nearly double the terms of the
 * other rows, so it is used only where it is needed.
 */
function forExactness(equations: readonly LinearForm[]): Pivoting {
  const first = ({ indices, constant }: LinearForm): number =>
    constant === 0 ? indices.reduce((a, b) => Math.min(a, b), Infinity) : -1;
  return {
    ordered: equations.toSorted((a, b) => first(b) - first(a)),
    pivotOf({ indices, values }) {
      const sizes = values.map(Math.abs);
      const size = sizes.includes(1) ? 1 : maximum(sizes);
      return indices.filter((_, i) => sizes[i] === size).reduce((a, b) => Math.min(a, b));
    },
  };
}
