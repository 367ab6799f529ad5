import type { Factor } from "../../lifting/factors.js";
import type { LiftedGraph } from "../../lifting/graph.js";
import { shiftedScores } from "../../lifting/lift.js";
import { sum } from "../../numeric.js";
import { nodesOf } from "../beliefs.js";
import type { Route } from "./route.js";

/** A factor, with the depth at which the search sets each of its atoms. */
interface Placed {
  readonly factor: Factor;
  readonly depths: readonly number[];
}

/** Visits every world of one ground component depth first, leaving a branch at a hard violation. */
export function enumeration(graph: LiftedGraph, factors: readonly Factor[]): Route {
  const scopes = factors.map((factor) => nodesOf(graph, factor));
  // Atoms of hard formulas come first and together, so that they prune early.
  const order = [...new Set([...scopes.filter((_, f) => factors[f].allowed), ...scopes].flat())];
  const levels = order.map((): Placed[] => []);
  factors.forEach((factor, f) => {
    const depths = scopes[f].map((node) => order.indexOf(node));
    levels[Math.max(...depths)].push({ factor, depths });
  });

  let cost = 0;
  let branches = 1;
  levels.forEach((level, depth) => {
    cost += 2 * branches * (8 + sum(level.map(({ depths }) => depths.length + 2)));
    if (!level.some((placed) => determines(placed, depth))) branches *= 2;
  });
  return (weights) => ({ cost, run: (beliefs) => sumWorlds(levels, weights, beliefs) });
}

/** Whether a hard formula leaves the atom at this depth at most one value, given its other atoms. */
function determines({ factor: { allowed }, depths }: Placed, depth: number): boolean {
  const bit = 1 << depths.indexOf(depth);
  return allowed?.every((ok, config) => !(ok && allowed[config ^ bit])) ?? false;
}

function sumWorlds(
  levels: readonly (readonly Placed[])[],
  weights: readonly number[],
  beliefs: Map<Factor, ArrayLike<number>>,
): number {
  const tables = levels.map((level) =>
    level.map(({ factor, depths }) => {
      const { best, scores } = shiftedScores(factor, weights);
      return {
        factor,
        depths,
        best,
        scores: Float64Array.from(scores),
        mass: new Float64Array(scores.length),
        config: 0,
      };
    }),
  );
  const world = new Uint8Array(levels.length);
  // Masses are relative to exp(shift). `open` holds those of the branches that are under way.
  const open = new Float64Array(levels.length);
  let shift = -Infinity;

  function raiseShift(score: number): void {
    const scale = Math.exp(shift - score);
    for (const masses of [open, ...tables.flat().map(({ mass }) => mass)]) {
      for (let i = 0; i < masses.length; i++) masses[i] *= scale;
    }
    shift = score;
  }

  function visit(depth: number, score: number): number {
    if (depth === levels.length) {
      if (score > shift + 100) raiseShift(score);
      return Math.exp(score - shift);
    }
    const level = tables[depth];
    open[depth] = 0;
    for (let value = 0; value < 2; value++) {
      world[depth] = value;
      let total = score;
      for (const table of level) {
        let config = 0;
        for (let i = 0; i < table.depths.length; i++) config |= world[table.depths[i]] << i;
        total += table.scores[(table.config = config)];
      }
      if (total === -Infinity) continue;
      const mass = visit(depth + 1, total);
      for (const table of level) table.mass[table.config] += mass;
      open[depth] += mass;
    }
    return open[depth];
  }

  const total = visit(0, 0);
  for (const { factor, mass } of tables.flat()) {
    beliefs.set(
      factor,
      mass.map((part) => part / total),
    );
  }
  return shift + Math.log(total) + sum(tables.flat().map(({ best }) => best));
}
