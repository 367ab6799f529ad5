import { NETWORK } from "../../engines/network.js";
import type { Component } from "../../engines/network/component.js";
import { liftedIfQuicker, VARIATIONAL } from "../../engines/variational.js";
import type { LiftedModel } from "../../engines/variational/lifting/lift.js";
import { sum } from "../../support/numeric.js";
import type { Method, Route } from "../method.js";
import { blockMeanField } from "./blocks.js";
import { structuredMeanField } from "./structured.js";

/** For each entry of each factor on orbits, up to the end of the search's own budget. */
const [STEPS_PER_ENTRY, MOST_STEPS] = [2e5, 1e8];
/** For each variable of each factor of a network, up to a first bound. */
const FIRST_STEPS = 3000;

const onOrbits: Route<LiftedModel> = {
  on: VARIATIONAL,
  name: "searching block models",
  gives: ["logZ", "marginals"],
  takesWhole: (model) => model.isSymmetric && liftedIfQuicker(model) !== undefined,
  price({ factors }) {
    const entries = sum(factors.map(({ atoms }) => 2 ** atoms.length));
    return Math.min(MOST_STEPS, STEPS_PER_ENTRY * entries) + FIRST_STEPS * entries;
  },
  prepare: blockMeanField,
};

const onNetwork: Route<Component> = {
  on: NETWORK,
  name: "searching structured products",
  gives: ["logZ", "marginals"],
  isAnytime: true,
  price: ({ network }) => FIRST_STEPS * network.scopes.length,
  prepare: (component, settings) => (weights, budget, context) =>
    structuredMeanField(component.ordered(settings.limit), weights, budget, settings, context),
};

/** A lower bound: E_q[score] + H(q) ≤ log Z for any distribution q that satisfies the hard formulas. */
export const meanField: Method = {
  kind: "lower",
  takes: ["maxIterations", "time", "seed"],
  routes: [onOrbits, onNetwork],
};
