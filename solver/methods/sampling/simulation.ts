import { BITSET } from "../../engines/bitset.js";
import { Chain, type RelationalMoves, movesUnder } from "../../engines/bitset/chain.js";
import { stateOf } from "../../engines/bitset/data.js";
import { DyadGibbs } from "../../engines/bitset/gibbs.js";
import { findModes, weighModes } from "../../engines/bitset/modes.js";
import { movesFor } from "../../engines/bitset/moves/moves.js";
import type { Population } from "../../engines/bitset/population.js";
import { Scoring } from "../../engines/bitset/scoring.js";
import { evenStart, expectationsOf, startsOf } from "../../engines/bitset/starts.js";
import { sweepCost } from "../../engines/bitset/sweep-cost.js";
import { unlessUnsupported } from "../../support/errors.js";
import { branchOf } from "../../support/random.js";
import type { Simulation } from "../method.js";

/** Whole worlds from the chains on relations, for learning. */
export const simulation: Simulation<Population> = {
  on: BITSET,

  price({ model }, world) {
    const state = stateOf(model, world);
    const densities = model.kinds.flatMap((kind) =>
      kind.types.length === 2 ? state.densities(kind) : [],
    );
    return sweepCost(model, evenStart(Math.max(0, ...densities)));
  },

  prepare({ model, orbits }, random) {
    const moves = movesFor(model);
    let mix: RelationalMoves | undefined;
    return (weights) => {
      const scoring = new Scoring(model, weights);
      return {
        mayFreeze: model.hasPenalties,

        chainFrom(world) {
          const [state, expected] = [stateOf(model, world), expectationsOf(model, evenStart(0))];
          const gibbs = new DyadGibbs(scoring, state, expected, branchOf(random));
          const chain = new Chain(gibbs, (mix ??= movesUnder(scoring, moves)));
          return {
            advance: (budget) => chain.advance(budget),
            tune: () => chain.tune(),
            statistics: () => state.counts.subarray(0, -1),
          };
        },

        modes(budget, nats) {
          const starts = startsOf(scoring, orbits(), budget);
          const found = unlessUnsupported(() =>
            findModes(scoring, starts, moves, budget, random, Infinity),
          );
          if (!found) return [];
          const isEnough = (error: number): boolean => error <= nats;
          const modes = weighModes(found, budget, isEnough);
          // Weighing ends as soon as one mode is left, and that one's own log Z may still be rough.
          if (found.length > 1 && modes.length === 1) weighModes(modes, budget, isEnough);
          return modes.map(({ weight, pilot }) => ({
            logZ: weight.logZ,
            error: weight.error,
            counts: pilot.state.counts.slice(0, -1),
          }));
        },
      };
    };
  },
};
