import type { MemberAtom } from "../logic/theory/domains.js";
import { sum } from "../support/numeric.js";
import { PartJob } from "./part-job.js";

export interface FoundWorld {
  readonly score: number;
  readonly holds: (atom: MemberAtom) => boolean;
}

/** The best world that a job holds: its own, or that of its pieces side by side. */
export function bestWorldOf(job: PartJob): FoundWorld | undefined {
  const { score, holds } = job.bestWorld ?? {};
  const own = score !== undefined && holds ? { score, holds } : undefined;
  const joined = job.parts ? ofParts(job, job.parts.partOf) : ofComponents(job);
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

function ofComponents({ part: { theory }, pieces, network }: PartJob): FoundWorld | undefined {
  if (!network || !pieces.every(({ bestWorld }) => bestWorld)) return undefined;
  const chosen = network.pieces.map(({ truePlaces }, i) =>
    truePlaces?.(pieces[i].bestWorld?.values ?? []),
  );
  return {
    score: sum(pieces.map(({ bestWorld, copies }) => copies * (bestWorld?.score ?? NaN))),
    holds(atom) {
      const at = network.locate(atom);
      if (typeof at !== "number") return chosen[at.component]?.has(at.place) === true;
      // An atom in no factor is false, and such a group takes its first value.
      const { isGrouped, valueOf, positions } = theory.observations.facts()[atom.predicate];
      return at === 1 || (at > 0 && isGrouped && valueOf(atom.args, positions) === 0);
    },
  };
}
