import type { Relation } from "../engines/variational/lifting/relations.js";

export interface Conjunct {
  readonly relation: Relation;
  readonly variables: readonly number[];
}

/**
 * How many ways there are to give values to the conjuncts' open variables so that all hold. It walks
 * the true tuples of the most selective conjunct, and multiplies parts that share no open variable.
 */
export function countJoin(
  conjuncts: readonly Conjunct[],
  values: (number | undefined)[],
  spend: (steps: number) => void,
): number {
  const openIn = ({ variables }: Conjunct): number[] =>
    variables.filter((variable) => values[variable] === undefined);
  if (conjuncts.length === 0) return 1;
  spend(conjuncts.length);

  const part = new Set([conjuncts[0]]);
  for (const member of part) {
    for (const other of conjuncts) {
      if (openIn(member).some((variable) => other.variables.includes(variable))) part.add(other);
    }
  }
  if (part.size < conjuncts.length) {
    const count = countJoin([...part], values, spend);
    return (
      count &&
      count *
        countJoin(
          conjuncts.filter((conjunct) => !part.has(conjunct)),
          values,
          spend,
        )
    );
  }

  const { conjunct, tuples } = conjuncts
    .map((conjunct) => ({
      conjunct,
      tuples: conjunct.relation.matching(conjunct.variables.map((variable) => values[variable])),
    }))
    .reduce((a, b) => (b.tuples.length < a.tuples.length ? b : a));
  const open = openIn(conjunct);
  const rest = conjuncts.filter((other) => other !== conjunct);
  if (rest.length === 0 && new Set(open).size === open.length) return tuples.length;

  let count = 0;
  spend(tuples.length);
  for (const tuple of tuples) {
    const fits = conjunct.variables.every(
      (variable, i) => (values[variable] ??= tuple[i]) === tuple[i],
    );
    if (fits) count += countJoin(rest, values, spend);
    for (const variable of open) values[variable] = undefined;
  }
  return count;
}
