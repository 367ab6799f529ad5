import { atomsOf, itemsOf, type Problem, type FactorTable, usedVariables } from "./problem.js";
import { takeApart } from "./simplify.js";
import { findDecomposer, oneCopy } from "./substitute.js";

/** Whether every atom has a variable, and nothing ties more than two individuals. */
export function isAboutPairs(problem: Problem): boolean {
  return (
    itemsOf(problem).every((item) => atomsOf(item).every(({ args }) => args.length > 0)) &&
    problem.tables.every((table) => usedVariables(table).length <= 2) &&
    problem.counters.every(({ variables }) => variables.length <= 1)
  );
}

/**
 * Whether the rules can take the problem apart completely, at any cost. Atoms of up to one variable can always be
 * counted, and global counters tracked, so only the other atoms and counters are examined.
 */
export function canFallApart({ tables, counters }: Problem, allowsWitnesses: boolean): boolean {
  const rest: Problem = {
    tables: tables.map((table): FactorTable => ({
      ...table,
      atoms: table.atoms.filter(({ args }) => args.length > 1),
    })),
    counters: counters
      .filter(({ variables }) => variables.length > 0)
      .map((counter) => ({
        ...counter,
        head: counter.variables.length > 1 ? counter.head : true,
        terms: counter.terms.filter(({ literal }) => literal && literal.args.length > 1),
      })),
  };
  return takeApart(rest).components.every((component) => {
    if (isAboutPairs(component) && (allowsWitnesses || component.counters.length === 0)) {
      return true;
    }
    const decomposer = findDecomposer(component);
    if (!decomposer) return false;
    const others = { ...decomposer.block, isFixed: false };
    return canFallApart(oneCopy(component, decomposer, others), allowsWitnesses);
  });
}
