import { getOrCreate } from "../../../support/collections.js";
import { entropy } from "../../../support/numeric.js";
import { arrangementEntropy, better, type BlockModel, tuples, type Value } from "./block-model.js";
import type { TypedBlock } from "./typing.js";

/** Two moves at once are tried where all pairs of them take at most so much work. */
const FEW_PAIRS = 2e6;
const PASSES_PER_STEP = 12;

interface CountMonomial extends Value {
  readonly types: readonly number[];
}

/** With the tables fixed, moves individuals between types in ever smaller numbers while that gains. */
export function improveCounts(model: BlockModel): void {
  const { counts, family } = model;
  const blocks = family.blocks.filter(({ types }) => types.length > 1);
  const polynomial = blocks.length > 0 ? polynomialInCounts(model) : [];

  for (const block of blocks) {
    const own = polynomial.filter(({ types }) => types.some((type) => block.types.includes(type)));
    const moves = block.types.flatMap((from) =>
      block.types.filter((to) => to !== from).map((to) => [from, to]),
    );
    let best = valueOf(own, block, counts);

    const attempt = (step: number, ...chosen: number[][]): boolean => {
      let amount = step;
      for (const [from] of chosen) amount = Math.min(amount, counts[from]);
      if (amount === 0) return false;
      for (const [from, to] of chosen) {
        [counts[from], counts[to]] = [counts[from] - amount, counts[to] + amount];
      }
      const value = chosen.every(([from]) => counts[from] >= 0) && valueOf(own, block, counts);
      model.work += own.length;
      if (value && better(value, best)) return Boolean((best = value));
      for (const [from, to] of chosen) {
        [counts[from], counts[to]] = [counts[from] + amount, counts[to] - amount];
      }
      return false;
    };
    // Under strong coupling a single move breaks a balance that only a second one restores.
    const attemptTwo = (step: number): boolean =>
      moves.length ** 2 * own.length <= FEW_PAIRS &&
      moves.flatMap((a, i) =>
        moves
          .slice(i + 1)
          .filter((b) => a[1] < b[1] && a[0] !== b[1] && a[1] !== b[0] && attempt(step, a, b)),
      ).length > 0;

    for (let step = block.size; step >= 1; step = step > 1 ? Math.ceil(step / 4) : 0) {
      for (let pass = 0; pass < PASSES_PER_STEP; pass++) {
        if (moves.filter((move) => attempt(step, move)).length === 0 && !attemptTwo(step)) break;
      }
    }
  }
}

/** The terms and the cells' entropies, summed by the types that they are about. */
function polynomialInCounts(model: BlockModel): CountMonomial[] {
  const monomials = new Map<string, CountMonomial>();
  const monomial = (types: readonly number[]): CountMonomial =>
    getOrCreate(monomials, types.toSorted((a, b) => a - b).join(), () => ({
      types,
      violations: 0,
      score: 0,
    }));
  for (const term of model.family.terms) model.addTerm(monomial(term.types), term, 1);
  model.family.tables.forEach(
    ({ types, swapped }, i) =>
      (monomial(types).score += entropy(model.tables[i]) / (swapped ? 2 : 1)),
  );
  return [...monomials.values()].filter(({ violations, score }) => violations !== 0 || score !== 0);
}

function valueOf(
  polynomial: readonly CountMonomial[],
  block: TypedBlock,
  counts: readonly number[],
): Value {
  let violations = 0;
  let score = arrangementEntropy(block, counts);
  for (const monomial of polynomial) {
    const ways = tuples(monomial.types, counts);
    violations += ways * monomial.violations;
    score += ways * monomial.score;
  }
  return { violations, score };
}
