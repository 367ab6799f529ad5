import FlatQueue from "flatqueue";
import type { Budget } from "../../../support/budget.js";
import { permutation, type Random } from "../../../support/random.js";
import { factorCount, incidence, isClause, type Structure } from "../graph/network.js";

export interface BlockOptions {
  /** The most entries in a bucket of a block. */
  readonly cap: number;
  /** How tightly each factor ties its variables. */
  readonly strengths: Float64Array;
  /** Whether a block may also take variables of earlier blocks, if they are tightly tied to its own. */
  readonly overlap: boolean;
  /** An order in which to offer the variables, in place of the tightest tie first. */
  readonly offer?: Int32Array;
  readonly random: Random;
}

/** The strength of a hard factor, and one past which changing a variable alone is rare. */
const [HARD_STRENGTH, TIGHT] = [50, 3];
/** A block ends after so many refusals in a row. A variable is refused if it would change more buckets than this. */
const [PATIENCE, REACH] = [400, 300];

/** How many nats the entries of each factor span, but 0 for one with a single variable. */
export function strengthsOf(structure: Structure, tables: Float64Array): Float64Array {
  const { scopeStart, tableStart } = structure;
  return new Float64Array(factorCount(structure)).map((_, f) => {
    const arity = scopeStart[f + 1] - scopeStart[f];
    let span = 0;
    for (let e = tableStart[f]; arity > 1 && e < tableStart[f + 1]; e++) {
      span = Math.max(span, Math.abs(tables[e]));
    }
    return Math.min(span, HARD_STRENGTH) / (isClause(structure, f) ? Math.sqrt(arity) : 1);
  });
}

/**
 * Covers the variables by blocks that are cheap to sum exactly, given all else. A block takes one variable
 * after another, the most tightly tied first, and is eliminated in the reverse order.
 * Returns each block in its order of elimination.
 */
export function growBlocks(
  structure: Structure,
  options: BlockOptions,
  budget: Budget,
): Int32Array[] {
  const { sizes, scopeStart, scopes } = structure;
  const { cap, strengths, overlap, offer, random } = options;
  const { start, items } = incidence(structure);
  const covered = new Uint8Array(sizes.length);
  /** By variable: its place in the block, or −1; and the last block that has queued or tried it. */
  const rank = new Int32Array(sizes.length).fill(-1);
  const tried = new Int32Array(sizes.length).fill(-1);
  const queued = new Float64Array(sizes.length);
  const blocks: Int32Array[] = [];
  const heap = new FlatQueue<number>();
  let members: number[] = [];
  /** By place: the earlier places in its bucket, latest first. */
  let buckets: number[][] = [];
  let steps = 0;

  const fits = (v: number, others: readonly number[]): boolean =>
    others.length <= 1 ||
    others.reduce((entries, place) => entries * sizes[members[place]], sizes[v]) <= cap;

  /** Adds v if all buckets stay within the cap. It is eliminated first, so its neighbours spread to later buckets. */
  function admit(v: number): boolean {
    const neighbours: number[] = [];
    for (let i = start[v]; i < start[v + 1]; i++) {
      for (let k = scopeStart[items[i]]; k < scopeStart[items[i] + 1]; k++, steps += 4) {
        const place = rank[scopes[k]];
        if (place >= 0 && !neighbours.includes(place) && 2 ** neighbours.push(place) > cap) {
          return false;
        }
      }
    }
    if (
      !fits(
        v,
        neighbours.sort((a, b) => b - a),
      )
    ) {
      return false;
    }
    const changes: [number, number[]][] = [];
    for (let sent = neighbours; sent.length > 1; steps += 200) {
      const merged = [...new Set([...buckets[sent[0]], ...sent.slice(1)])].sort((a, b) => b - a);
      if (merged.length === buckets[sent[0]].length) break;
      if (!fits(members[sent[0]], merged) || changes.push([sent[0], merged]) > REACH) return false;
      sent = merged;
    }
    for (const [place, bucket] of changes) buckets[place] = bucket;
    rank[v] = members.push(v) - 1;
    buckets.push(neighbours);
    return true;
  }

  function queueNeighbours(v: number): void {
    for (let i = start[v]; i < start[v + 1]; i++) {
      const strength = strengths[items[i]];
      for (let k = scopeStart[items[i]]; k < scopeStart[items[i] + 1]; k++, steps += 8) {
        const other = scopes[k];
        if (tried[other] === blocks.length || (covered[other] && !(overlap && strength >= TIGHT))) {
          continue;
        }
        if (queued[other] >= blocks.length * 100 + strength) continue;
        queued[other] = blocks.length * 100 + strength;
        heap.push(other, -strength * (0.5 + random()));
      }
    }
  }

  for (let seeds = offer ?? permutation(sizes.length, random); seeds.length > 0;) {
    let refusals = 0;
    for (let i = 0; i < seeds.length && refusals < PATIENCE; i++) {
      for (let v = seeds[i]; v >= 0 && refusals < PATIENCE; v = heap.pop() ?? -1) {
        if (tried[v] === blocks.length) continue;
        tried[v] = blocks.length;
        steps += 300;
        refusals = admit(v) ? 0 : refusals + 1;
        if (rank[v] >= 0 && !offer) queueNeighbours(v);
      }
    }
    for (const v of members) [covered[v], rank[v]] = [1, -1];
    blocks.push(Int32Array.from(members).reverse());
    [members, buckets] = [[], []];
    heap.clear();
    steps += 3 * seeds.length;
    seeds = seeds.filter((v) => !covered[v]);
  }
  budget.spend(steps);
  return blocks;
}
