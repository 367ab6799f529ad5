import { NETWORK } from "../../engines/network.js";
import { priceOnColours } from "../../engines/network/coloured.js";
import type { Component } from "../../engines/network/component.js";
import { groundMarginals } from "../../engines/network/graph/colours.js";
import { entryCount } from "../../engines/network/graph/network.js";
import { checkBoolean } from "../../engines/variational/lifting/network-orbits.js";
import {
  parallelEdges,
  regionsOfColours,
} from "../../engines/variational/polytope/colour-regions.js";
import { cellForests } from "../../engines/variational/trees/cell-forests.js";
import { roundingAllowance } from "../../support/numeric.js";
import type { Route } from "../method.js";
import { bothValues, newtonPrice } from "../relaxation.js";
import { solverFor, trwProblem } from "./trw.js";

/** The problem of `ltrw-l` on colours, with forests in place of trees. */
export const onColours: Route<Component> = {
  on: NETWORK,
  name: "optimising",
  gives: ["logZ", "marginals"],
  variant: { symmetry: "colours" },
  takesWhole: () => true,
  price({ network, coloursWithChains }, settings, weights) {
    checkBoolean(network);
    return priceOnColours(coloursWithChains(), weights, settings, (colours) =>
      newtonPrice(entryCount(colours)),
    );
  },
  prepare: (component, settings) => (weights, budget) => {
    const colours = component.coloursWithChains();
    const { colouring, constant, magnitude } = colours.under(weights, budget);
    const { structure } = colouring.graph;
    checkBoolean(structure);
    const model = regionsOfColours(colouring, component.conflict);
    const rho = cellForests(model.graph, parallelEdges(colours.network, colouring));
    const found = solverFor(trwProblem(model, []), rho, settings)([1], budget);
    const { gap, converged, iterations } = found;
    return {
      logZ: constant + found.logZ + roundingAllowance(magnitude),
      gap,
      converged,
      iterations,
      marginals: groundMarginals(colouring, bothValues(found.marginals)),
      classes: structure.sizes.length,
    };
  },
};
