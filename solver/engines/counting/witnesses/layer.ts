import { Growing, hash } from "../../../support/collections.js";
import { NEGLIGIBLE } from "../series.js";

/** Positive weights, as logs, on vectors of whole numbers. */
export class Layer {
  size = 0;
  readonly #numbers = new Growing(Int32Array);
  /** While it is filled, a vector's weight is exp(top) × scaled. */
  readonly #tops = new Growing(Float64Array);
  #scaled = new Growing(Float64Array);
  /** A hash table of 1 + the place of a vector. */
  #slots = new Int32Array(8);

  constructor(readonly width: number) {}

  /** The vectors, one after another. */
  get numbers(): Int32Array {
    return this.#numbers.values;
  }

  get logs(): Float64Array {
    return this.#tops.values;
  }

  get bytes(): number {
    return this.size * (4 * this.width + 8);
  }

  /** Adds to the weight of a vector, and returns its place. */
  add(vector: Int32Array, log: number): number {
    const { width } = this;
    const slots = this.#slots;
    const numbers = this.#numbers.values;
    let slot = hash(vector, 0, width) & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      const place = slots[slot] - 1;
      let i = 0;
      while (i < width && numbers[place * width + i] === vector[i]) i++;
      if (i < width) continue;
      const tops = this.#tops.values;
      const scaled = this.#scaled.values;
      const excess = log - tops[place];
      if (excess > 0) {
        scaled[place] = scaled[place] * Math.exp(-excess) + 1;
        tops[place] = log;
      } else if (excess > -NEGLIGIBLE) scaled[place] += Math.exp(excess);
      return place;
    }
    for (let i = 0; i < width; i++) this.#numbers.push(vector[i]);
    this.#tops.push(log);
    this.#scaled.push(1);
    slots[slot] = ++this.size;
    if (2 * this.size > slots.length) this.#rehash();
    return this.size - 1;
  }

  /** Ends the filling: `logs` then has the weights. */
  finish(): this {
    const [tops, scaled] = [this.#tops.values, this.#scaled.values];
    for (let i = 0; i < this.size; i++) if (scaled[i] !== 1) tops[i] += Math.log(scaled[i]);
    [this.#slots, this.#scaled] = [NO_SLOTS, NOTHING];
    return this;
  }

  #rehash(): void {
    const slots = (this.#slots = new Int32Array(4 * this.#slots.length));
    for (let place = 0; place < this.size; place++) {
      let slot =
        hash(this.numbers, place * this.width, (place + 1) * this.width) & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = place + 1;
    }
  }
}

const [NO_SLOTS, NOTHING] = [new Int32Array(0), new Growing(Float64Array)];
