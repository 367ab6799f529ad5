import { BITSET } from "../../engines/bitset.js";
import { Chain } from "../../engines/bitset/chain.js";
import { stateOf } from "../../engines/bitset/data.js";
import { round, sweepCost } from "../../engines/bitset/mode.js";
import { findModes, weighModes } from "../../engines/bitset/modes.js";
import type { Population } from "../../engines/bitset/population.js";
import { Scoring } from "../../engines/bitset/scoring.js";
import { evenStart, expectationsOf, startsOf } from "../../engines/bitset/starts.js";
import { unlessUnsupported } from "../../support/errors.js";
import type { Simulation } from "../method.js";

/** Whole worlds from the chains on relations, for learning. */
export const simulation: Simulation<Population> = {
  on: BITSET,

  price({ model }, world) {
    const state = stateOf(model, world);
    const densities = model.kinds.flatMap((kind) =>
      kind.types.length === 2 ? state.densities(kind) : [],
    );
    // Counting the formulas in a drawn world takes about as long as the sweep that drew it.
    return 2 * sweepCost(model, evenStart(Math.max(0, ...densities)));
  },

  at({ model, orbits }, weights, random) {
    const scoring = new Scoring(model, weights);
    return {
      mayFreeze: model.hasPenalties,

      chainFrom(world) {
        const state = stateOf(model, world);
        const chain = new Chain(scoring, state, expectationsOf(model, evenStart(0)), random);
        return {
          counts: () => state.counts().counts,
          advance(budget, isBurningIn) {
            round(chain, budget);
            if (isBurningIn) chain.tune();
          },
        };
      },

      modes(budget, nats) {
        const starts = startsOf(model, orbits(), weights, budget);
        const found = unlessUnsupported(() => findModes(scoring, starts, budget, random, Infinity));
        if (!found) return [];
        const isEnough = (error: number): boolean => error <= nats;
        const modes = weighModes(found, budget, isEnough);
        // Weighing ends as soon as one mode is left, and that one's own log Z may still be rough.
        if (found.length > 1 && modes.length === 1) weighModes(modes, budget, isEnough);
        return modes.map(({ weight, pilot }) => ({
          logZ: weight.logZ,
          error: weight.error,
          counts: pilot.state.counts().counts,
        }));
      },
    };
  },
};
