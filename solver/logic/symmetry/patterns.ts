import { type Blocks, type Individual, individual } from "./atoms.js";

/**
 * Walks the equality patterns of a list of variables: each takes an individual that an earlier one
 * has, or a fresh member of a block. `visit` sees every prefix, with the number of substitutions
 * that it stands for, and returns the blocks to try for the next variable.
 */
export function walkPatterns(
  blocks: Blocks,
  visit: (values: readonly Individual[], count: number) => readonly number[],
): void {
  const values: Individual[] = [];
  const used = new Map<number, number>();

  function extend(count: number): void {
    for (const block of visit(values, count)) {
      const taken = used.get(block) ?? 0;
      const left = blocks[block].size - taken;
      for (let member = 0; member < taken + Math.min(left, 1); member++) {
        const fresh = member === taken;
        if (fresh) used.set(block, taken + 1);
        values.push(individual(blocks, block, member));
        extend(fresh ? count * left : count);
        values.pop();
      }
      used.set(block, taken);
    }
  }
  extend(1);
}
