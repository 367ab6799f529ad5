import { coloured, priceOnColours } from "../../engines/network/coloured.js";
import { withChains } from "../../engines/network/graph/chains.js";
import { groundMarginals } from "../../engines/network/graph/colours.js";
import { entryCount } from "../../engines/network/graph/network.js";
import { checkBoolean } from "../../engines/variational/lifting/network-orbits.js";
import {
  parallelEdges,
  regionsOfColours,
} from "../../engines/variational/polytope/colour-regions.js";
import { cellForests } from "../../engines/variational/trees/cell-forests.js";
import { roundingAllowance } from "../../support/numeric.js";
import type { NetworkRoute } from "../method.js";
import { bothValues, newtonPrice } from "../relaxation.js";
import { solverFor, trwProblem } from "./trw.js";

/** The problem of `ltrw-l` on colours, with forests in place of trees. */
export const onColours: NetworkRoute = {
  on: "network",
  name: "optimising",
  gives: ["logZ", "marginals"],
  variant: { symmetry: "colours" },
  takesWhole: () => true,
  price({ network }, settings, weights) {
    checkBoolean(network);
    return priceOnColours(withChains(network).network, weights, settings, (colours) =>
      newtonPrice(entryCount(colours)),
    );
  },
  prepare: (component, settings) => (weights, budget) => {
    const { network } = withChains(component.network);
    const { colouring, constant, magnitude } = coloured(network, weights, budget);
    const { structure } = colouring.graph;
    checkBoolean(structure);
    const model = regionsOfColours(colouring, component.conflict);
    const rho = cellForests(model.graph, parallelEdges(network, colouring));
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
