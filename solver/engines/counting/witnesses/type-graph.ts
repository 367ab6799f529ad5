import { getOrCreate, groupBy } from "../../../support/collections.js";
import { logSumExp, maximum, range, sum } from "../../../support/numeric.js";
import { logCompositions } from "../pairs/count-space.js";
import type { Joint, Joints } from "../pairs/joints.js";
import { copiesOf, type Counter, type Sizes } from "../problem.js";
import { DEAD, States } from "../series.js";

/** Some configurations of a joint that add the same to every counter. */
export interface LinkChoice {
  /** What it adds to the counters of the individual at hand, to those of its partner, and to the global ones. */
  readonly own: number;
  readonly partner: number;
  readonly global: number;
  readonly logWeight: number;
  readonly joint: Joint;
  readonly configs: readonly number[];
  readonly scores: Float64Array;
  /** The result: how many individuals or pairs are expected to make it. */
  uses: number;
}

/** A 1-type within one subdomain: the values of an individual's unary atoms that occur in tables about pairs. */
export interface OneType {
  readonly unit: number;
  readonly states: States;
  /** The state of its counters before any link. */
  readonly start: number;
  /** For each state in which it can end: the choices of its own atoms that agree with its counts. */
  readonly endings: (state: number) => readonly LinkChoice[];
  /** By the partner's 1-type. Undefined where no table joins the two. */
  readonly links: (readonly LinkChoice[] | undefined)[];
}

/** The individuals of one 1-type (`role` indexes `roles`) and counter state. Only their number matters. */
export interface Bin {
  readonly role: number;
  readonly state: number;
}

export interface TypeGraph {
  readonly roles: readonly OneType[];
  /** In the order in which their members are removed. A link can only move someone to an earlier bin. */
  readonly bins: readonly Bin[];
  /** By 1-type: the log of the most that its own atoms can weigh. */
  readonly ceilings: readonly number[];
  readonly global: States;
  readonly globalStart: number;
  /** Every choice that has been made so far. Those of `endings` are added on first use. */
  readonly choices: readonly LinkChoice[];
}

/** Sorts the individuals of a problem about pairs by what their links can still do. */
export function typeGraphOf(
  { units, links, endsOf }: Joints,
  counters: readonly Counter[],
  sizes?: Sizes,
): TypeGraph {
  const global = new States(counters.filter(({ variables }) => variables.length === 0));
  const statesOf = units.map(
    ({ ends }) => new States(counters.filter(({ variables }) => variables[0] === ends[0])),
  );
  const choices: LinkChoice[] = [];

  function choicesOf(
    joint: Joint,
    scores: Float64Array,
    configs: number[],
    effectOf: (config: number) => number[],
  ): LinkChoice[] {
    const possible = configs
      .filter((config) => scores[config] > -Infinity)
      .map((config) => ({ config, effect: effectOf(config) }))
      .filter(({ effect }) => !effect.includes(DEAD));
    return [...groupBy(possible, ({ effect }) => effect.join()).values()].map((same) => {
      const [own, partner, global] = same[0].effect;
      const configs = same.map(({ config }) => config);
      const logWeight = logSumExp(configs.map((config) => scores[config]));
      return choices[
        choices.push({ own, partner, global, logWeight, joint, configs, scores, uses: 0 }) - 1
      ];
    });
  }

  const roles = units.flatMap((joint, unit) => {
    const [scores, states] = [joint.scores(sizes), statesOf[unit]];
    const [toOwn, toGlobal] = [adder(states, joint, 0), adder(global, joint)];
    const agrees = (state: number, config: number): boolean =>
      state !== DEAD &&
      states.counters.every(({ head }, i) => {
        const value =
          typeof head === "boolean" ? head : ((config >> joint.bitOf(head, [0])) & 1) === 1;
        return states.passes(state, i) === value;
      });
    return range(joint.entries >> joint.inner).flatMap((type) => {
      const configs = innerConfigs(joint, type).filter((config) => scores[config] > -Infinity);
      const known = new Map<number, LinkChoice[]>();
      const endings = (state: number): LinkChoice[] =>
        getOrCreate(known, state, () => {
          const fitting = configs.filter((config) =>
            agrees(states.add(state, toOwn(config)), config),
          );
          return choicesOf(joint, scores, fitting, (config) => [0, 0, toGlobal(config)]);
        });
      const own: (LinkChoice[] | undefined)[] = [];
      return configs.length > 0
        ? { unit, type, states, start: startOf(states, sizes), endings, links: own }
        : [];
    });
  });

  for (const joint of links) {
    const [ends, scores] = [endsOf(joint), joint.scores(sizes)];
    const toEnds = ends.map((unit, end) => adder(statesOf[unit], joint, end));
    const toGlobal = adder(global, joint);
    const firstTypes = units[ends[0]].entries >> units[ends[0]].inner;
    for (const side of ends[0] === ends[1] ? [0] : [0, 1]) {
      for (const role of roles.filter(({ unit }) => unit === ends[side])) {
        roles.forEach((partner, p) => {
          if (partner.unit !== ends[1 - side]) return;
          const [first, second] = side === 0 ? [role, partner] : [partner, role];
          const configs = innerConfigs(joint, first.type + firstTypes * second.type);
          role.links[p] = choicesOf(joint, scores, configs, (config) => [
            toEnds[side](config),
            toEnds[1 - side](config),
            toGlobal(config),
          ]);
        });
      }
    }
  }

  const bins = roles.flatMap((_, role) =>
    liveStates(roles, role).map((state) => ({ role, state })),
  );
  const ceilings = roles.map(({ endings }, r) =>
    maximum(
      bins.flatMap(({ role, state }) =>
        role === r ? logSumExp(endings(state).map(({ logWeight }) => logWeight)) : [],
      ),
    ),
  );
  return {
    roles,
    bins: inOrder(bins, roles, units),
    ceilings,
    global,
    globalStart: startOf(global, sizes),
    choices,
  };
}

function innerConfigs({ inner }: Joint, types: number): number[] {
  return range(2 ** inner).map((config) => (types << inner) + config);
}

/** What the terms without a literal add. */
function startOf(states: States, sizes?: Sizes): number {
  return states.counters.reduce((state, counter, i) => {
    const certain = counter.terms.filter(({ literal }) => !literal);
    return states.add(
      state,
      states.of(i, sum(certain.map((term) => term.amount * copiesOf(counter, term, sizes)))),
    );
  }, 0);
}

/** What each configuration of a joint adds to some counters: those of the individual at one end, or the global ones. */
function adder(states: States, joint: Joint, end?: number): (config: number) => number {
  const increments = states.counters.flatMap(({ variables, terms }, i) =>
    terms.flatMap(({ bound, literal, amount }) => {
      const blocks = [...variables, ...bound];
      const sides = joint
        .sides(range(blocks.length), blocks)
        .filter((side) => end === undefined || side[end] === 0);
      if (!literal) return [];
      return sides.map((side) => ({
        bit: joint.bitOf(literal, side),
        value: Number(literal.value),
        increment: states.of(i, amount),
      }));
    }),
  );
  return (config) =>
    increments.reduce(
      (state, { bit, value, increment }) =>
        ((config >> bit) & 1) === value ? states.add(state, increment) : state,
      0,
    );
}

/** The counter states that links can bring a 1-type to, and from which its counters can still be satisfied. */
function liveStates(roles: readonly OneType[], role: number): number[] {
  const { states, start, endings } = roles[role];
  const increments = new Set(
    roles.flatMap(({ links }) => (links[role] ?? []).map(({ partner }) => partner)),
  );
  const next = (state: number): number[] =>
    [...increments].map((increment) => states.add(state, increment));
  const reached = new Set([start]);
  for (const state of reached) for (const later of next(state)) reached.add(later);
  reached.delete(DEAD);
  const live = new Set<number>();
  for (const state of [...reached].sort((a, b) => b - a)) {
    if (endings(state).length > 0 || next(state).some((later) => live.has(later))) live.add(state);
  }
  return [...live];
}

/**
 * Bins with the most witnesses go first, which keeps the bins in between nearly empty: a matching never has more
 * than one half-done pair. Of two domains, the one with fewer ways to fill its bins is kept for last.
 */
function inOrder(bins: readonly Bin[], roles: readonly OneType[], units: readonly Joint[]): Bin[] {
  const domainOf = ({ role }: Bin): { size: number } => units[roles[role].unit].ends[0].domain;
  const logFillings = (own: readonly Bin[]): number =>
    logCompositions(domainOf(own[0]).size, own.length);
  return [...groupBy(bins, domainOf).values()]
    .sort((a, b) => logFillings(b) - logFillings(a))
    .flatMap((own) => own.sort((a, b) => b.state - a.state));
}
