import { getOrCreate, groupBy, lookUp } from "../../../support/collections.js";
import { project, range, sum } from "../../../support/numeric.js";
import {
  entryOf,
  type FactorTable,
  instances,
  type LiftedAtom,
  type Problem,
  type Sizes,
  type Subdomain,
  usedVariables,
} from "../problem.js";

/**
 * One table over the atoms of an individual, or of two. A configuration packs, from the lowest bit, the `inner` atoms,
 * which no other joint has, and each individual's 1-type: its unary atoms that occur in tables about pairs.
 */
export class Joint {
  readonly #terms: {
    table: FactorTable;
    variables: Subdomain[];
    bits: number[];
    entries: number[];
  }[] = [];

  /** `keys` are its atoms, in the order of their bits. */
  constructor(
    readonly ends: readonly Subdomain[],
    readonly inner: number,
    private readonly keys: readonly string[],
  ) {}

  get entries(): number {
    return 2 ** this.keys.length;
  }

  /** The steps of its scores. */
  get cost(): number {
    return 8 * this.entries * (this.#terms.length + 4);
  }

  /** The ways to match its ends with some variables. Two members of one subdomain can stand either way round. */
  sides(variables: readonly number[], blocks: readonly Subdomain[]): number[][] {
    const orders = variables.length === 2 ? [variables, variables.toReversed()] : [variables];
    return orders
      .filter(
        (order) =>
          order.length === this.ends.length &&
          order.every((v, end) => blocks[v] === this.ends[end]),
      )
      .map((order) => [...order]);
  }

  /** `side` has the variable at each end. */
  bitOf(atom: LiftedAtom, side: readonly number[]): number {
    return this.keys.indexOf(keyAt(atom, side));
  }

  include(table: FactorTable): void {
    const used = usedVariables(table);
    const idle = table.variables.filter((_, variable) => !used.includes(variable));
    const entries = range(2 ** table.atoms.length).map((config) => entryOf(table, config));
    for (const side of this.sides(used, table.variables)) {
      const bits = table.atoms.map((atom) => this.bitOf(atom, side));
      this.#terms.push({ table, variables: [...this.ends, ...idle], bits, entries });
    }
  }

  /** By configuration. */
  scores(sizes?: Sizes): Float64Array {
    const scores = new Float64Array(this.entries);
    for (const { table, variables, bits, entries } of this.#terms) {
      const copies = instances(variables, sizes, this.ends.length);
      const own = entries.map((entry) => copies * table.source.scores[entry]);
      if (copies === 0 || own.every((score) => score === 0)) continue;
      for (let config = 0; config < scores.length; config++) {
        scores[config] += own[project(config, bits)];
      }
    }
    return scores;
  }

  /** Takes the expected number of individuals, or of pairs, with each configuration. */
  credit(expected: Float64Array, sizes: Sizes): void {
    for (const { table, variables, bits, entries } of this.#terms) {
      const copies = instances(variables, sizes, this.ends.length);
      expected.forEach(
        (own, config) => (table.source.uses[entries[project(config, bits)]] += copies * own),
      );
    }
  }
}

const keyOf = (relation: string, ends: readonly number[]): string => `${relation} ${ends.join()}`;

function keyAt({ relation, args }: LiftedAtom, side: readonly number[]): string {
  const ends = args.map((variable) => side.indexOf(variable));
  return keyOf(relation, ends);
}

/** A problem about pairs: a joint (unit) for each subdomain, and one (link) for each two that a table joins. */
export interface Joints {
  readonly units: readonly Joint[];
  readonly links: readonly Joint[];
  /** The places of a link's ends among the units. */
  readonly endsOf: (link: Joint) => [number, number];
  readonly entries: number;
  readonly cost: number;
}

export function jointsOf({ tables }: Problem): Joints {
  const numbers = new Map<Subdomain, number>();
  const numberOf = (block: Subdomain): number => getOrCreate(numbers, block, () => numbers.size);
  const endsIn = (table: FactorTable): Subdomain[] =>
    usedVariables(table)
      .map((variable) => table.variables[variable])
      .sort((a, b) => numberOf(a) - numberOf(b));
  const groups = [...groupBy(tables, (table) => endsIn(table).map(numberOf).join()).values()];
  const [single, double] = [1, 2].map((count) =>
    groups.filter(([first]) => endsIn(first).length === count),
  );
  const tying = new Set(
    double.flat().flatMap(({ atoms }) => atoms.map(({ relation }) => relation)),
  );
  const types = new Map<Subdomain, string[]>();

  const units = single.map((own) => {
    const [block] = endsIn(own[0]);
    const relations = [
      ...new Set(own.flatMap(({ atoms }) => atoms.map(({ relation }) => relation))),
    ];
    const [inner, type] = [false, true].map((ties) =>
      relations.filter((relation) => tying.has(relation) === ties),
    );
    types.set(block, type);
    return filled(
      new Joint(
        [block],
        inner.length,
        [...inner, ...type].map((relation) => keyOf(relation, [0])),
      ),
      own,
    );
  });
  // The members of some subdomains have no atoms of their own.
  for (const block of numbers.keys()) if (!types.has(block)) units.push(new Joint([block], 0, []));

  const links = double.map((own) => {
    const ends = endsIn(own[0]);
    const bare = new Joint(ends, 0, []);
    const keys = own.flatMap(({ atoms, variables }) =>
      atoms
        .filter(({ args }) => args.length === 2)
        .flatMap((atom) => bare.sides(atom.args, variables).map((side) => keyAt(atom, side))),
    );
    const inner = [...new Set(keys)];
    const typed = ends.flatMap((block, end) =>
      (types.get(block) ?? []).map((relation) => keyOf(relation, [end])),
    );
    return filled(new Joint(ends, inner.length, [...inner, ...typed]), own);
  });
  const places = new Map(units.map(({ ends }, place) => [ends[0], place]));
  const all = [...units, ...links];
  return {
    units,
    links,
    endsOf: ({ ends }) => [lookUp(places, ends[0]), lookUp(places, ends[1])],
    entries: sum(all.map(({ entries }) => entries)),
    cost: sum(all.map(({ cost }) => cost)),
  };
}

function filled(joint: Joint, tables: readonly FactorTable[]): Joint {
  for (const table of tables) joint.include(table);
  return joint;
}
