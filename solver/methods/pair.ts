import { disjointSets, groupBy, lookUp } from "../collections.js";
import { counted, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Atom, blockOf, individualsOf } from "../lifting/atoms.js";
import { type CanonicalForm, canonicalForm, type SetOrbit } from "../lifting/canonical.js";
import { type LiftedGraph, liftedGraph } from "../lifting/graph.js";
import { atomsByIndividuals, representatives } from "../lifting/individuals.js";
import type { LiftedModel } from "../lifting/lift.js";
import { sum } from "../numeric.js";
import { cycleCuts } from "../polytope/cycle-cuts.js";
import { exchangeableCuts } from "../polytope/exchangeable-cuts.js";
import type { Tables } from "../polytope/tables.js";
import { varianceCuts } from "../polytope/variance-cuts.js";
import { entropyWeights, mostUniformEdgeAppearance } from "../trees/edge-appearance.js";
import type { Prepare } from "./method.js";
import { addEntropy, type CutFamily, relax } from "./relaxation.js";

/** The predicate of the stand-in atom for a whole U_x, in the graph of individuals. */
const TYPE = -1;
/** Variance cuts span several blocks while their matrix has at most this many rows. */
const MOST_TYPES = 64;

/**
 * The pair bound, derived in docs/derivations.md. With U_x the atoms about x alone and B_xy those
 * about exactly x and y,
 *
 *     H(all) ≤ TRW entropy of the U's on the graph of individuals + Σ H(B_xy | U_x, U_y).
 */
export const pairBound: Prepare = (lifted, { optimizer, maxIterations, effort }) => {
  const { graph, factors } = lifted;
  const { blocks } = graph;
  const { about } = atomsByIndividuals(graph);
  const U = (owner: Atom): Atom[] => (owner.predicate === TYPE ? about(owner.args) : [owner]);
  const pairs = linkedPairs(lifted).map((orbit) => {
    const { atoms: owners, size } = orbit;
    const types = owners.flatMap(U);
    const B = owners.every(({ predicate }) => predicate === TYPE)
      ? about(individualsOf(owners))
      : [];
    return { orbit, size, types, B };
  });
  const owners = ownersOf(graph.nodes.map(({ atoms }) => atoms[0])).filter(
    (owner) => U(owner).length > 0,
  );
  checkSize(
    [
      ...owners.map((owner) => U(owner).length),
      ...pairs.map(({ types, B }) => types.length + B.length),
    ],
    effort,
  );

  const typedPairs = pairs.filter(({ orbit }) => orbit.atoms.every((owner) => U(owner).length > 0));
  const people = liftedGraph(blocks, [
    ...owners.map((owner) => canonicalForm(blocks, [owner])),
    ...typedPairs.map(({ orbit }) => orbit),
  ]);
  const tree = entropyWeights(people, mostUniformEdgeAppearance(people));
  const terms = [
    ...people.nodes.map(({ atoms }, node) => ({
      atoms: atoms.flatMap(U),
      weight: tree.nodes[node],
    })),
    ...people.edges.map(({ atoms }, edge) => ({
      atoms: atoms.flatMap(U),
      weight: tree.edges[edge],
    })),
    ...pairs
      .filter(({ B }) => B.length > 0)
      .flatMap(({ size, types, B }) => [
        { atoms: [...types, ...B], weight: size },
        { atoms: types, weight: -size },
      ]),
  ].flatMap(({ atoms, weight }) =>
    atoms.length > 0 ? [{ scope: canonicalForm(blocks, atoms), weight }] : [],
  );

  const scopes = terms.map(({ scope }) => scope);
  const families = [cycleCuts, exchangeableCuts, ...varianceFamilies(people, U)];
  const relaxation = relax(lifted, liftedGraph(blocks, [...factors, ...scopes]), families, scopes);
  const entropy = new Float64Array(relaxation.polytope.entries.length);
  for (const { scope, weight } of terms) addEntropy(entropy, relaxation.tableOf(scope), weight);
  return (weights) =>
    relaxation.toInference(
      optimizer(relaxation.polytope, relaxation.objective(weights, entropy), maxIterations),
    );
};

/** The individuals that atoms are about, as stand-ins. An atom without arguments is its own. */
function ownersOf(atoms: readonly Atom[]): Atom[] {
  const standIns = [...new Set(atoms.flatMap(({ args }) => args))].map((x) => ({
    predicate: TYPE,
    args: [x],
  }));
  return [...standIns, ...atoms.filter(({ args }) => args.length === 0)];
}

/**
 * The orbits of pairs that share a scope. Blocks of several members that such pairs connect also get
 * all their other pairs, which the variance cuts need.
 */
function linkedPairs({ graph, factors, theory }: LiftedModel): SetOrbit[] {
  const { blocks } = graph;
  const wide = graph.nodes.find(({ atoms }) => individualsOf(atoms).length > 2);
  if (wide) {
    const { name, at } = theory.model.predicates[wide.atoms[0].predicate];
    throw new UnsupportedError(
      `the pair bound covers atoms about at most two individuals, and ${name} has more; try ltrw-ce`,
      at,
    );
  }
  const pairs = new Map<string, SetOrbit>();
  const add = (a: Atom, b: Atom): void => {
    const orbit = canonicalForm(blocks, [a, b]);
    pairs.set(orbit.key, orbit);
  };
  for (const { atoms } of factors)
    ownersOf(atoms).forEach((a, i, owners) => owners.slice(i + 1).forEach((b) => add(a, b)));

  for (const group of crowdedGroups(graph, [...pairs.values()])) {
    if (group.length > MOST_TYPES / 2) continue;
    group.forEach((b, i) =>
      group.slice(i).forEach((c) => {
        const [x, y] = representatives(graph, [b, c]);
        add({ predicate: TYPE, args: [x] }, { predicate: TYPE, args: [y] });
      }),
    );
  }
  return [...pairs.values()];
}

/** Blocks of several members, grouped by the pairs that connect them. */
function crowdedGroups({ blocks }: LiftedGraph, pairs: readonly SetOrbit[]): number[][] {
  const links = pairs
    .map(({ atoms }) => individualsOf(atoms).map((x) => blockOf(blocks, x)))
    .filter((ends) => ends.length === 2 && ends.every((block) => blocks[block].size > 1));
  const sets = disjointSets(blocks.length);
  for (const [a, b] of links) sets.union(a, b);
  return [...groupBy(new Set(links.flat()), (block) => sets.find(block)).values()];
}

/** One family of variance cuts for each group of blocks, or for each block of a group too large. */
function varianceFamilies(people: LiftedGraph, U: (owner: Atom) => Atom[]): CutFamily[] {
  const { blocks } = people;
  const standIns = (chosen: readonly number[]): Atom[] =>
    representatives(people, chosen).map((x) => ({ predicate: TYPE, args: [x] }));
  const typesOf = (block: number): number => 2 ** standIns([block]).flatMap(U).length;
  const edges = new Set(people.edges.map(({ key }) => key));
  const complete = (group: readonly number[]): boolean =>
    sum(group.map(typesOf)) <= MOST_TYPES &&
    group.every((b) => group.every((c) => edges.has(canonicalForm(blocks, standIns([b, c])).key)));
  const groups = crowdedGroups(people, people.edges).flatMap((group) =>
    complete(group) ? [group] : group.map((block) => [block]).filter(complete),
  );

  return groups.map((group) => (_, { tableOf }: Tables) => {
    const forms = new Map<string, CanonicalForm>();
    for (const chosen of [
      ...group.map((b) => [b]),
      ...group.flatMap((b) => group.map((c) => [b, c])),
    ]) {
      forms.set(chosen.join(), canonicalForm(blocks, standIns(chosen).flatMap(U)));
    }
    const entry = (chosen: readonly number[], config: number): number => {
      const form = lookUp(forms, chosen.map((i) => group[i]).join());
      return tableOf(form)[
        sum(form.positions.map((position, i) => ((config >> i) & 1) << position))
      ];
    };
    const types = group.map(typesOf);
    return varianceCuts({
      sizes: group.map((block) => blocks[block].size),
      types,
      single: (b, t) => entry([b], t),
      pair: (b, t, c, s) => entry([b, c], t + s * types[b]),
    });
  });
}

/** `tables` holds the number of atoms of each. A Newton step factorises every table densely. */
function checkSize(tables: readonly number[], effort: number): void {
  const refuse = (needs: number, limit: number, noun: string): void => {
    if (needs <= limit) return;
    throw new UnsupportedError(
      `the pair bound needs ${counted(needs, noun)}, past the limit of ${counted(limit, noun)}; try ltrw-ce, or fewer predicates or named individuals`,
    );
  };
  const widest = tables.reduce((a, b) => Math.max(a, b), 0);
  if (widest > LIMITS.pairAtoms) {
    throw new UnsupportedError(
      `the pair bound needs a table over ${counted(widest, "atom")}, past the limit of ${LIMITS.pairAtoms}; try ltrw-ce, or fewer predicates`,
    );
  }
  refuse(sum(tables.map((atoms) => 2 ** atoms)), effort * LIMITS.pairEntries, "table value");
  refuse(
    sum(tables.map((atoms) => 8 ** atoms / 6)),
    effort * LIMITS.newtonStepCost,
    "multiplication",
  );
}
