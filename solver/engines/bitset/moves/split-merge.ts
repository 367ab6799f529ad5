import { sum } from "../../../support/numeric.js";
import { permutation } from "../../../support/random.js";
import { HEAVY } from "../scoring.js";
import type { AtomMatrix } from "./atom-matrix.js";
import type { Edit } from "./edit.js";

/** The log odds of a link that evidence fixes. */
const CERTAIN = 100;

/**
 * Picks two individuals. If they are linked it splits their class, and otherwise it merges their two classes. The class of an
 * individual is itself and all that it links to. A split takes the other members in a random order, and puts each on one
 * side, with a chance that grows with the score of its links to that side (Dahl, 2003). This moves whole groups that evidence
 * or heavy weights hold together.
 */
export function splitOrMerge(edit: Edit, matrix: AtomMatrix, type: number): boolean {
  const { random, state } = edit;
  const { bits } = state;
  const [x, y] = [edit.pickMember(type), edit.pickMember(type)];
  if (x === y) return false;
  const isSplit = matrix.get(bits, x, y) === 1;
  const others: number[] = [];
  bits.work += 100 + 10 * matrix.width;
  for (let z = 0; z < matrix.width; z++) {
    const links = matrix.get(bits, x, z) + matrix.get(bits, y, z);
    if (links === 0 || z === x || z === y) continue;
    // Before a split each is linked to both, and before a merge to just one.
    if (links !== 1 + Number(isSplit)) return false;
    others.push(z);
  }
  const order = Array.from(permutation(others.length, random), (i) => others[i]);

  // The probability of a split is always taken in the merged world, where the split begins.
  function deal(sideOf: (z: number, chance: number) => number): {
    sides: number[][];
    logChance: number;
  } {
    const sides = [[x], [y]];
    let logChance = 0;
    for (const z of order) {
      const [first, second] = sides.map((side) =>
        sum(side.map((own) => affinity(edit, matrix, z, own))),
      );
      const chance = 1 / (1 + Math.exp(first - second));
      const side = sideOf(z, chance);
      logChance += Math.log(side === 1 ? chance : 1 - chance);
      sides[side].push(z);
    }
    return { sides, logChance };
  }
  const split = isSplit ? deal((_, chance) => Number(random() < chance)) : undefined;
  const [first, second] =
    split?.sides ??
    [x, y].map((own) => [own, ...others.filter((z) => matrix.get(bits, own, z) === 1)]);

  edit.begin();
  for (const a of first) {
    for (const b of second) {
      // The reverse move would set all these links alike, so they must be alike now.
      if (matrix.get(bits, a, b) + matrix.get(bits, b, a) !== 2 * Number(isSplit)) return false;
      edit.stage(matrix.atom(a, b), Number(!isSplit));
      edit.stage(matrix.atom(b, a), Number(!isSplit));
    }
  }
  if (!edit.applyStaged()) return false;
  return edit.decide(split ? -split.logChance : deal((z) => Number(second.includes(z))).logChance);
}

/**
 * The score that the links between two individuals add. It leaves out hard and heavy formulas that involve a third
 * individual.
 */
function affinity(edit: Edit, matrix: AtomMatrix, a: number, b: number): number {
  const { state, gibbs } = edit;
  const site = edit.siteOf(matrix.atom(a, b));
  if (!site) return 0;
  const [kind, from] = [state.model.kinds[site.k], edit.valueOf(site)];
  const links = sum(
    kind.atoms.map(({ relation }, bit) => Number(relation === matrix.relation) << bit),
  );
  const to = kind.indexOf[kind.configs[from] & ~links];
  if (to < 0 || state.pinned(kind) & links) return CERTAIN;
  const scores = new Float64Array(kind.configs.length);
  gibbs.scoring.partialFields(HEAVY)[site.k].evaluate(state, from, scores);
  state.bits.work += 100;
  return gibbs.beta * (scores[from] - scores[to]);
}
