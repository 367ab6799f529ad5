// The rules of weighted first-order model counting (docs/derivations.md), and the search for a cheap way to apply them.
// See Van den Broeck, Taghipour, Meert, Davis and De Raedt (2011), and Gogate and Domingos (2011).
import { groupBy, once } from "../../support/collections.js";
import { range } from "../../support/numeric.js";
import { COUNTING } from "../../support/thresholds.js";
import {
  accepted,
  type Circuit,
  constant,
  copies,
  either,
  overSizes,
  product,
} from "./circuits.js";
import type { Effort } from "./effort.js";
import { pairSum } from "./pairs/pair-sum.js";
import {
  atomsOf,
  type FactorTable,
  instances,
  itemsOf,
  mustHaveInstances,
  plainSource,
  type Problem,
  sizeOf,
  type Sizes,
  type Subdomain,
  usedVariables,
} from "./problem.js";
import { States } from "./series.js";
import { canFallApart, isAboutPairs } from "./shapes.js";
import { condition, propagate, takeApart } from "./simplify.js";
import { type Decomposer, findDecomposer, oneCopy, renamed, substitute } from "./substitute.js";
import { witnessSum } from "./witnesses/witness-sum.js";

/** A circuit for one problem that costs at most so many steps. What it has worked out is kept for the next call. */
export type Search = (most: number) => Circuit | undefined;

export interface SearchContext {
  readonly effort: Effort;
  /** The counters that are tracked: the sum is a series in their counts. */
  readonly states: States;
  /** False within a problem that a sum by witnesses could take whole, as sums on its subproblems would repeat work. */
  readonly allowsWitnesses: boolean;
}

/** Independent parts multiply. */
export function searchFor(problem: Problem, context: SearchContext): Search {
  const { settled, components } = takeApart(propagate(problem));
  const isImpossible = settled.tables.some(
    ({ source, fixed, variables }) =>
      source.scores[fixed] === -Infinity && mustHaveInstances(variables),
  );
  const searches = isImpossible
    ? []
    : components.map((own) => once(() => searchConnected(own, context)));
  return (most) => {
    const factors = itemsOf(settled).length > 0 ? [constant(settled, context.states)] : [];
    for (const search of searches) {
      const factor = search()(most);
      if (!factor) return undefined;
      factors.push(factor);
    }
    return within(most, product(factors, context.states));
  };
}

/** The cheapest of the rules that apply, or the first that is well within the price. */
function searchConnected(problem: Problem, context: SearchContext): Search {
  const rules = rulesFor(problem, context);
  const found: Search[] = [];
  return (most) => {
    let best: Circuit | undefined;
    for (let i = 0; !best || best.cost > COUNTING.goodEnough * most; i++) {
      if (i === found.length) {
        const next = rules.next();
        if (next.done) break;
        found.push(next.value);
      }
      best = within(best?.cost ?? most, found[i](best?.cost ?? most)) ?? best;
    }
    return best;
  };
}

/** The rules that apply, in the order in which they are tried. A rule that is always best ends the list. */
function* rulesFor(problem: Problem, context: SearchContext): Generator<Search, void, undefined> {
  const { effort } = context;
  const tracksNothing = problem.tables.every(({ source }) => !source.adds);
  const isPairwise = tracksNothing && isAboutPairs(problem);
  if (isPairwise && problem.counters.length === 0) {
    yield always(once(() => pairSum(problem, effort)));
  }

  const decomposer = findDecomposer(problem);
  if (decomposer) return yield decompose(problem, decomposer, context);

  const named = widening(problem);
  if (named) yield expand(problem, named, context);

  const mayUseWitnesses = tracksNothing && context.allowsWitnesses;
  const sumsByWitnesses = isPairwise && mayUseWitnesses && problem.counters.length > 0;
  const below = { ...context, allowsWitnesses: mayUseWitnesses && !sumsByWitnesses };
  const canSplit = canFallApart(problem, below.allowsWitnesses);
  if (canSplit) {
    const global = problem.counters.filter(({ variables }) => variables.length === 0);
    const [head] = global.flatMap(({ head }) => (typeof head === "boolean" ? [] : head));
    if (head) return yield branch(problem, head.relation, below);
    if (global.length > 0) yield track(problem, below);
    const [atom] = mostTying(problem, 0);
    if (atom) return yield branch(problem, atom.relation, below);
    for (const { relation, blocks } of mostTying(problem, 1).slice(0, COUNTING.candidates)) {
      yield countTrue(problem, relation, blocks[0], below);
    }
  }
  if (sumsByWitnesses) yield always(once(() => witnessSum(problem, effort)));
  const small = smallBlock(problem, !canSplit && !sumsByWitnesses);
  if (small && small !== named) yield expand(problem, small, context);
}

/** A decomposer splits the problem into independent copies, one for each set of individuals that it can take. */
function decompose(problem: Problem, decomposer: Decomposer, context: SearchContext): Search {
  const { block, width } = decomposer;
  const rest = { ...block, size: Math.max(0, block.size - width), slot: context.effort.slots++ };
  const singled = range(width).map(() => block);
  const orders = range(width).reduce((product, i) => product * (i + 1), 1);
  const enter = (sizes?: Sizes): number => {
    if (sizes) sizes[rest.slot] = Math.max(0, sizeOf(block, sizes) - width);
    return instances(singled, sizes) / orders;
  };
  const search = rewritten(() => oneCopy(problem, decomposer, rest), context);
  return (most) => {
    const one = search(most);
    return one && copies(one, enter, context.states);
  };
}

/** An atom without variables is true or false. */
function branch(problem: Problem, relation: string, context: SearchContext): Search {
  const [ifTrue, ifFalse] = [true, false].map((value) =>
    rewritten(() => condition(problem, new Map([[relation, value]])), context),
  );
  return (most) => {
    const first = ifTrue(most);
    const second = first && ifFalse(most - first.cost);
    return second && either(first, second, context.states);
  };
}

/** Atom counting: for a unary relation only the number of true atoms matters, so the sum runs over that number. */
function countTrue(
  problem: Problem,
  relation: string,
  block: Subdomain,
  context: SearchContext,
): Search {
  const [yes, no] = [0, 1].map((): Subdomain => ({
    ...block,
    size: Math.ceil(block.size / 2),
    isFixed: false,
    slot: context.effort.slots++,
  }));
  const values = new Map([0, 1].map((place) => [renamed(relation, [place]), place === 0]));
  const search = rewritten(
    () =>
      condition(
        substitute(problem, (own) => (own === block ? [yes, no] : [own])),
        values,
      ),
    context,
    context.effort.reserve,
  );
  return (most) => {
    const rest =
      block.size <= COUNTING.largestCounted ? search(most / (block.size + 1)) : undefined;
    return rest && overSizes({ block, yes, no }, rest, context.states);
  };
}

/** Grounds a small subdomain: each of its members gets its own copy of the relations. */
function expand(problem: Problem, block: Subdomain, context: SearchContext): Search {
  return rewritten(
    () => substitute(problem, (own) => (own === block ? range(block.size) : [own])),
    context,
  );
}

/** Removes the global counters by keeping a separate sum for each of their counts, and then adding the accepted ones. */
function track({ tables, counters }: Problem, context: SearchContext): Search {
  const global = counters.filter(({ variables }) => variables.length === 0);
  const outer = context.states;
  const states = new States([...outer.counters, ...global], context.effort);
  const adding = global.flatMap(({ terms }, i) =>
    terms.map(({ bound, literal, amount }): FactorTable => ({
      source: {
        ...plainSource(2),
        adds: {
          counter: outer.counters.length + i,
          amount,
          entry: Number(literal?.value ?? false),
        },
      },
      variables: bound,
      atoms: literal ? [{ ...literal, bit: 0 }] : [],
      fixed: 0,
    })),
  );
  const rest = {
    tables: [...tables, ...adding],
    counters: counters.filter((own) => !global.includes(own)),
  };
  const search = rewritten(() => rest, { ...context, states });
  return (most) => {
    const inner = states.size <= Math.min(most, COUNTING.mostStates) ? search(most) : undefined;
    return inner && accepted(inner, outer, states);
  };
}

/** The search on a problem that is made on first use, while the effort lasts. */
function rewritten(make: () => Problem, context: SearchContext, reserve = 0): Search {
  let search: Search | undefined;
  return (most) => {
    if (most < COUNTING.leastCost) return undefined;
    if (!search && context.effort.tables > reserve) {
      const problem = make();
      context.effort.poll(COUNTING.stepsPerTable * itemsOf(problem).length);
      context.effort.tables -= itemsOf(problem).length;
      search = searchFor(problem, context);
    }
    return search?.(most);
  };
}

function always(circuit: () => Circuit | undefined): Search {
  return () => circuit();
}

function within(most: number, circuit: Circuit | undefined): Circuit | undefined {
  return circuit && circuit.cost <= most ? circuit : undefined;
}

/** The relations of this arity, sorted by how many counters and tables tie them to other variables, the most first. */
function mostTying(problem: Problem, arity: number): { relation: string; blocks: Subdomain[] }[] {
  const ties = itemsOf(problem).flatMap((item) => {
    const atoms = atomsOf(item);
    const isTying =
      "terms" in item ||
      atoms.some(({ args }) => args.some((v) => v !== atoms[0].args[0]) || args.length !== arity);
    return atoms.flatMap((atom) => (atom.args.length === arity ? { ...atom, item, isTying } : []));
  });
  return [...groupBy(ties, ({ relation }) => relation)]
    .map(([relation, own]) => {
      const { item, args } = own.find((one) => "source" in one.item) ?? own[0];
      const count = own.filter(({ isTying }) => isTying).length;
      return { relation, blocks: args.map((variable) => item.variables[variable]), count };
    })
    .filter(({ count }) => count > 0 || arity === 0)
    .sort((a, b) => b.count - a.count || (a.blocks[0]?.size ?? 0) - (b.blocks[0]?.size ?? 0));
}

/** If tables exceed two variables only through subdomains of one member: the one that is in most such tables. */
function widening({ tables }: Problem): Subdomain | undefined {
  const isSingle = ({ isFixed, size }: Subdomain): boolean => isFixed && size === 1;
  const wide = tables
    .map((table) => usedVariables(table).map((variable) => table.variables[variable]))
    .filter(({ length }) => length > 2);
  if (wide.some((blocks) => blocks.filter((block) => !isSingle(block)).length > 2)) {
    return undefined;
  }
  const singles = [...groupBy(wide.flat().filter(isSingle), (block) => block).values()];
  return singles.sort((a, b) => b.length - a.length).at(0)?.[0];
}

/** A small subdomain to ground: one of a type smaller than another or, as a last resort, any single individual. */
function smallBlock({ tables }: Problem, isLastResort: boolean): Subdomain | undefined {
  const blocks = [...new Set(tables.flatMap(({ variables }) => variables))];
  const hasLarger = (block: Subdomain): boolean =>
    blocks.some(
      (other) =>
        other.domain.size > block.domain.size ||
        (isLastResort && block.size === 1 && other.size > 1),
    );
  return blocks
    .filter((block) => block.isFixed && block.size <= COUNTING.largestExpanded && hasLarger(block))
    .sort((a, b) => a.domain.size - b.domain.size || a.size - b.size)
    .at(0);
}
