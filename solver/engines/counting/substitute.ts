import { groupBy } from "../../support/collections.js";
import { range } from "../../support/numeric.js";
import {
  type LiftedAtom,
  atomsOf,
  type Subdomain,
  type Item,
  itemsOf,
  mayHaveInstances,
  type Problem,
} from "./problem.js";

/** What a variable may become: a variable of some subdomain, or a member that is singled out, by its number. */
type Image = Subdomain | number;

/** For each variable, its image, and that image's place among those that it could have had. */
type Assignment = readonly { readonly image: Image; readonly place: number }[];

/** The name that a relation has once its arguments have taken the images at these places. */
export function renamed(relation: string, places: readonly number[]): string {
  return `${relation}/${places.join()}`;
}

/**
 * Replaces each table and counter by one for each way to give images to its variables. A member that is
 * singled out becomes a part of its atoms' relations. `variable` is undefined for the own variables of a term.
 */
export function substitute(
  { tables, counters }: Problem,
  imagesOf: (block: Subdomain, item: Item, variable?: number) => readonly Image[],
): Problem {
  function assignments(
    item: Item,
    bound?: readonly Subdomain[],
    start: Assignment = [],
  ): Assignment[] {
    let all = [start];
    (bound ?? item.variables).forEach((block, i) => {
      const choices = imagesOf(block, item, bound ? undefined : i).map((image, place) => ({
        image,
        place,
      }));
      all = all.flatMap((earlier) =>
        choices
          .filter(
            ({ image }) => typeof image !== "number" || earlier.every((one) => one.image !== image),
          )
          .map((choice) => [...earlier, choice]),
      );
    });
    return all.filter((assignment) => mayHaveInstances(blocksOf(assignment)));
  }

  return {
    tables: tables.flatMap((table) =>
      assignments(table).map((own) => ({
        ...table,
        variables: blocksOf(own),
        atoms: table.atoms.map((atom) => imageOf(atom, own)),
      })),
    ),
    counters: counters.flatMap((counter) =>
      assignments(counter).map((own) => ({
        ...counter,
        variables: blocksOf(own),
        head: typeof counter.head === "boolean" ? counter.head : imageOf(counter.head, own),
        terms: counter.terms.flatMap(({ bound, literal, amount }) =>
          assignments(counter, bound, own).map((all) => ({
            bound: blocksOf(all.slice(own.length)),
            literal: literal && imageOf(literal, all),
            amount,
          })),
        ),
      })),
    ),
  };
}

function blocksOf(assignment: Assignment): Subdomain[] {
  return assignment.map(({ image }) => image).filter((image) => typeof image !== "number");
}

function imageOf<A extends LiftedAtom>(atom: A, assignment: Assignment): A {
  const kept = atom.args.filter((variable) => typeof assignment[variable].image !== "number");
  return {
    ...atom,
    relation: renamed(
      atom.relation,
      atom.args.map((variable) => assignment[variable].place),
    ),
    args: kept.map((variable) => blocksOf(assignment.slice(0, variable)).length),
  };
}

/**
 * Some variables of each item, all of one subdomain, that fill the same places in every atom of each relation.
 * Instances that give them different sets of individuals share no atom.
 */
export interface Decomposer {
  readonly block: Subdomain;
  readonly width: number;
  readonly variables: ReadonlyMap<Item, readonly number[]>;
}

/** The decomposer of a connected problem that has the fewest variables, if it has any. */
export function findDecomposer(problem: Problem): Decomposer | undefined {
  const items = itemsOf(problem);
  const atoms = items.flatMap((item) => atomsOf(item).map((atom) => ({ item, ...atom })));
  const first = atoms.reduce((a, b) => (b.args.length < a.args.length ? b : a));
  const byRelation = groupBy(atoms, ({ relation }) => relation);

  /** Follows some places of the first relation through all that it reaches. */
  function follow(start: readonly number[]): Decomposer["variables"] | undefined {
    const places = new Map([[first.relation, start]]);
    const variables = new Map<Item, number[]>();
    for (const [relation, own] of places) {
      for (const { item, args } of byRelation.get(relation) ?? []) {
        const chosen = own.map((place) => args[place]).sort();
        if (chosen.some((variable) => variable >= item.variables.length)) return undefined;
        const known = variables.get(item);
        if (known && known.join() !== chosen.join()) return undefined;
        if (known) continue;
        variables.set(item, chosen);
        for (const other of atomsOf(item)) {
          const at = chosen.map((variable) => other.args.indexOf(variable));
          if (at.includes(-1)) return undefined;
          if (!places.has(other.relation)) places.set(other.relation, at);
        }
      }
    }
    return variables;
  }

  const subsets = range(2 ** first.args.length)
    .slice(1)
    .map((set) => range(first.args.length).filter((place) => (set >> place) & 1))
    .sort((a, b) => a.length - b.length);
  for (const start of subsets) {
    const [block, ...others] = start.map((place) => first.item.variables[first.args[place]]);
    const variables = others.every((other) => other === block) ? follow(start) : undefined;
    if (variables) return { block, width: start.length, variables };
  }
  return undefined;
}

/** One of the copies that a decomposer leaves. `rest` is the subdomain of the individuals not singled out. */
export function oneCopy(
  problem: Problem,
  { block, width, variables }: Decomposer,
  rest: Subdomain,
): Problem {
  return substitute(problem, (own, item, variable = -1) => {
    if (variables.get(item)?.includes(variable)) return range(width);
    return [own === block ? rest : own];
  });
}
