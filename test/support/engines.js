import { NETWORK } from "../../dist/solver/engines/network.js";
import { Part } from "../../dist/solver/engines/part.js";
import { BUILT_IN } from "../../dist/solver/methods/table.js";
import { Budget } from "../../dist/solver/support/budget.js";

/** The ground networks of a theory, not split. */
export function componentsOf(theory) {
  return NETWORK.compile(new Part(theory, Budget.of())).pieces.map(({ form }) => form);
}

/** The table of the built-in methods with some more, to pass to a task. */
export const withMethods = (added) => new Map([...Object.entries(added), ...BUILT_IN]);

/** The table of the built-in methods with only those routes that pass a test. */
export function withRoutes(isKept) {
  return new Map(
    [...BUILT_IN].map(([name, method]) => [
      name,
      { ...method, routes: method.routes.filter((route) => isKept(route, name, method)) },
    ]),
  );
}

/** For each engine that has chains, a table in which they take every part. */
export const SAMPLERS = Object.fromEntries(
  BUILT_IN.get("sampling")
    .routes.filter(({ gives }) => gives.includes("marginals"))
    .map((route) => {
      const forced = { ...route, on: { ...route.on, suits: () => true } };
      return [
        route.name,
        new Map([["sampling", { ...BUILT_IN.get("sampling"), routes: [forced] }]]),
      ];
    }),
);
