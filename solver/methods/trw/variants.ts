import type { Component } from "../../engines/network/component.js";
import { entryCount, hasHardEntries, isBoolean } from "../../engines/network/graph/network.js";
import { VARIATIONAL } from "../../engines/variational.js";
import type { LiftedGraph } from "../../engines/variational/lifting/graph.js";
import type { LiftedModel } from "../../engines/variational/lifting/lift.js";
import { cycleCuts } from "../../engines/variational/polytope/cycle-cuts.js";
import { exchangeableCuts } from "../../engines/variational/polytope/exchangeable-cuts.js";
import { mostSolves } from "../../engines/variational/trees/optimize-edge-appearance.js";
import { UnsupportedError } from "../../support/errors.js";
import type { Method, Route } from "../method.js";
import { type CutFamily, onBooleanNetwork, RELAXATION, relaxationPrice } from "../relaxation.js";
import { bestScore } from "./best-score.js";
import { onColours } from "./colours.js";
import { byMessages } from "./messages.js";
import { groundTrw, liftedTrw } from "./trw.js";

/** On a network, cycle cuts cost about this many steps for each pair of table entries. */
const STEPS_PER_ENTRY_PAIR = 30;

type Cuts = CutFamily<LiftedGraph>[];

const trw = (...routes: Route[]): Method => ({
  kind: "upper",
  takes: ["optimizer", "maxIterations", "rho"],
  routes,
});

const lifted = (...cuts: Cuts): Route<LiftedModel> => ({
  ...RELAXATION,
  prepare: liftedTrw(...cuts),
});
const ground = (...cuts: Cuts): Route<LiftedModel> => ({
  ...RELAXATION,
  prepare: groundTrw(...cuts),
});
const onFile = (...cuts: Cuts): Route<Component> => onBooleanNetwork(liftedTrw(...cuts));

/** Without cycles to separate, this is the bound for a great many orbits. */
const withoutCycles: Route<LiftedModel> = {
  ...lifted(exchangeableCuts),
  gives: ["logZ", "marginals"],
  price: (orbits) => relaxationPrice(orbits, false),
};

const withAllCuts: Route<LiftedModel> = {
  ...lifted(cycleCuts, exchangeableCuts),
  price: (orbits) => relaxationPrice(orbits, true),
};

const withBestRho: Route<LiftedModel> = {
  on: VARIATIONAL,
  name: "optimising ρ",
  gives: ["logZ"],
  variant: { rho: "optimize" },
  price: (orbits) => mostSolves(orbits.graph) * relaxationPrice(orbits, true),
  prepare: (orbits, settings) => withAllCuts.prepare(orbits, { ...settings, rho: "optimize" }),
};

/** On frustrated grids, cycle cuts beat mini-buckets by far. */
const withCyclesOnNetwork: Route<Component> = {
  ...onFile(cycleCuts, exchangeableCuts),
  price({ network }) {
    if (!isBoolean(network) || hasHardEntries(network) || network.fails.length > 0) {
      throw new UnsupportedError("it is planned only for Boolean tables without hard entries");
    }
    return STEPS_PER_ENTRY_PAIR * entryCount(network) ** 2;
  },
};

// The paper's variants. L is the local polytope, C adds cycle inequalities, and E exchangeable constraints.
export const ltrwL = trw(byMessages, lifted(), onFile(), onColours);
export const ltrwC = trw(lifted(cycleCuts), onFile(cycleCuts));
export const ltrwLE = trw(withoutCycles, lifted(exchangeableCuts), onFile(exchangeableCuts));
export const ltrwCE = trw(withAllCuts, withBestRho, withCyclesOnNetwork, bestScore);
export const trwL = trw(byMessages, ground(), onFile());
export const trwC = trw(ground(cycleCuts), onFile(cycleCuts));
