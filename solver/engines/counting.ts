import { UnsupportedError } from "../support/errors.js";
import { SPLITTING } from "../support/thresholds.js";
import { CountPlanner, tiesDensely } from "./counting/count.js";
import { needsCounters, type Sentence, sentenceOf } from "./counting/sentence.js";
import { asOnePiece, type Engine } from "./engine.js";
import type { Part } from "./part.js";
import { atomsIn, ifQuicker, liftedIfQuicker, VARIATIONAL } from "./variational.js";
import { placeOnOrbits } from "./variational/lifting/lift.js";

/** The engine of weighted first-order model counting. Its form plans the exact sum of a part's sentence. */
export const LIFTED_COUNTING: Engine<CountPlanner> = {
  countsRoughly: true,
  suits: (part) => part.isSymmetric && part.view(sentenceIfQuicker) !== undefined,
  price: () => 0,
  compile(part) {
    const sentence = part.view(sentenceIfQuicker);
    if (!sentence) throw new UnsupportedError("it has too many orbits to count");
    const { lifted } = sentence;
    const planner = new CountPlanner(sentence, part.budget);
    return asOnePiece(part, planner, atomsIn(part, lifted), (atom) => placeOnOrbits(lifted, atom));
  },
  isTooWide: (part) =>
    (part.isSymmetric && part.view(isTiedDensely)) || VARIATIONAL.isTooWide?.(part),
  isCompact: VARIATIONAL.isCompact,
  split: VARIATIONAL.split,
};

/** What counting starts from, unless making it would take longer than grounding. */
function sentenceIfQuicker(part: Part): Sentence | undefined {
  const lifted = liftedIfQuicker(part);
  if (!part.orbits && needsCounters(part.theory, lifted)) {
    return ifQuicker(part, (steps) => sentenceOf(part.blocks(), steps, part.budget));
  }
  return lifted && { lifted, counters: [] };
}

function isTiedDensely(part: Part): boolean {
  const sentence = part.view(sentenceIfQuicker);
  return (
    sentence !== undefined &&
    sentence.counters.length > 0 &&
    tiesDensely(sentence, SPLITTING.hopelessDegree)
  );
}
