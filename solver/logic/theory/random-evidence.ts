import { parseEvidence } from "../../formats/mln/parse-evidence.js";
import { printAtom, printConstant } from "../../formats/mln/print.js";
import type { Evidence, Model } from "../../formats/syntax.js";
import { lookUp } from "../../support/collections.js";
import { counted, InputError, oneOf } from "../../support/errors.js";
import { fixedSequence } from "../../support/random.js";
import { indexByName } from "../resolve.js";
import { argumentTypes, atomCount, type DomainOption, numbering } from "./domains.js";
import { instantiate } from "./theory.js";

export interface RandomEvidenceOptions {
  readonly domain?: DomainOption;
  readonly predicate: string;
  readonly facts: number;
  /** The chance that a fact is true, ½ by default. */
  readonly chance?: number;
  readonly seed?: number;
}

/** Observes distinct atoms of one predicate, drawn uniformly. Under one seed, more facts extend fewer. */
export function randomEvidence(
  model: Model,
  { domain, predicate, facts, chance = 0.5, seed = 1 }: RandomEvidenceOptions,
): Evidence {
  const known = indexByName(model).predicates;
  const index = lookUp(known, oneOf("predicate", predicate, [...known.keys()]));
  if (model.predicates[index].exactlyOne.length > 0) {
    throw new InputError(
      `random facts would break the ! of ${predicate}; choose another predicate`,
    );
  }
  const { domains } = instantiate(model, { domain });
  const types = argumentTypes(model)[index];
  const atoms = atomCount({ model, domains }, index);
  if (facts > atoms) {
    throw new InputError(
      `${predicate} has ${counted(atoms, "atom")}, too few for ${counted(facts, "fact")}`,
    );
  }
  const random = fixedSequence(seed);
  function drawMember(type: number): string {
    const member = Math.floor(random() * domains[type].size);
    return printConstant(numbering(domains[type]).members[member] ?? `Drawn${member + 1}`);
  }
  const lines = new Map<string, string>();
  while (lines.size < facts) {
    const atom = printAtom(predicate, types.map(drawMember), ",");
    if (!lines.has(atom)) lines.set(atom, random() < chance ? atom : `!${atom}`);
  }
  return parseEvidence([...lines.values()].join("\n"), { file: "random evidence" });
}
