import type { Budget } from "../../support/budget.js";
import { counted, UnsupportedError } from "../../support/errors.js";
import { maximum, sum } from "../../support/numeric.js";
import { SAMPLING, SCHEDULE, STEPS_PER_SECOND } from "../../support/thresholds.js";
import { Mode, sweepCost } from "./mode.js";
import type { Scoring } from "./scoring.js";
import { type Start } from "./starts.js";

/** The sweeps each way of a first estimate of log Z, and by how much each further one grows. */
const [FIRST_PASS, GROWTH] = [12, 3];
const SHORTEST_PASS = 6;
const NEAR_FLOOR = 1.05;
/** A mode is dropped once its log Z is below another's by this many standard errors of each, plus this many nats. */
const OUT = { errors: 4, nats: 12 };

/** The distinct modes that the starts lead to. Throws if the favourite start, or every one, is too dear or infeasible. */
export function findModes(
  scoring: Scoring,
  starts: readonly Start[],
  all: Budget,
  random: () => number,
  affordable: number,
): Mode[] {
  const { model } = scoring;
  const room = all.left;
  const priced = starts.map((start) => ({
    start,
    price: SAMPLING.leastSweeps * sweepCost(model, start),
  }));
  const { price } = priced.find(({ start }) => start.isFavourite) ?? priced[0];
  if (price > Math.max(room, affordable)) {
    throw new UnsupportedError(
      `the sampler needs about ${counted(Number((price / STEPS_PER_SECOND).toPrecision(1)), "second")} for it`,
    );
  }
  const tried = priced.filter((one) => one.price <= Math.max(room, price));
  const budget = all.share(SAMPLING.findingModes);
  const modes: Mode[] = [];
  tried.forEach(({ start, price }, i) => {
    if (modes.length > 0 && all.isSpent) return;
    const share = budget.share(
      price / sum(tried.slice(i).map((one) => one.price)) / 2 + 0.5 / (tried.length - i),
    );
    // A chain that runs away into far denser worlds is given up.
    const end = all.spent + Math.max(room, price) / 2;
    const mode = new Mode(
      scoring,
      start,
      share.until(() => all.spent > end),
      random,
    );
    const hasRunAway = all.spent > end && modes.some(({ isSettled }) => isSettled);
    if (!hasRunAway && mode.pilot.state.isFeasible) modes.push(mode);
  });
  if (modes.length > 0) return distinct(modes);
  throw new UnsupportedError("sampling found no world that satisfies the hard formulas");
}

/** Refines each mode's log Z until one mode is left or the budget is spent. Returns the survivors, the best first. */
export function weighModes(
  found: readonly Mode[],
  budget: Budget,
  isEnough: (error: number, logZ: number) => boolean,
): Mode[] {
  const floor = maximum(found.map((mode) => mode.enclosure().lower)) - OUT.nats;
  let modes = found
    .filter((mode) => Math.max(mode.enclosure().lower, mode.enclosure().upper) >= floor)
    .sort((a, b) => b.weight.logZ - a.weight.logZ);
  const isOpen = ({ estimate, isStubborn, isLost }: Mode): boolean => {
    if (isStubborn && (isLost || modes.length > 1)) return false;
    return (
      !estimate ||
      modes.length > 1 ||
      (estimate.error > NEAR_FLOOR * estimate.floor && !isEnough(estimate.error, estimate.logZ))
    );
  };
  for (
    let sweeps = Math.max(FIRST_PASS, GROWTH * (modes[0].estimate?.sweeps ?? 0));
    ;
    sweeps *= GROWTH
  ) {
    const due = modes.length === 1 && found.length > 1 ? [] : modes.filter(isOpen);
    const affordable =
      budget.left / ((modes.length > 1 ? 3.2 : 2.2) * sum(due.map(({ cost }) => cost)));
    const last = maximum(due.map(({ estimate }) => estimate?.sweeps ?? 0));
    if (due.length === 0 || (last > 0 && affordable < 1.5 * last)) return modes;
    // If the budget would not pay for a longer pass after this one, this pass takes all that is left.
    const isLast = last > 0 && affordable < (1 + GROWTH / 2) * sweeps;
    const length = isLast
      ? affordable
      : Math.min(sweeps, Math.max(affordable, SCHEDULE.instant / due[0].cost));
    if (length < SHORTEST_PASS) return modes;
    for (const mode of due) {
      mode.integrate(length, mode.estimate ? budget : budget.safeFor(SCHEDULE.firstAnswer));
    }
    modes = inTheRunning(modes);
    // Two apparent modes may be parts of one broad mode. Running their chains for longer lets `distinct` merge them.
    for (const mode of modes.length > 1 && !budget.isUp ? modes : []) {
      mode.watch(Math.ceil(length), budget);
    }
    modes = distinct(modes);
    if (budget.isUp) return modes;
  }
}

/** Drops each mode that resembles an earlier one. */
function distinct(modes: readonly Mode[]): Mode[] {
  return modes.filter((mode, i) => !modes.slice(0, i).some((other) => other.resembles(mode)));
}

function inTheRunning(modes: readonly Mode[]): Mode[] {
  const returned = modes.filter(({ isLost, isStubborn }) => !(isLost && isStubborn));
  const rivals = returned.length > 0 ? returned : modes;
  const floor =
    maximum(rivals.map(({ weight }) => weight.logZ - OUT.errors * weight.error)) - OUT.nats;
  return rivals
    .filter(({ weight }) => weight.logZ + OUT.errors * weight.error >= floor)
    .sort((a, b) => b.weight.logZ - a.weight.logZ);
}
