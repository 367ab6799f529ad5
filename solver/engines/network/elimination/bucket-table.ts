import type { Combination } from "./combinations.js";
import type { MessageLayout } from "./layout.js";
import { plainBeliefs, plainSum, type Tile } from "./sums.js";
import { FLAT, Input, SCATTERED, Tiles } from "./tiles.js";

/** The tables that a bucket reads, or those to which it hands beliefs. */
export interface BucketTables {
  readonly factors: Float64Array;
  readonly messages: Float64Array;
}

export function tableOf({ factors, messages }: BucketTables, { source }: Input): Float64Array {
  return source >= 0 ? factors : messages;
}

/**
 * The combination of a bucket's inputs, one tile at a time:
 *
 *     for (table.open(…); !table.isDone; table.next()) use(table.load());
 *
 * At each tile, call one of `load`, `sumInto` and `weigh`. Buckets are many and often tiny, so one
 * instance serves many: opening a table ends the one before it.
 */
export class BucketTable implements Tile {
  readonly tiles = new Tiles();
  tile = new Float64Array(0);
  values = 0;
  width = 0;
  /** The inputs that differ from tile to tile are the first `movingCount` of these. */
  readonly moving: Input[] = [];
  movingCount = 0;
  /** The last of them that also varies within a tile. */
  #last: Input | undefined;
  /** All other inputs, combined once. */
  #base = new Float64Array(0);
  /** One number for each row of the tile, from the FLAT inputs. */
  #rows = new Float64Array(0);
  #tables!: BucketTables;
  #combination!: Combination;

  /** `shifts[from + x]` is one more input, which depends on the bucket's variable alone. */
  open(
    layout: MessageLayout,
    bucket: number,
    tables: BucketTables,
    combination: Combination,
    shifts?: Float64Array,
    from = 0,
  ): BucketTable {
    this.#tables = tables;
    this.#combination = combination;
    this.tiles.start(layout, bucket);
    this.#startBase(shifts, from);
    this.#takeInputs(layout, bucket);
    return this;
  }

  get isDone(): boolean {
    return this.tiles.isDone;
  }

  /** The entries of the bucket's message that lie before this tile. */
  get position(): number {
    return this.tiles.position;
  }

  next(): void {
    this.tiles.advance(this.moving, this.movingCount);
  }

  /** Fills `tile` with the combination of all inputs. The caller may overwrite it. */
  load(): this {
    if (this.tiles.isSingle) {
      const whole = this.#base;
      this.#base = this.tile;
      this.tile = whole;
    } else if (this.#allBut(undefined) === this.#base) {
      this.#combination.withRows(this.tile, this.#base, this.#rows, this.tiles);
    }
    return this;
  }

  /** For a product: out[to + t] = Σ_x tile. The last input joins as it is summed, which saves a pass. */
  sumInto(out: Float64Array, to: number): void {
    const last = this.#last;
    if (!last) return plainSum(this.load(), out, to);
    const { values, width } = this;
    const others = this.#allBut(last);
    const table = tableOf(this.#tables, last);
    const { offsets, at, step } = last;
    const isScattered = last.lie === SCATTERED;
    // Two rows at a time. The odd one out is paired with itself, at weight 0.
    for (let x = 0; x < values; x += 2) {
      const y = Math.min(x + 1, values - 1);
      const weightX = this.#rows[x];
      const weightY = y > x ? this.#rows[y] : 0;
      const rowX = x * width;
      const rowY = y * width;
      const atX = at + x * step;
      const atY = at + y * step;
      for (let t = 0; t < width; t++) {
        const offset = isScattered ? offsets[t] : t;
        const pair =
          weightX * others[rowX + t] * table[atX + offset] +
          weightY * others[rowY + t] * table[atY + offset];
        out[to + t] = x === 0 ? pair : out[to + t] + pair;
      }
    }
  }

  /** For a product: fills `tile` with it, times `ratios[t]`, and `sums[x]` with the total of each row. */
  weigh(ratios: Float64Array, sums: Float64Array): void {
    const last = this.#last;
    if (!last) return plainBeliefs(this.load(), ratios, sums);
    const { values, width, tile } = this;
    const others = this.#allBut(last);
    const table = tableOf(this.#tables, last);
    const { offsets, step } = last;
    const isScattered = last.lie === SCATTERED;
    for (let x = 0, row = 0, at = last.at; x < values; x++, row += width, at += step) {
      const weight = this.#rows[x];
      let total = 0;
      for (let t = 0; t < width; t++) {
        const offset = isScattered ? offsets[t] : t;
        total += tile[row + t] = weight * others[row + t] * table[at + offset] * ratios[t];
      }
      sums[x] = total;
    }
  }

  #startBase(shifts: Float64Array | undefined, from: number): void {
    const values = (this.values = this.tiles.values);
    const width = (this.width = this.tiles.width);
    if (this.tile.length < values * width) {
      this.tile = new Float64Array(2 * values * width);
      this.#base = new Float64Array(2 * values * width);
    }
    if (this.#rows.length < values) this.#rows = new Float64Array(2 * values);
    const base = this.#base;
    for (let x = 0, i = 0; x < values; x++) {
      const level = shifts ? shifts[from + x] : this.#combination.neutral;
      for (let t = 0; t < width; t++) base[i++] = level;
    }
  }

  /** Lists the inputs that move, and combines the others into the base. */
  #takeInputs({ plan }: MessageLayout, bucket: number): void {
    const base = this.#base;
    this.movingCount = 0;
    this.#last = undefined;
    for (let k = plan.inputStart[bucket]; k < plan.inputStart[bucket + 1]; k++) {
      if (this.moving.length === this.movingCount) this.moving.push(new Input());
      const input = this.moving[this.movingCount];
      if (this.tiles.locate(plan.inputs[k], input)) {
        this.movingCount++;
        if (input.lie !== FLAT) this.#last = input;
      } else {
        const table = tableOf(this.#tables, input);
        this.#combination.withInput(base, base, undefined, table, input, this.tiles);
      }
    }
  }

  /** Returns a tile that, combined with `#rows`, holds all the inputs but one. */
  #allBut(skipped: Input | undefined): Float64Array {
    const { values, tile, moving, movingCount, tiles } = this;
    const combination = this.#combination;
    const rows = this.#rows;
    for (let x = 0; x < values; x++) rows[x] = combination.neutral;
    for (let i = 0; i < movingCount; i++) {
      const input = moving[i];
      if (input.lie === FLAT) {
        combination.withFlat(rows, tableOf(this.#tables, input), input, values);
      }
    }
    let soFar = this.#base;
    for (let i = 0; i < movingCount; i++) {
      const input = moving[i];
      if (input.lie === FLAT || input === skipped) continue;
      // The first of these takes the rows along.
      const unused = soFar === tile ? undefined : rows;
      combination.withInput(tile, soFar, unused, tableOf(this.#tables, input), input, tiles);
      soFar = tile;
    }
    if (soFar === tile) for (let x = 0; x < values; x++) rows[x] = combination.neutral;
    return soFar;
  }
}
