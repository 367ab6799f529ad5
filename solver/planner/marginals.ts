import { placeIn } from "../engines/bitset/population.js";
import type { Grounded } from "../engines/network/grounded.js";
import { constantAtom, type LiftedModel } from "../engines/variational/lifting/lift.js";
import { atomKey, atomOrbit } from "../logic/symmetry/atoms.js";
import { blockAtom, type BlockTheory } from "../logic/symmetry/blocks.js";
import type { MemberAtom } from "../logic/theory/domains.js";
import type { Finding, Spread } from "../methods/method.js";
import { getOrCreate, memoize } from "../support/collections.js";
import { sum } from "../support/numeric.js";
import type { PartJob, PieceJob } from "./job.js";

export interface Marginal {
  readonly probability: number;
  /** 0 if it is exact, a standard error if it is sampled, and otherwise null. */
  readonly error: number | null;
}

/** How a task reads the findings that a job holds. */
export interface Reader<M extends Marginal> {
  /** An atom that needs no inference. */
  certain(probability: number): M;
  /** The mean over some places of a piece; undefined if the job has no finding of its own. */
  read(job: PieceJob, places: readonly number[]): M | undefined;
  /** Where a part has an answer from its orbits, and one from its network or its population. */
  choose(onOrbits: M, onNetwork: M): M;
}

/** The mean of a finding's marginals over some places. */
export function meanOf(
  finding: Finding,
  isExact: boolean,
  places: readonly number[],
): Marginal & Partial<Omit<Spread, "error">> {
  let total = 0;
  for (const place of places) total += finding.marginals?.[place] ?? NaN;
  const probability = Math.min(1, total / places.length);
  return {
    probability,
    ...(finding.spread?.(places) ?? { error: isExact ? 0 : null }),
  };
}

/** The marginal of an atom's orbit. Undefined if some piece that it needs has no answer. */
export function marginalOf<M extends Marginal>(
  job: PartJob,
  atom: MemberAtom,
  reader: Reader<M>,
): M | undefined {
  const { split } = job;
  if (job.onSentence.some(({ finding }) => finding)) {
    return onOrbits(job, job.piece.sentence()?.lifted, atom, reader);
  }
  const own = job.onPopulation.some(({ finding }) => finding)
    ? onPopulation(job, atom, reader)
    : onOrbits(job, job.orbits, atom, reader);
  if (split && "parts" in split) {
    const below = marginalOf(job.pieces[split.partOf(atom)] as PartJob, atom, reader);
    return own && below ? reader.choose(below, own) : (own ?? below);
  }
  const below = split && onNetwork(job, split, atom, reader);
  return own && below ? reader.choose(own, below) : (own ?? below);
}

function onPopulation<M extends Marginal>(
  job: PartJob,
  atom: MemberAtom,
  reader: Reader<M>,
): M | undefined {
  const at = placeIn(job.piece.population, atom);
  return typeof at === "number" ? reader.certain(at) : reader.read(job, [at.place]);
}

function onOrbits<M extends Marginal>(
  job: PartJob,
  orbits: LiftedModel | undefined,
  member: MemberAtom,
  reader: Reader<M>,
): M | undefined {
  if (!orbits) return undefined;
  const { theory, graph } = orbits;
  const atom = blockAtom(theory, member);
  const node = graph.nodeOf(atom);
  return node === undefined ? reader.certain(constantAtom(theory, atom)) : reader.read(job, [node]);
}

/**
 * All atoms of an orbit have one true marginal, but an approximation on the network can break that
 * symmetry, as one matching does. Their mean is never further from the truth than they are on average.
 */
function onNetwork<M extends Marginal>(
  job: PartJob,
  grounded: Grounded,
  atom: MemberAtom,
  reader: Reader<M>,
): M | undefined {
  const at = grounded.locate(atom);
  if (typeof at === "number") return reader.certain(at);
  const alone = reader.read(job.pieces[at.component], [at.place]);
  if (!alone || alone.error === 0 || job.piece.theory.model.tables) return alone;
  const theory = job.piece.blocks();
  const orbit = orbitOf(theory, atom);
  if (orbit.size === 1) return alone;
  return getOrCreate(meansOf(job), orbit.key, () => {
    const places = getOrCreate(orbitsOf(grounded), atom.predicate, () =>
      placesByOrbit(theory, grounded, atom.predicate),
    ).get(orbit.key);
    const terms = [...(places ?? [])].flatMap(([component, own]) => {
      const marginal = reader.read(job.pieces[component], own);
      return marginal
        ? { marginal, atoms: own.length * grounded.components[component].copies }
        : [];
    });
    return terms.length > 0 ? weightedMean(terms) : alone;
  }) as M;
}

/** By orbit: the marginals that have been read from a job. A job has one reader, once its work has ended. */
const meansOf = memoize<PartJob, Map<string, Marginal>>(() => new Map());

/** By predicate, orbit and component: the places of the atoms. */
const orbitsOf = memoize<Grounded, Map<number, Map<string, Map<number, number[]>>>>(
  () => new Map(),
);

function orbitOf(theory: BlockTheory, member: MemberAtom): { key: string; size: number } {
  const { atom, size } = atomOrbit(theory.blocks, blockAtom(theory, member));
  return { key: atomKey(atom), size };
}

function placesByOrbit(
  theory: BlockTheory,
  grounded: Grounded,
  predicate: number,
): Map<string, Map<number, number[]>> {
  const orbits = new Map<string, Map<number, number[]>>();
  for (const atom of grounded.atomsOf(predicate)) {
    const at = grounded.locate(atom);
    if (typeof at === "number") continue;
    const { key, size } = orbitOf(theory, atom);
    if (size === 1) continue;
    const byComponent = getOrCreate(orbits, key, () => new Map<number, number[]>());
    getOrCreate(byComponent, at.component, () => []).push(at.place);
  }
  return orbits;
}

/** All else that is known of the mean is that of its least sure term. */
function weightedMean<M extends Marginal>(terms: readonly { marginal: M; atoms: number }[]): M {
  const all = sum(terms.map(({ atoms }) => atoms));
  const mean = (value: (marginal: M) => number): number =>
    sum(terms.map(({ marginal, atoms }) => (value(marginal) * atoms) / all));
  const unsure = ({ marginal }: (typeof terms)[number]): number => marginal.error ?? Infinity;
  const { marginal } = terms.reduce((a, b) => (unsure(b) > unsure(a) ? b : a));
  // Components with one seed make the same errors, so these do not average out.
  const error = marginal.error === null ? null : mean(({ error }) => error ?? 0);
  return { ...marginal, probability: mean(({ probability }) => probability), error };
}
