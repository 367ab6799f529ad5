/** A sparse matrix stored line by line: line i has the places start[i] … start[i + 1] − 1. */
export interface Compressed {
  readonly start: Int32Array;
  readonly index: Int32Array;
  readonly value: Float64Array;
}

/** A matrix with non-zeros at these indices of each line, whose values are still to be written. */
export function compress(lines: readonly ArrayLike<number>[]): Compressed {
  const start = new Int32Array(lines.length + 1);
  lines.forEach(({ length }, i) => (start[i + 1] = start[i] + length));
  const index = new Int32Array(start[lines.length]);
  lines.forEach((line, i) => index.set(line, start[i]));
  return { start, index, value: new Float64Array(index.length) };
}
