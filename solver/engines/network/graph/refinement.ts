import type { Lists } from "../../../support/collections.js";

/** A partition of 0 … n − 1, in which each cell is a range of `members`. */
class Partition {
  readonly members: Int32Array;
  readonly from: Int32Array;
  readonly to: Int32Array;
  cells: number;
  readonly #place: Int32Array;
  /** By cell: the end of its marked members, which stand first. */
  readonly #marked: Int32Array;
  readonly #touched: Int32Array;
  #touches = 0;

  /** `cellOf` has the first cells, numbered from 0 without gaps, and is kept up to date. */
  constructor(readonly cellOf: Int32Array) {
    const { length } = cellOf;
    [this.members, this.from, this.to, this.#place, this.#marked, this.#touched] = [
      0, 0, 0, 0, 0, 0,
    ].map(() => new Int32Array(length + 1));
    this.cells = 0;
    for (let v = 0; v < length; v++) {
      this.from[cellOf[v] + 1]++;
      if (cellOf[v] >= this.cells) this.cells = cellOf[v] + 1;
    }
    for (let cell = 0; cell < this.cells; cell++) {
      this.from[cell + 1] += this.to[cell] = this.#marked[cell] = this.from[cell];
    }
    for (let v = 0; v < length; v++) this.members[(this.#place[v] = this.to[cellOf[v]]++)] = v;
  }

  mark(v: number): void {
    const { members } = this;
    const cell = this.cellOf[v];
    const front = this.#marked[cell]++;
    if (front === this.from[cell]) this.#touched[this.#touches++] = cell;
    const other = members[front];
    members[(this.#place[other] = this.#place[v])] = other;
    members[(this.#place[v] = front)] = v;
  }

  /** Parts the marked members of each cell from the others. The smaller part becomes a new cell. */
  split(): void {
    const { from, to } = this;
    while (this.#touches > 0) {
      const cell = this.#touched[--this.#touches];
      const border = this.#marked[cell];
      if (border < to[cell]) {
        const fresh = this.cells++;
        const isFront = border - from[cell] <= to[cell] - border;
        this.#marked[fresh] = from[fresh] = isFront ? from[cell] : border;
        to[fresh] = isFront ? border : to[cell];
        (isFront ? from : to)[cell] = border;
        for (let i = from[fresh]; i < to[fresh]; i++) this.cellOf[this.members[i]] = fresh;
      }
      this.#marked[cell] = from[cell];
    }
  }
}

/**
 * Colour refinement: splits the given cells until any two vertices of one have equally many edges of each
 * label into each cell. No edge may lie within a cell. Returns the number of cells.
 *
 * Each cell splits the others once, when it is new. As a new cell is at most half of the one that it left,
 * a vertex does so O(log n) times, and all of it takes O(m log n) (Hopcroft's rule).
 */
export function refine(cellOf: Int32Array, { start, items }: Lists, labels: Int32Array): number {
  const partition = new Partition(cellOf);
  const { members, from, to } = partition;
  const counts = new Int32Array(cellOf.length);
  const reached = new Int32Array(cellOf.length);
  // The splitter's edges wait in one linked list for each label.
  const next = new Int32Array(items.length);
  const heads = new Int32Array(1 + labels.reduce((a, b) => Math.max(a, b), 0)).fill(-1);
  const used: number[] = [];

  for (let splitter = 0; splitter < partition.cells; splitter++) {
    for (let i = from[splitter]; i < to[splitter]; i++) {
      for (let k = start[members[i]], end = start[members[i] + 1]; k < end; k++) {
        if ((next[k] = heads[labels[k]]) < 0) used.push(labels[k]);
        heads[labels[k]] = k;
      }
    }
    for (let label = used.pop(); label !== undefined; label = used.pop()) {
      let length = 0;
      for (let k = heads[label]; k >= 0; k = next[k]) {
        if (counts[items[k]]++ === 0) reached[length++] = items[k];
      }
      heads[label] = -1;
      // Those with at least one such edge are parted from the rest, then those with at least two, and so on.
      while (length > 0) {
        let kept = 0;
        for (let i = 0; i < length; i++) {
          partition.mark(reached[i]);
          if (--counts[reached[i]] > 0) reached[kept++] = reached[i];
        }
        partition.split();
        length = kept;
      }
    }
  }
  return partition.cells;
}
