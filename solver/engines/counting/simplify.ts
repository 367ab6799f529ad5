import { isWithin } from "../../logic/counts.js";
import { disjointSets, getOrCreate, groupBy } from "../../support/collections.js";
import { range, sum } from "../../support/numeric.js";
import {
  type LiftedAtom,
  atomsOf,
  type Counter,
  entryOf,
  itemsOf,
  mustHaveInstances,
  type Problem,
  problemOf,
  type FactorTable,
} from "./problem.js";

/** A counter of up to so many atoms, none of them under a variable of its own, becomes a table. */
const MOST_TABLED = 12;

/** One value for all the atoms of each of some relations. */
export type Values = ReadonlyMap<string, boolean>;

export function condition({ tables, counters }: Problem, values: Values): Problem {
  return {
    tables: tables.map((table) => conditionTable(table, values)),
    counters: counters.map((counter) => {
      const { head } = counter;
      return {
        ...counter,
        head: typeof head === "boolean" ? head : (values.get(head.relation) ?? head),
        terms: counter.terms.flatMap((term) => {
          const value = term.literal && values.get(term.literal.relation);
          if (value === undefined) return term;
          return value === term.literal?.value ? { bound: term.bound, amount: term.amount } : [];
        }),
      };
    }),
  };
}

function conditionTable(table: FactorTable, values: Values): FactorTable {
  const atoms = table.atoms.filter(({ relation }) => !values.has(relation));
  if (atoms.length === table.atoms.length) return table;
  const ones = table.atoms.filter(({ relation }) => values.get(relation));
  return withoutIdleAtoms({
    ...table,
    atoms,
    fixed: table.fixed | sum(ones.map(({ bit }) => 1 << bit)),
  });
}

/** A clause that is satisfied no longer ties its other atoms. */
function withoutIdleAtoms(table: FactorTable): FactorTable {
  const { kinds } = table.source;
  const entries = range(2 ** table.atoms.length).map((config) => entryOf(table, config));
  const atoms = table.atoms.filter(({ bit }) =>
    entries.some((entry) => kinds[entry] !== kinds[entry ^ (1 << bit)]),
  );
  return { ...table, atoms };
}

/** Unit propagation on whole relations. */
export function propagate(given: Problem): Problem {
  for (let problem = given; ;) {
    problem = problemOf([...problem.tables, ...problem.counters.map(asTableIfSmall)]);
    const forced = new Map([
      ...problem.tables.flatMap(forcedByTable),
      ...problem.counters.flatMap(forcedByCounter),
    ]);
    if (forced.size === 0) return problem;
    problem = condition(problem, forced);
  }
}

function forcedByTable(table: FactorTable): [string, boolean][] {
  const { source, variables, atoms } = table;
  let [sometimesTrue, sometimesFalse] = [0, 0];
  for (let config = 0; config < 2 ** atoms.length; config++) {
    if (source.scores[entryOf(table, config)] === -Infinity) continue;
    sometimesTrue |= config;
    sometimesFalse |= ~config;
  }
  return atoms.flatMap(({ relation, args }, i): [string, boolean][] => {
    const isOpen = ((sometimesTrue & sometimesFalse) >> i) & 1;
    // The table must have an instance for every atom of the relation.
    const covers = args.length === variables.length || mustHaveInstances(variables);
    return !isOpen && covers ? [[relation, ((sometimesTrue >> i) & 1) === 1]] : [];
  });
}

/** A count that must be 0 makes all its literals false. */
function forcedByCounter({ head, least, most, terms }: Counter): [string, boolean][] {
  const mustBeZero = head === true ? most === 0 : head === false && least <= 1 && most === Infinity;
  return terms.flatMap(({ literal }): [string, boolean][] =>
    mustBeZero && literal ? [[literal.relation, !literal.value]] : [],
  );
}

function asTableIfSmall(counter: Counter): Counter | FactorTable {
  const { variables, head, terms } = counter;
  if (terms.some(({ bound }) => bound.length > 0)) return counter;
  const keyOf = ({ relation, args }: LiftedAtom): string => [relation, ...args].join(" ");
  const distinct = new Map(atomsOf(counter).map((atom) => [keyOf(atom), atom]));
  if (distinct.size > MOST_TABLED) return counter;
  const keys = [...distinct.keys()];
  const kinds = range(2 ** keys.length).map((config) => {
    const isTrue = (atom: LiftedAtom): boolean => ((config >> keys.indexOf(keyOf(atom))) & 1) === 1;
    const met = terms.filter(({ literal }) => !literal || isTrue(literal) === literal.value);
    const passes = isWithin(sum(met.map(({ amount }) => amount)), counter);
    return Number(passes === (typeof head === "boolean" ? head : isTrue(head)));
  });
  return withoutIdleAtoms({
    source: { scores: kinds.map(Math.log), kinds, uses: new Float64Array(kinds.length) },
    variables,
    atoms: [...distinct.values()].map(({ relation, args }, bit) => ({ relation, args, bit })),
    fixed: 0,
  });
}

/** What has no atoms left, and the rest in parts that share no relation. */
export function takeApart(problem: Problem): { settled: Problem; components: Problem[] } {
  const items = itemsOf(problem);
  const sets = disjointSets(items.length);
  const firstWith = new Map<string, number>();
  const isSettled = items.map((item, i) => {
    const atoms = atomsOf(item);
    for (const { relation } of atoms) {
      sets.union(
        i,
        getOrCreate(firstWith, relation, () => i),
      );
    }
    return atoms.length === 0;
  });
  const open = range(items.length).filter((i) => !isSettled[i]);
  return {
    settled: problemOf(items.filter((_, i) => isSettled[i])),
    components: [...groupBy(open, (i) => sets.find(i)).values()].map((own) =>
      problemOf(own.map((i) => items[i])),
    ),
  };
}
