// A general move. The chain may break hard and heavy formulas for a while, and keeps the result only if it mends them again.
import { cartesian, getOrCreate } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";
import { below, pick } from "../../../support/random.js";
import { type Edit, GROUND, type Site } from "./edit.js";

/** During an excursion, the cost of one violation is drawn between these two, uniformly on a log scale. */
const [SOFTEST, HARDEST] = [0.7, 7];
/** A block gets at most so many excursions. Each is undone if it has not returned after so many steps for each site. */
const [MOST_EXCURSIONS, STEPS_PER_SITE] = [24, 10];

/**
 * Runs a Metropolis chain on a block of sites, with smaller weights for the hard and heavy formulas. It stops when the counts
 * of those formulas are back at their first values. Among the worlds with these counts, the smaller weights give the same
 * relative probabilities as the true ones. A path there and its reverse are balanced, so the result needs no further
 * acceptance test. The choice of the block must not depend on the current world.
 */
export function excursions(edit: Edit, block: readonly Site[]): boolean {
  const { random, state, gibbs } = edit;
  if (block.length === 0) return false;
  const { weights, joining } = gibbs.scoring;
  const light = (SOFTEST * (HARDEST / SOFTEST) ** random()) / gibbs.beta;
  const softened = range(weights.length).filter((f) => Math.abs(joining[f]) > light);
  const surrogate = weights.slice();
  for (const f of softened) surrogate[f] = Math.sign(weights[f]) * light;
  const home = softened.map((f) => state.counts[f]);
  const isHome = (): boolean => softened.every((f, i) => state.counts[f] === home[i]);
  state.bits.work += 500 + 60 * block.length;

  let hasCrossed = false;
  for (let tour = Math.min(MOST_EXCURSIONS, block.length); tour > 0; tour--) {
    edit.begin();
    let [left, target] = [STEPS_PER_SITE * block.length, edit.logTarget(surrogate)];
    do {
      if (changeAtRandom(edit, pick(block, random))) {
        const next = edit.logTarget(surrogate);
        if (Math.log(random()) < next - target) target = next;
        else edit.undoLast();
      }
      state.bits.work += 50;
    } while (!isHome() && --left > 0);
    if (left === 0) edit.undo();
    else hasCrossed ||= edit.hasCrossed;
  }
  return hasCrossed;
}

/** Changes all sites of a block at once. Two atoms of one count then trade their values, if those differ. */
export function changeTogether(edit: Edit, block: readonly Site[]): boolean {
  edit.begin();
  return edit.decide(block.every((site) => changeAtRandom(edit, site)) ? 0 : -Infinity);
}

/** Gives a site any other value. Returns false if it cannot have that one. */
function changeAtRandom(edit: Edit, site: Site): boolean {
  const size = edit.sizeOf(site);
  return size > 1 && edit.set(site, (edit.valueOf(site) + 1 + below(size - 1, edit.random)) % size);
}

/** The dyads of some kinds among a few random individuals of each type. */
export function blockAmong(edit: Edit, chosen: readonly number[], count: number): Site[] {
  const { kinds } = edit.state.model;
  const members = new Map<number, number[]>();
  const membersOf = (type: number): number[] =>
    getOrCreate(members, type, () => [...new Set(range(count).map(() => edit.pickMember(type)))]);
  return chosen.flatMap((k) => {
    const { types, isUnordered } = kinds[k];
    return cartesian(types.map(membersOf))
      .filter(
        ([x, y]) => types.length < 2 || types[0] !== types[1] || (isUnordered ? x < y : x !== y),
      )
      .map(([x = 0, y = 0]) => ({ k, x, y }));
  });
}

/**
 * Starts at a random one of `variables`, and `count` times adds a random neighbour of a variable reached so far. Returns
 * their sites.
 */
export function blockAround(edit: Edit, variables: readonly number[], count: number): Site[] {
  const { random, state } = edit;
  const { ground } = state.model;
  const reached = [pick(variables, random)];
  for (let i = 0; i < count; i++) {
    const next = ground.neighbourOf(pick(reached, random), random);
    if (!reached.includes(next)) reached.push(next);
  }
  state.bits.work += 100 + 100 * count;
  return reached.flatMap((x) => {
    const atom = ground.bits.get(x);
    return atom ? (edit.siteOf(atom) ?? []) : { k: GROUND, x, y: 0 };
  });
}
