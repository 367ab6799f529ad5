import type { LiftedGraph } from "../lifting/graph.js";
import { liftedKruskal } from "./lifted-kruskal.js";

/** B(θ, ρ̄), and the mutual information of each edge orbit at its optimum: ∂B/∂ρ̄ = −|e| I. */
export interface BoundAt {
  readonly bound: number;
  readonly information: Float64Array;
}

/** The wanted gap, relative to max(1, |B|). */
const TOLERANCE = 1e-8;
/** Solves are limited to this over the number of edge orbits, within the range below. */
const EDGE_SOLVES = 20_000;
const [FEWEST_SOLVES, MOST_SOLVES] = [30, 1000];

export function mostSolves({ edges }: LiftedGraph): number {
  return Math.min(MOST_SOLVES, Math.max(FEWEST_SOLVES, EDGE_SOLVES / edges.length));
}

/**
 * Minimises the bound over ρ̄ by conditional gradient, with lifted Kruskal on mutual information.
 * Each step moves weight from the worst forest of the mixture to the best of all forests, which
 * converges faster than shrinking all of them alike. The bound never rises.
 */
export function optimizeEdgeAppearance(
  graph: LiftedGraph,
  start: Float64Array,
  solve: (rho: Float64Array) => BoundAt,
): Float64Array {
  let solves = mostSolves(graph);
  /** How fast the bound falls in a direction. */
  const descent = ({ information }: BoundAt, direction: Float64Array): number =>
    graph.edges.reduce(
      (total, { size }, edge) => total + size * information[edge] * direction[edge],
      0,
    );

  let mixture = [{ forest: start, share: 1 }];
  let rho = start;
  let current = solve(rho);
  let guess = 1;
  while (solves > 0) {
    const here = { rho, ...current };
    const best = liftedKruskal(graph, here.information);
    if (descent(here, best) - descent(here, rho) <= TOLERANCE * Math.max(1, Math.abs(here.bound))) {
      break;
    }
    const worst = mixture.reduce((a, b) =>
      descent(here, b.forest) < descent(here, a.forest) ? b : a,
    );
    const direction = best.map((value, edge) => value - worst.forest[edge]);

    const step = searchLine(descent(here, direction), worst.share, guess, (step) => {
      const trial = here.rho.map((value, edge) => Math.max(0, value + step * direction[edge]));
      const at = solve(trial);
      solves--;
      const improved = at.bound < current.bound;
      if (improved) [rho, current] = [trial, at];
      return { descent: descent(at, direction), improved };
    });
    // A share too small to matter only blocks the search; it stays in ρ̄ but leaves the mixture.
    if (step === 0 && (worst.share > 1e-9 || mixture.length === 1)) break;
    if (step < worst.share && step > 0) guess = 4 * step;
    worst.share = step === 0 ? 0 : worst.share - step;
    const known = mixture.find(({ forest }) => forest.every((value, edge) => value === best[edge]));
    if (known) known.share += step;
    else mixture.push({ forest: best, share: step });
    mixture = mixture.filter(({ share }) => share > 0);
  }
  return rho;
}

/** Looks for the step up to `longest` at which the descent ends. Returns the last that improved. */
function searchLine(
  initial: number,
  longest: number,
  guess: number,
  tryStep: (step: number) => { descent: number; improved: boolean },
): number {
  let low = { step: 0, descent: initial };
  let high: typeof low | undefined;
  let taken = 0;
  for (let trials = 0, step = Math.min(guess, longest); trials < 20; trials++) {
    const { descent, improved } = tryStep(step);
    if (improved) taken = step;
    if (taken > 0 && (Math.abs(descent) < 0.1 * initial || trials >= 8)) break;
    if (descent > 0) low = { step, descent };
    else high = { step, descent };
    if (low.step === longest) break;
    // The secant's zero, kept away from the ends of the bracket.
    const secant = high && Math.min(0.9, Math.max(0.1, low.descent / (low.descent - high.descent)));
    step =
      high && secant ? low.step + secant * (high.step - low.step) : Math.min(4 * step, longest);
  }
  return taken;
}
