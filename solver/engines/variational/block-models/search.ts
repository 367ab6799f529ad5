import type { Budget } from "../../../support/budget.js";
import { range } from "../../../support/numeric.js";
import { fixedSequence, type Random, shuffled } from "../../../support/random.js";
import { bestFirst, better, BlockModel, type Value } from "./block-model.js";
import type { Family } from "./family.js";
import { improveCounts } from "./improve-counts.js";
import { sweep } from "./improve-table.js";
import { startingPoints } from "./starts.js";

/** Steps after which no further start is made; and the same while no start has been feasible. */
const BUDGET = 1e7;
const BUDGET_UNTIL_FEASIBLE = 4e7;
const [FEWEST_STARTS, USUAL_STARTS, MOST_STARTS] = [4, 24, 300];
/** With hidden labels, so many starts are judged after a few rounds, and the best of them are followed up for so much work. */
const HIDDEN = { starts: 10, rounds: 2, kept: 2, work: 5e5 };
const ROUNDS = 200;
const STEPS_PER_WORK = 10;

export interface Found {
  readonly model: BlockModel;
  readonly value: Value;
  readonly rounds: number;
  readonly settled: boolean;
}

export interface SearchLimits {
  readonly maxRounds?: number;
  /** Whether the search ends with its budget even if no start has been feasible. */
  readonly mayFindNone?: boolean;
}

/** The feasible ends of local search from several starts, the best first. The seed is fixed, so every run gives the same. */
export function localOptima(
  family: Family,
  scores: readonly (readonly number[])[],
  budget: Budget,
  { maxRounds = ROUNDS, mayFindNone = false }: SearchLimits = {},
): Found[] {
  const random = fixedSequence();
  const points = startingPoints(() => new BlockModel(family, scores), random);
  function climbFrom(model: BlockModel, rounds: number, mostWork: number): Found {
    const before = model.work;
    const affordable = mayFindNone ? budget.left / STEPS_PER_WORK : Infinity;
    const end = climb(model, random, rounds, before + Math.min(mostWork, affordable));
    budget.spend(STEPS_PER_WORK * (model.work - before));
    return end;
  }
  const found: Found[] = [];
  const isFeasible = ({ value }: Found): boolean => value.violations === 0;

  if (family.blocks.some(({ labels }) => labels > 1)) {
    for (const model of points) {
      if (
        budget.isUp ||
        found.push(climbFrom(model, Math.min(maxRounds, HIDDEN.rounds), HIDDEN.work)) ===
          HIDDEN.starts
      ) {
        break;
      }
    }
    const ends = bestFirst(found).map((end, i) =>
      i < HIDDEN.kept && !budget.isUp ? climbFrom(end.model, maxRounds, HIDDEN.work) : end,
    );
    return bestFirst(ends.filter((end, i) => isFeasible(end) && (i < HIDDEN.kept || end.settled)));
  }

  let [work, starts] = [0, 0];
  for (const model of points) {
    found.push(...[climbFrom(model, maxRounds, BUDGET)].filter(isFeasible));
    work += model.work;
    if ((found.length > 0 || mayFindNone) && budget.isUp) break;
    if (++starts < FEWEST_STARTS) continue;
    if (
      found.length > 0
        ? starts >= USUAL_STARTS || work > BUDGET
        : starts >= MOST_STARTS || work > BUDGET_UNTIL_FEASIBLE
    ) {
      break;
    }
  }
  return bestFirst(found);
}

/** Improves tables and counts in turn. */
function climb(model: BlockModel, random: Random, maxRounds: number, mostWork: number): Found {
  let value = model.value();
  for (let rounds = 0, idle = 0; ; rounds++) {
    // A move that only trades one violation for another may still lead to fewer.
    const settled = idle > (value.violations > 0 ? 3 : 0);
    if (settled || rounds === maxRounds || model.work > mostWork) {
      return { model, value, rounds, settled };
    }
    sweep(model, shuffled(range(model.tables.length), random), random);
    improveCounts(model);
    const next = model.value();
    const margin = 1e-10 * Math.max(1, Math.abs(next.score));
    const gained =
      next.violations > 0
        ? next.violations < value.violations
        : better(next, { ...value, score: value.score + margin });
    idle = gained ? 0 : idle + 1;
    value = next;
  }
}
