import { type Atom, individualsOf } from "../../../logic/symmetry/atoms.js";
import { getOrCreate, groupBy } from "../../../support/collections.js";
import { maximum, range, sum } from "../../../support/numeric.js";
import type { Factor } from "../lifting/factors.js";
import type { Orbits } from "../lifting/lift.js";
import { scoreTable } from "../polytope/regions.js";
import { type BlockGraph, blockGraphsOf } from "./block-graph.js";
import { pairsAmong } from "./motifs.js";

/** A penalty of more nats is a candidate, and it is made hard if that costs the bound less than the second. */
const [HEAVY, NEGLIGIBLE] = [15, 1e-7];

/** Configurations of some factors that may be forbidden, and how far log Z can fall by that. */
interface Ban {
  readonly banned: ReadonlyMap<Factor, (config: number) => boolean>;
  readonly excess: number;
}

/**
 * The model with hard formulas in place of heavy penalties that one change always lifts, which leaves far fewer types
 * and motifs. Its log Z is at most `excess` below the given one's (docs/derivations.md). A caller that passes the
 * same `variants` each time gets the same object for the same hard formulas.
 */
export function hardened(
  given: Orbits,
  weights: readonly number[],
  variants = new Map<string, Orbits>(),
): { orbits: Orbits; excess: number } {
  let [orbits, excess] = [given, 0];
  function apply(ban: Ban | undefined): void {
    if (!ban || !(ban.excess <= NEGLIGIBLE)) return;
    const factors = orbits.factors.map((factor) => {
      const isBanned = ban.banned.get(factor);
      return isBanned
        ? {
            ...factor,
            allowed: range(2 ** factor.atoms.length).map(
              (config) => !isBanned(config) && factor.allowed?.[config] !== false,
            ),
          }
        : factor;
    });
    orbits = getOrCreate(
      variants,
      factors.map(({ allowed }) => allowed?.map(Number).join("")).join(),
      () => ({ ...orbits, factors }),
    );
    excess += ban.excess;
  }
  given.factors.forEach((_, f) => apply(heavyTypes(orbits, orbits.factors[f], weights)));
  blockGraphsOf(given).forEach((_, s) =>
    apply(heavyMotifs(orbits, blockGraphsOf(orbits)[s], weights)),
  );
  return { orbits, excess };
}

function rangeOf(scores: readonly number[]): number {
  const finite = scores.filter(Number.isFinite);
  return maximum(finite) + maximum(finite.map((score) => -score));
}

/** The configurations of a factor about one individual that are far worse than they are with one atom flipped. */
function heavyTypes(
  { factors, graph }: Orbits,
  factor: Factor,
  weights: readonly number[],
): Ban | undefined {
  if (
    factor.allowed ||
    factor.atoms.some((atom) => atom.args.length === 0) ||
    individualsOf(factor.atoms).length !== 1
  ) {
    return undefined;
  }
  const scores = scoreTable(factor, weights).map((score) => score / factor.size);
  const heavy = range(scores.length).filter((config) => scores[config] < maximum(scores) - HEAVY);
  if (heavy.length === 0) return undefined;
  const excesses = factor.atoms.map((atom, bit) => {
    const costs = factors.map((other) => {
      const places = other.atoms.filter((own) => graph.nodeOf(own) === graph.nodeOf(atom)).length;
      if (other === factor || places === 0) return 0;
      return other.allowed
        ? Infinity
        : (rangeOf(scoreTable(other, weights)) * places) / factor.size;
    });
    const loss = maximum(
      heavy.map((config) =>
        heavy.includes(config ^ (1 << bit))
          ? Infinity
          : scores[config] - scores[config ^ (1 << bit)],
      ),
    );
    return factor.size * Math.exp(sum(costs) + loss);
  });
  return {
    banned: new Map([[factor, (config) => heavy.includes(config)]]),
    excess: Math.min(...excesses),
  };
}

/** The factors about three members or more that are far worse where all their atoms are true. */
function heavyMotifs(
  { factors }: Orbits,
  blockGraph: BlockGraph,
  weights: readonly number[],
): Ban | undefined {
  const linked = factors.filter(({ atoms }) => linksIn(blockGraph, atoms).length > 0);
  const penaltyOf = (factor: Factor): number => {
    const scores = scoreTable(factor, weights);
    return (maximum(scores.slice(0, -1)) - scores[scores.length - 1]) / factor.size;
  };
  const heavy = linked.filter(
    (factor) =>
      individualsOf(factor.atoms).length > 2 &&
      blockGraph.covers(factor.atoms) &&
      penaltyOf(factor) > HEAVY &&
      penaltyOf(factor) < Infinity,
  );
  const canEmpty = ({ atoms, allowed = [] }: Factor): boolean =>
    linksIn(blockGraph, atoms).every((bits) =>
      allowed.every((is, config) => !is || allowed[config & ~bits]),
    );
  if (heavy.length === 0 || !linked.every(canEmpty)) return undefined;

  // The most that emptying one link can cost, the heavy penalties aside.
  const pairs = pairsAmong(blockGraph.members);
  const costs = linked.map((factor) => {
    const scores = scoreTable(factor, weights).slice(0, heavy.includes(factor) ? -1 : undefined);
    return (rangeOf(scores) * linksIn(blockGraph, factor.atoms).length) / pairs;
  });
  const excess =
    pairs * blockGraph.mirror.length * Math.exp(sum(costs) - Math.min(...heavy.map(penaltyOf)));
  return {
    banned: new Map(
      heavy.map((factor) => [factor, (config: number) => config === 2 ** factor.atoms.length - 1]),
    ),
    excess,
  };
}

/** The block graph's atoms among some, as one set of bits for each pair. */
function linksIn(blockGraph: BlockGraph, atoms: readonly Atom[]): number[] {
  const own = range(atoms.length).filter((bit) => blockGraph.covers([atoms[bit]]));
  return [...groupBy(own, (bit) => individualsOf([atoms[bit]]).sort().join()).values()].map(
    (bits) => sum(bits.map((bit) => 1 << bit)),
  );
}
