import type { Part } from "../engines/part.js";
import type { Normalizer, Settings } from "../methods/method.js";
import type { MethodName, MethodTable } from "../methods/table.js";
import { UNHEARD } from "../planner/one-method.js";
import {
  entriesOf,
  firstOf,
  type Question,
  select,
  unlikeWeights,
  waysOf,
} from "../planner/selector.js";
import { Budget } from "../support/budget.js";

/** The question that each evaluation of a likelihood asks. Its weights only serve to set prices. */
export function gradientQuestion(model: Part, methods: MethodTable, given: Settings): Question {
  const settings = { ...given, wants: "gradient" } as const;
  return { model, weights: unlikeWeights(model), methods, settings, budget: settings.budget };
}

/** log Z under one method, with its gradient. Each piece keeps one route for all weights, so that the sum is convex. */
export function normalizerOf(question: Question, method: MethodName): Normalizer {
  const entries = entriesOf(question.methods, method, "gradient");
  const terms = firstOf(waysOf(question, method, entries), (way) =>
    select(question, method, way).selected.map(({ trial, job: { copies, part }, limit }) => ({
      solve: trial.prepare(limit),
      copies,
      featureAt: (f: number) => part.features?.[f] ?? f,
      ownOf: (weights: readonly number[]) => part.features?.map((f) => weights[f]) ?? weights,
    })),
  );
  const tighten = (weights: readonly number[]): void =>
    terms.forEach(({ solve, ownOf }) => solve.tighten?.(ownOf(weights)));
  return {
    at(weights) {
      const total = { logZ: 0, counts: weights.map(() => 0), converged: true };
      for (const { solve, copies, featureAt, ownOf } of terms) {
        const found = solve(ownOf(weights), Budget.of({}, Infinity), UNHEARD);
        if (!found?.expectedCounts) throw new Error(`${method} declares a gradient, but gave none`);
        total.logZ += copies * found.logZ;
        total.converged &&= found.converged;
        found
          .expectedCounts()
          .forEach((count, f) => (total.counts[featureAt(f)] += copies * count));
      }
      return total;
    },
    tighten: terms.some(({ solve }) => solve.tighten) ? tighten : undefined,
  };
}
