import { describeRanges } from "../engines/variational/lifting/ground-formula.js";
import type { LiftedModel } from "../engines/variational/lifting/lift.js";
import type { Kind, OrbitRoute, Route, Settings, Solve, Want } from "../methods/method.js";
import { METHOD_NAMES, type MethodName, METHODS } from "../methods/table.js";
import { TableTooLarge, UnsupportedError } from "../support/errors.js";

/** One route of one method in the table. */
export interface Entry {
  readonly method: MethodName;
  readonly kind: Kind;
  readonly route: Route;
}

export function isLifted({ on }: Route): boolean {
  return on === "orbits" || on === "sentence";
}

/** The routes of a method that give what is wanted. */
export function entriesOf(method: MethodName, wants: Want): Entry[] {
  const { kind, routes } = METHODS[method];
  return routes
    .filter(({ gives }) => gives.includes(wants))
    .map((route) => ({ method, kind, route }));
}

/** Those of all methods that the planner may choose. */
export function plannedEntries(wants: Want): Entry[] {
  return METHOD_NAMES.flatMap((method) => entriesOf(method, wants)).filter(
    ({ route }) => route.price && !route.isOnlyByName,
  );
}

/** A table that passes a limit is blamed on the types that make it large. */
export function prepareOnOrbits(route: OrbitRoute, lifted: LiftedModel, settings: Settings): Solve {
  try {
    return route.prepare(lifted, settings);
  } catch (error) {
    if (!(error instanceof TableTooLarge)) throw error;
    const { theory } = lifted;
    throw new UnsupportedError(
      `${error.message}, or \`ltrw query\`${describeRanges(theory, theory.features)}`,
    );
  }
}
