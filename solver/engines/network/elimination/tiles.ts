import type { MessageLayout } from "./layout.js";

/** The most entries of a message in one tile. Its bucket's table then fits the first-level cache. */
const TILE = 256;
/** No table has more variables than this. */
const MOST_VARIABLES = 64;

/** How an input lies in a tile: the same throughout, entry after entry, or at listed offsets. */
export const [FLAT, CONTIGUOUS, SCATTERED] = [0, 1, 2];

/**
 * Where one input of a bucket stands. For the value x of the bucket's variable and the place t in the tile,
 * its entry is `at + x · step`, plus nothing if FLAT, t if CONTIGUOUS, and `offsets[t]` if SCATTERED.
 */
export class Input {
  /** The factor f ≥ 0, or the message of the bucket ~f. */
  source = 0;
  at = 0;
  step = 0;
  lie = FLAT;
  offsets = new Int32Array(0);
  /** For each variable of the bucket's message: its stride in this input, or 0. */
  strides = new Int32Array(0);
}

/**
 * The geometry of a bucket's table, which is never stored whole. A tile has all values of the bucket's
 * variable and of the last few variables of its message. The other, outer variables are fixed within a
 * tile, and count up like the digits of a number from one tile to the next.
 */
export class Tiles {
  /** A tile has `values` rows, one for each value of the bucket's variable, of `width` entries. */
  values = 0;
  width = 0;
  /** The entries of the message that lie before this tile. */
  position = 0;
  isDone = true;
  #layout!: MessageLayout;
  /** The variables of the message, and how many of them are outer. */
  #arity = 0;
  #outer = 0;
  readonly #digits = new Int32Array(MOST_VARIABLES);
  readonly #radices = new Int32Array(MOST_VARIABLES);
  /** By variable, its place in the message's scope. The bucket's own variable follows the last. */
  #place = new Int32Array(0);

  /** Whether the whole table is one tile. */
  get isSingle(): boolean {
    return this.#outer === 0;
  }

  /** Cuts a bucket's table into tiles, and stands at the first. */
  start(layout: MessageLayout, bucket: number): void {
    const { structure, variable, scopeStart, scopes, messageSize } = layout.plan;
    const { sizes } = structure;
    const from = scopeStart[bucket];
    const arity = scopeStart[bucket + 1] - from;
    if (this.#place.length < sizes.length) this.#place = new Int32Array(sizes.length);
    for (let place = 0; place < arity; place++) {
      this.#place[scopes[from + place]] = place;
      this.#radices[place] = sizes[scopes[from + place]];
      this.#digits[place] = 0;
    }
    this.#place[variable[bucket]] = arity;

    // Setting up costs a tile for each input, so a bucket of middling size gets several small tiles.
    const most = Math.min(TILE, Math.max(16, messageSize[bucket] / 8));
    let width = 1;
    let outer = arity;
    while (outer > 0 && (width === 1 || width * this.#radices[outer - 1] <= most)) {
      width *= this.#radices[--outer];
    }
    this.#layout = layout;
    this.#arity = arity;
    this.#outer = outer;
    this.values = sizes[variable[bucket]];
    this.width = width;
    this.position = 0;
    this.isDone = false;
  }

  /** Points `input` at one of the bucket's inputs, in the first tile. Returns whether it moves from tile to tile. */
  locate(source: number, input: Input): boolean {
    const { plan, offset } = this.#layout;
    const { scopeStart, scopes } = source >= 0 ? plan.structure : plan;
    const index = source >= 0 ? source : ~source;
    const arity = this.#arity;
    if (input.strides.length <= arity) input.strides = new Int32Array(2 * arity + 1);
    const { strides } = input;
    for (let place = 0; place < arity; place++) strides[place] = 0;
    let hasOuter = false;
    let hasInner = false;
    for (let k = scopeStart[index + 1] - 1, stride = 1; k >= scopeStart[index]; k--) {
      const place = this.#place[scopes[k]];
      strides[place] = stride;
      stride *= plan.structure.sizes[scopes[k]];
      if (place < this.#outer) hasOuter = true;
      else if (place < arity) hasInner = true;
    }
    input.source = source;
    input.at = (source >= 0 ? plan.structure.tableStart[source] : offset[index]) | 0;
    input.step = strides[arity];
    if (hasOuter && !hasInner) input.lie = FLAT;
    else if (this.#isContiguous(strides)) input.lie = CONTIGUOUS;
    else this.#scatter(input);
    return hasOuter;
  }

  /** Moves to the next tile, and takes the first `count` of these inputs along. */
  advance(moving: readonly Input[], count: number): void {
    this.position += this.width;
    for (let place = this.#outer - 1; place >= 0; place--) {
      const wraps = ++this.#digits[place] === this.#radices[place];
      const change = wraps ? 1 - this.#radices[place] : 1;
      for (let i = 0; i < count; i++) {
        moving[i].at = (moving[i].at + change * moving[i].strides[place]) | 0;
      }
      if (!wraps) return;
      this.#digits[place] = 0;
    }
    this.isDone = true;
  }

  #isContiguous(strides: Int32Array): boolean {
    for (let place = this.#arity - 1, filled = 1; place >= this.#outer; place--) {
      if (strides[place] !== filled) return false;
      filled *= this.#radices[place];
    }
    return true;
  }

  /** Lists an input's offsets. Each inner variable repeats the list so far, once for each further value. */
  #scatter(input: Input): void {
    if (input.offsets.length < this.width) input.offsets = new Int32Array(2 * this.width);
    const { offsets, strides } = input;
    offsets[0] = 0;
    for (let place = this.#arity - 1, filled = 1; place >= this.#outer; place--) {
      const end = filled * this.#radices[place];
      for (let t = filled; t < end; t++) offsets[t] = offsets[t - filled] + strides[place];
      filled = end;
    }
    input.lie = SCATTERED;
  }
}
