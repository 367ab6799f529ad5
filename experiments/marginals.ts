import { InputError, unknownMarginals } from "../solver/index.js";
import type { Cell, Plan, Subject } from "./cells.js";

/** The keys whose predicate this model has. Another model of the config may have the others. */
function keysFor({ model }: Subject, keys: readonly string[]): string[] {
  return keys.filter((key) =>
    model.predicates.some(({ name }) => name === key.split("(")[0].trim()),
  );
}

/** The marginals that a cell records, and why it has no others of its model's predicates. */
export function marginalsOf(
  { marginals }: Plan,
  { subject, domain }: Pick<Cell, "subject" | "domain">,
): { keys: string[]; unknown: Map<string, string> } {
  const asked = keysFor(subject, marginals);
  const unknown = unknownMarginals(subject.model, { ...subject.options, domain }, asked);
  return { keys: asked.filter((key) => !unknown.has(key)), unknown };
}

/** Refuses a key that would leave its column empty in every row. */
export function checkMarginals(file: string, plan: Plan): void {
  const open = new Map<string, string | undefined>(plan.marginals.map((key) => [key, undefined]));
  for (const subject of plan.subjects) {
    for (const domain of subject.domains) {
      const { keys, unknown } = marginalsOf(
        { ...plan, marginals: [...open.keys()] },
        { subject, domain },
      );
      for (const key of keys) open.delete(key);
      for (const [key, reason] of unknown) open.set(key, reason);
    }
  }
  for (const [key, reason] of open) {
    const advice = key.includes("(")
      ? ""
      : "; write it with its arguments, as `ltrw infer` lists it";
    throw new InputError(
      reason === undefined
        ? `${file}: marginals: no model has the predicate of ${key}`
        : `${file}: marginals: ${key} is no atom of the model: ${reason}${advice}`,
    );
  }
}
