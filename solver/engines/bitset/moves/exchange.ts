// Moves that keep a count of true atoms: in a whole relation, in each row, in each column, or in both.
import { below } from "../../../support/random.js";
import type { AtomMatrix } from "./atom-matrix.js";
import type { Edit } from "./edit.js";

/** Makes a true atom false and a false one true. The two may be anywhere, in one row, or in one column. */
export function exchange(
  edit: Edit,
  matrix: AtomMatrix,
  keeps: "total" | "row" | "column",
): boolean {
  const { random, state } = edit;
  const a = below(matrix.height, random);
  const b = matrix.pickTrue(state.bits, a, random);
  const c = keeps === "row" ? a : below(matrix.height, random);
  const d = keeps === "column" ? b : below(matrix.width, random);
  return relink(edit, matrix, [[a, b]], [[c, d]]);
}

/** Switches the ends of two links, so that a → b and c → d become a → d and c → b. No degree changes. */
export function switchEnds(edit: Edit, matrix: AtomMatrix): boolean {
  const { random, state } = edit;
  const [a, c] = [below(matrix.height, random), below(matrix.height, random)];
  const [b, d] = [a, c].map((row) => matrix.pickTrue(state.bits, row, random));
  return relink(
    edit,
    matrix,
    [
      [a, b],
      [c, d],
    ],
    [
      [a, d],
      [c, b],
    ],
  );
}

type Link = readonly [row: number, column: number];

/**
 * Proposes to replace some links by others. Each old link was picked uniformly among the links of its row, and the reverse
 * move would pick the new ones in the same way. So the Hastings ratio is the product of those rows' degrees before, over that
 * after.
 */
function relink(
  edit: Edit,
  matrix: AtomMatrix,
  old: readonly Link[],
  fresh: readonly Link[],
): boolean {
  const { bits } = edit.state;
  const are = (links: readonly Link[], value: number): boolean =>
    links.every(([row, column]) => matrix.get(bits, row, column) === value);
  const choices = (links: readonly Link[]): number =>
    links.reduce((product, [row]) => product * matrix.degree(bits, row), 1);
  bits.work += 60;
  if (old.some(([, column]) => column < 0) || !are(fresh, 0)) return false;
  const before = choices(old);
  edit.begin();
  for (const link of old) edit.stage(matrix.atom(...link), 0, true);
  for (const link of fresh) edit.stage(matrix.atom(...link), 1, true);
  if (!edit.applyStaged()) return false;
  // Hard rules can tie atoms together, so one staged flip may have undone another. The move then has no reverse, and is
  // rejected.
  const isWhole = are(old, 0) && are(fresh, 1);
  return edit.decide(isWhole ? Math.log(before / choices(fresh)) : -Infinity);
}
