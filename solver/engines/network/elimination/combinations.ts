import { CONTIGUOUS, type Input, type Tiles } from "./tiles.js";

/** How the inputs of a bucket combine, written ⊗. Each has its own loops, as these take most of the time. */
export interface Combination {
  readonly neutral: number;
  /** rows[x] = rows[x] ⊗ a FLAT input. */
  withFlat(rows: Float64Array, table: Float64Array, input: Input, values: number): void;
  /** target = source ⊗ rows[x]. */
  withRows(target: Float64Array, source: Float64Array, rows: Float64Array, tiles: Tiles): void;
  /** target = source ⊗ rows[x] ⊗ an input that varies within the tile. */
  withInput(
    target: Float64Array,
    source: Float64Array,
    rows: Float64Array | undefined,
    table: Float64Array,
    input: Input,
    tiles: Tiles,
  ): void;
}

export const PRODUCT: Combination = {
  neutral: 1,
  withFlat(rows, table, { at, step }, values) {
    for (let x = 0; x < values; x++) rows[x] *= table[at + x * step];
  },
  withRows(target, source, rows, { values, width }) {
    for (let x = 0, i = 0; x < values; x++) {
      for (const end = i + width, row = rows[x]; i < end; i++) target[i] = source[i] * row;
    }
  },
  withInput(target, source, rows, table, { at, step, lie, offsets }, { values, width }) {
    for (let x = 0, i = 0; x < values; x++, at += step) {
      const end = i + width;
      const row = rows ? rows[x] : 1;
      if (lie === CONTIGUOUS) {
        for (let k = at; i < end; i++) target[i] = source[i] * row * table[k++];
      } else for (let t = 0; i < end; i++) target[i] = source[i] * row * table[at + offsets[t++]];
    }
  },
};

export const SUM: Combination = {
  neutral: 0,
  withFlat(rows, table, { at, step }, values) {
    for (let x = 0; x < values; x++) rows[x] += table[at + x * step];
  },
  withRows(target, source, rows, { values, width }) {
    for (let x = 0, i = 0; x < values; x++) {
      for (const end = i + width, row = rows[x]; i < end; i++) target[i] = source[i] + row;
    }
  },
  withInput(target, source, rows, table, { at, step, lie, offsets }, { values, width }) {
    for (let x = 0, i = 0; x < values; x++, at += step) {
      const end = i + width;
      const row = rows ? rows[x] : 0;
      if (lie === CONTIGUOUS) {
        for (let k = at; i < end; i++) target[i] = source[i] + row + table[k++];
      } else for (let t = 0; i < end; i++) target[i] = source[i] + row + table[at + offsets[t++]];
    }
  },
};
