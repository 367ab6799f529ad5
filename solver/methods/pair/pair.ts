import { canonicalForm, type SetOrbit } from "../../engines/variational/lifting/canonical.js";
import { liftedGraph } from "../../engines/variational/lifting/graph.js";
import type { LiftedModel, Orbits } from "../../engines/variational/lifting/lift.js";
import { cycleCuts } from "../../engines/variational/polytope/cycle-cuts.js";
import { exchangeableCuts } from "../../engines/variational/polytope/exchangeable-cuts.js";
import type { Extension, Table, Tables } from "../../engines/variational/polytope/tables.js";
import { varianceCuts } from "../../engines/variational/polytope/variance-cuts.js";
import { type Atom, type Blocks, individualsOf } from "../../logic/symmetry/atoms.js";
import { getOrCreate } from "../../support/collections.js";
import { counted, TableTooLarge, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { sum, unproject } from "../../support/numeric.js";
import type { Method, Route } from "../method.js";
import {
  addEntropy,
  type CutFamily,
  newtonPrice,
  onBooleanNetwork,
  type OnOrbits,
  relax,
  type Relaxation,
  RELAXATION,
  relaxationPrice,
  tablesPrice,
} from "../relaxation.js";
import { entropyTerms, pairEntropy, type PairEntropy, tablesOf } from "./entropy.js";
import { crowdsOf, standIns } from "./owners.js";
import { type Triple, triplesOf } from "./triples.js";

/** Variance cuts span several blocks while their matrix has at most this many rows. */
const MOST_TYPES = 64;
/** The entries of the tables for one triple of individuals. */
const TRIPLE_ENTRIES = 3000;

/** What a tighter bound adds to the pair bound's polytope. */
interface Additions {
  readonly triples: readonly Triple[];
  readonly scopes?: readonly SetOrbit[];
  readonly families?: readonly CutFamily<unknown>[];
  readonly extension?: Extension;
}

/** TRW's concave problem with other tables and weights (docs/derivations.md). */
export function pairRelaxation(
  lifted: Orbits,
  { triples, scopes: more = [], families = [], extension }: Additions,
): { relaxation: Relaxation; entropy: Float64Array } {
  const { blocks } = lifted.graph;
  const bound = pairEntropy(lifted);
  checkedTables(bound);
  const terms = entropyTerms(bound);
  const scopes = terms.map(({ atoms }) => canonicalForm(blocks, atoms));
  const further = [
    ...scopes,
    ...more,
    ...triples.flatMap(({ xy, xz, yz }) =>
      [xy, [...xy, ...xz], [...xy, ...xz, ...yz]].map((atoms) => canonicalForm(blocks, atoms)),
    ),
  ];
  const cuts = [
    cycleCuts,
    exchangeableCuts,
    ...varianceFamilies(bound),
    ...triples.map((triple) => rowVariance(blocks, triple)),
    ...families,
  ];
  const relaxation = relax(
    lifted,
    liftedGraph(blocks, [...lifted.factors, ...further]),
    cuts,
    further,
    extension,
  );
  const entropy = new Float64Array(relaxation.polytope.entries.length);
  terms.forEach(({ weight }, i) => addEntropy(entropy, relaxation.tableOf(scopes[i]), weight));
  return { relaxation, entropy };
}

export const pairBound: OnOrbits = (lifted, settings) => {
  const { relaxation, entropy } = pairRelaxation(lifted, { triples: triplesOf(lifted) });
  return (weights, budget) => relaxation.solve(weights, entropy, settings, budget);
};

const onOrbits: Route<LiftedModel> = {
  ...RELAXATION,
  price(lifted) {
    checkArities(lifted);
    const triples = newtonPrice(TRIPLE_ENTRIES * triplesOf(lifted).length);
    return (
      relaxationPrice(lifted, true) + tablesPrice(checkedTables(pairEntropy(lifted))) + triples
    );
  },
  prepare(lifted, settings) {
    checkArities(lifted);
    return pairBound(lifted, settings);
  },
};

export const pair: Method = {
  kind: "upper",
  takes: ["optimizer", "maxIterations"],
  routes: [onOrbits, onBooleanNetwork(pairBound)],
};

export function checkArities({ graph, theory }: LiftedModel): void {
  const wide = graph.nodes.find(({ atoms }) => individualsOf(atoms).length > 2);
  if (!wide) return;
  const { name, at } = theory.model.predicates[wide.atoms[0].predicate];
  throw new UnsupportedError(
    `the pair bound covers atoms about at most two individuals, and ${name} has more; try ltrw-ce`,
    at,
  );
}

/** One family of variance cuts for each crowd of blocks, or for each block of a crowd too large. */
function varianceFamilies({ people, typeOf }: PairEntropy): CutFamily<unknown>[] {
  const { blocks } = people;
  const typesOf = (block: number): number => 2 ** standIns(people, [block]).flatMap(typeOf).length;
  const edges = new Set(people.edges.map(({ key }) => key));
  const linked = (b: number, c: number): boolean =>
    edges.has(canonicalForm(blocks, standIns(people, [b, c])).key);
  const complete = (crowd: readonly number[]): boolean =>
    sum(crowd.map(typesOf)) <= MOST_TYPES && crowd.every((b) => crowd.every((c) => linked(b, c)));
  const crowds = crowdsOf(people, people.edges).flatMap((crowd) =>
    complete(crowd) ? [crowd] : crowd.map((block) => [block]).filter(complete),
  );

  return crowds.map((crowd) => (_, tables) => {
    const known = new Map<string, Table>();
    const entry = (chosen: readonly number[], config: number): number =>
      getOrCreate(known, chosen.join(), () =>
        tableInOrder(
          blocks,
          tables,
          standIns(
            people,
            chosen.map((i) => crowd[i]),
          ).flatMap(typeOf),
        ),
      )[config];
    const types = crowd.map(typesOf);
    return varianceCuts({
      sizes: crowd.map((block) => blocks[block].size),
      types,
      single: (b, t) => entry([b], t),
      pair: (b, t, c, s) => entry([b, c], t + s * types[b]),
    });
  });
}

/** Variance cuts on how many y have each value of B_xy, for one x. */
function rowVariance(blocks: Blocks, { size, xy, xz }: Triple): CutFamily<unknown> {
  return (_, tables) => {
    const [one, two] = [xy, [...xy, ...xz]].map((atoms) => tableInOrder(blocks, tables, atoms));
    return varianceCuts({
      sizes: [size - 1],
      types: [one.length],
      single: (_b, t) => one[t],
      pair: (_b, t, _c, s) => two[t + s * one.length],
    });
  };
}

/** The table of some atoms, with bit i of a configuration for the ith of them as they are given. */
function tableInOrder(blocks: Blocks, { tableOf }: Tables, atoms: readonly Atom[]): Table {
  const form = canonicalForm(blocks, atoms);
  const table = tableOf(form);
  return table.map((_, config) => table[unproject(config, form.positions)]);
}

/** The number of atoms of each table, if they are within the limits. A Newton step factorises each densely. */
export function checkedTables(bound: PairEntropy): number[] {
  const tables = tablesOf(bound).map(({ length }) => length);
  const tooLarge = (needs: string, limit: string | number): UnsupportedError =>
    new TableTooLarge(
      `the pair bound needs ${needs}, past the limit of ${limit}; try ltrw-ce, or fewer predicates or named individuals`,
    );
  const widest = tables.reduce((a, b) => Math.max(a, b), 0);
  if (widest > LIMITS.pairAtoms) {
    throw tooLarge(`a table over ${counted(widest, "atom")}`, LIMITS.pairAtoms);
  }
  const totals = [
    ["table value", sum(tables.map((atoms) => 2 ** atoms)), LIMITS.pairEntries],
    ["multiplication", sum(tables.map((atoms) => 8 ** atoms / 6)), LIMITS.newtonStepCost],
  ] as const;
  for (const [noun, needs, limit] of totals) {
    if (needs > limit) throw tooLarge(counted(needs, noun), counted(limit, noun));
  }
  return tables;
}
