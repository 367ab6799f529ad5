import { UnsatisfiableError } from "../errors.js";
import { printAtom } from "../mln/print.js";
import { leafNodes } from "../mln/resolve.js";
import { blockOf, memberOf } from "./atoms.js";
import { type Grounding, UNSET } from "./ground-formula.js";
import { TRUE, UNKNOWN } from "./observations.js";
import type { Theory } from "./theory.js";

/** Names a hard formula that is false in every world, and the observed atoms that make it so. */
export function violation({ theory, feature, values }: Grounding): UnsatisfiableError {
  const { blocks, model } = theory;
  const nameOf = (slot: number): string => {
    const x = values[slot];
    const name = x === UNSET ? undefined : blocks[blockOf(blocks, x)].names[memberOf(blocks, x)];
    return name ?? feature.slots[slot].name.replace("#", "");
  };
  const observed = leafNodes(feature.root).flatMap((leaf) => {
    if (leaf.kind !== "atom") return [];
    const text = printAtom(model.predicates[leaf.predicate].name, leaf.args.map(nameOf));
    const open = leaf.args.filter((slot) => values[slot] === UNSET);
    if (open.length > 0) {
      const quantified = open.every((slot) => feature.slots[slot].role === "bound");
      return quantified && hasEvidence(theory, leaf.predicate) ? [`all of ${text}`] : [];
    }
    const value = theory.valueOf({
      predicate: leaf.predicate,
      args: leaf.args.map((slot) => values[slot]),
    });
    return value === UNKNOWN ? [] : [value === TRUE ? text : `!${text}`];
  });
  const { text, at } = feature.formula;
  return new UnsatisfiableError(
    observed.length > 0
      ? `the evidence ${[...new Set(observed)].join(", ")} breaks the hard formula ${text}`
      : `the model is unsatisfiable: the hard formula ${text} has a grounding that no world satisfies`,
    at,
  );
}

function hasEvidence({ observations }: Theory, predicate: number): boolean {
  const { defaults, exceptions } = observations;
  return defaults[predicate] !== UNKNOWN || exceptions.some((fact) => fact.predicate === predicate);
}
