import { getOrCreate, groupBy } from "../collections.js";
import type { Block } from "./atoms.js";
import type { Domain } from "./domains.js";
import type { Feature } from "./features.js";
import type { Observations } from "./observations.js";

/**
 * Splits each type into blocks. Two individuals share one if no formula names them and the evidence
 * says the same about them, for then swapping them changes nothing.
 */
export function findBlocks(
  domains: readonly Domain[],
  features: readonly Feature[],
  inEvidence: readonly { type: number; name: string }[],
  { exceptions }: Observations,
): Block[] {
  const profiles = domains.map(() => new Map<string, string[]>());
  const profileOf = (type: number, name: string): string[] =>
    getOrCreate(profiles[type], name, () => []);

  for (const { role, name, type } of features.flatMap(({ slots }) => slots)) {
    if (role === "constant") profileOf(type, name).push(`named ${name}`);
  }
  for (const { type, name } of inEvidence) profileOf(type, name);
  for (const { predicate, types, args, value } of exceptions) {
    args.forEach((name, i) => {
      const others = args.map((other, j) => (other === name && types[j] === types[i] ? "" : other));
      profileOf(types[i], name).push([predicate, value, ...others].join("\n"));
    });
  }

  return domains.flatMap(({ size }, type) => {
    const mentioned = profiles[type];
    const groups = groupBy(mentioned.keys(), (name) => profileOf(type, name).sort().join("\n\n"));
    // Those of whom nothing is known join the ones with an empty profile.
    if (size > mentioned.size) getOrCreate(groups, "", () => []);
    return [...groups].map(([profile, names]) => {
      return { type, names, size: names.length + (profile === "" ? size - mentioned.size : 0) };
    });
  });
}
