import { valueStarts } from "../engines/network/graph/network.js";
import type { MemberAtom } from "../logic/theory/domains.js";
import { sum } from "../support/numeric.js";
import { PartJob, type PieceJob } from "./job.js";

export interface FoundWorld {
  readonly score: number;
  readonly holds: (atom: MemberAtom) => boolean;
}

/** The best world that a job holds: its own, or that of its pieces side by side. */
export function bestWorldOf(job: PartJob): FoundWorld | undefined {
  const { score, holds } = job.bestWorld ?? {};
  const own = score !== undefined && holds ? { score, holds } : undefined;
  const joined =
    job.split && ("parts" in job.split ? ofParts(job, job.split.partOf) : ofComponents(job));
  return joined && !(own && own.score > joined.score) ? joined : own;
}

function ofParts(
  { pieces }: PartJob,
  partOf: (atom: MemberAtom) => number,
): FoundWorld | undefined {
  const worlds = pieces.flatMap((piece) => (piece instanceof PartJob && bestWorldOf(piece)) || []);
  if (worlds.length < pieces.length) return undefined;
  return {
    score: sum(worlds.map(({ score }) => score)),
    holds: (atom) => worlds[partOf(atom)].holds(atom),
  };
}

function ofComponents({ piece: { theory }, pieces, split }: PartJob): FoundWorld | undefined {
  if (!split || "parts" in split || !pieces.every(({ bestWorld }) => bestWorld)) return undefined;
  const chosen = split.components.map(({ network: { sizes } }, i) => {
    const [values, start] = [pieces[i].bestWorld?.values ?? [], valueStarts(sizes)];
    return new Set(sizes.map((_, v) => start[v] + values[v]));
  });
  const scoreOf = ({ bestWorld, piece }: PieceJob): number =>
    piece.copies * (bestWorld?.score ?? NaN);
  return {
    score: sum(pieces.map(scoreOf)),
    holds(atom) {
      const at = split.locate(atom);
      if (typeof at !== "number") return chosen[at.component].has(at.place);
      // An atom in no factor is false, and such a group takes its first value.
      const { isGrouped, valueOf, positions } = theory.observations.facts()[atom.predicate];
      return at === 1 || (at > 0 && isGrouped && valueOf(atom.args, positions) === 0);
    },
  };
}
