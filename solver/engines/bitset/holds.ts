import { isWithin } from "../../logic/counts.js";
import type { Node } from "../../logic/resolve.js";
import { numbering } from "../../logic/theory/domains.js";
import type { Feature } from "../../logic/theory/features.js";
import type { Theory } from "../../logic/theory/theory.js";
import { dot } from "../../support/numeric.js";

/** The members of a feature's constants. Its variables get 0. */
export function constantsOf({ domains }: Theory, { slots }: Feature): number[] {
  return slots.map(({ role, type, name }) =>
    role === "constant" ? (numbering(domains[type]).numbers.get(name) ?? 0) : 0,
  );
}

/** Whether a formula holds, with a member in `values` for each slot. It asks for every atom, whatever the others are. */
export function holds(
  { domains }: Theory,
  { slots, root }: Pick<Feature, "slots" | "root">,
  values: number[],
  isTrue: (predicate: number, args: number[]) => boolean,
): boolean {
  const cases = (node: Node): number =>
    node.kind === "each" ? witnesses(node) : Number(truth(node));

  function witnesses({ slot, body }: Extract<Node, { slot: number }>): number {
    let total = 0;
    for (values[slot] = 0; values[slot] < domains[slots[slot].type].size; values[slot]++) {
      total += cases(body);
    }
    return total;
  }

  function truth(node: Node): boolean {
    switch (node.kind) {
      case "atom":
        return isTrue(
          node.predicate,
          node.args.map((slot) => values[slot]),
        );
      case "equal":
        return values[node.args[0]] === values[node.args[1]];
      case "test":
        return node.holds((slot) =>
          Number(numbering(domains[slots[slot].type]).members[values[slot]]),
        );
      case "not":
        return !truth(node.body);
      case "exists":
      case "each":
        return witnesses(node) > 0;
      case "forall":
        return witnesses(node) === domains[slots[node.slot].type].size;
      case "count":
        return isWithin(dot(node.amounts, node.parts.map(cases)), node);
      default: {
        const parts = node.parts.map(truth);
        if (node.kind === "iff") return parts[0] === parts[1];
        if (node.kind === "and") return parts.every(Boolean);
        return parts.some((part, i) => part !== (node.kind === "implies" && i === 0));
      }
    }
  }
  return truth(root);
}
