import { getOrCreate } from "../../../support/collections.js";
import { range } from "../../../support/numeric.js";
import { advance, factorCount, isClause, scopeOf, type Structure } from "./network.js";

/** What factors have in common whose tables are equal once their variables are reordered. */
export interface FactorKind {
  readonly id: number;
  /** In the kind's own order of places. */
  readonly table: Float64Array;
  readonly fails: readonly number[];
  /** For each place, the first that it can be swapped with, leaving the table as it is. */
  readonly twins: readonly number[];
}

/** A kind, and for each of its places the one in a factor's scope. */
export interface Shape {
  readonly kind: FactorKind;
  readonly order: readonly number[];
}

/** The shape of each factor. Tables are compared entry by entry, and a hash only says where to look. */
export function shapesOf(
  structure: Structure,
  tables: Float64Array,
): { shapes: Shape[]; shapeOf: Int32Array; kinds: number } {
  const { sizes, scopeStart, scopes, tableStart, fails } = structure;
  const words = new Int32Array(tables.buffer, tables.byteOffset, 2 * tables.length);
  const kinds = new Map<string, FactorKind>();
  const shapes: Shape[] = [];
  const examples = new Map<number, number[]>();
  const shapeOf = new Int32Array(factorCount(structure));

  function isSame(f: number, g: number): boolean {
    const [arity, entries] = [scopeStart[f + 1] - scopeStart[f], tableStart[f + 1] - tableStart[f]];
    if (
      arity !== scopeStart[g + 1] - scopeStart[g] ||
      entries !== tableStart[g + 1] - tableStart[g]
    ) {
      return false;
    }
    for (let i = 0; i < entries; i++) {
      if (tables[tableStart[f] + i] !== tables[tableStart[g] + i]) return false;
    }
    for (let k = scopeStart[f], l = scopeStart[g]; k < scopeStart[f + 1]; k++, l++) {
      if (sizes[scopes[k]] !== sizes[scopes[l]] || (entries === 1 && fails[k] !== fails[l])) {
        return false;
      }
    }
    return true;
  }

  for (let f = 0; f < shapeOf.length; f++) {
    let hash = scopeStart[f + 1] - scopeStart[f];
    for (let i = 2 * tableStart[f]; i < 2 * tableStart[f + 1]; i++) {
      hash = Math.imul(hash ^ words[i] ^ (hash >>> 15), 0x9e3779b1) >> 1;
    }
    const known = examples.get(hash) ?? [];
    let i = 0;
    while (i < known.length && !isSame(f, known[i])) i++;
    if (i < known.length) shapeOf[f] = shapeOf[known[i]];
    else {
      const { order, key, ...kind } = canonical(structure, tables, f);
      shapeOf[f] =
        shapes.push({ order, kind: getOrCreate(kinds, key, () => ({ ...kind, id: kinds.size })) }) -
        1;
      examples.set(hash, known).get(hash)?.push(f);
    }
  }
  return { shapes, shapeOf, kinds: kinds.size };
}

/** Sorts a factor's places by what its table says of each. A tie that is broken badly only costs some symmetry. */
function canonical(
  structure: Structure,
  tables: Float64Array,
  f: number,
): Omit<FactorKind, "id"> & { order: number[]; key: string } {
  const sizes = Array.from(scopeOf(structure, f), (v) => structure.sizes[v]);
  const given = tables.subarray(structure.tableStart[f], structure.tableStart[f + 1]);
  const places = range(sizes.length);
  const isLong = isClause(structure, f);
  const codes = places.map((i) => (isLong ? structure.fails[structure.scopeStart[f] + i] : 0));
  const strides = places.map((i) => (isLong ? 0 : sizes.slice(i + 1).reduce((a, b) => a * b, 1)));
  const profiles = places.map(
    (i) =>
      `${sizes[i]} ${codes[i]} ${
        isLong
          ? ""
          : given
              .filter((_, e) => Math.floor(e / strides[i]) % sizes[i] === 0)
              .sort()
              .join()
      }`,
  );

  function reordered(order: readonly number[]): Float64Array {
    const values = new Int32Array(order.length);
    return given.map(() => {
      const entry = given[order.reduce((at, place, i) => at + strides[place] * values[i], 0)];
      advance(values, order, sizes);
      return entry;
    });
  }
  const twinOf: number[] = [];
  for (const i of places) {
    const swaps = (j: number): boolean =>
      isLong || reordered(places.with(i, j).with(j, i)).every((entry, e) => entry === given[e]);
    twinOf.push(
      places.find((j) => j < i && twinOf[j] === j && profiles[j] === profiles[i] && swaps(j)) ?? i,
    );
  }
  const order = places.toSorted((a, b) =>
    profiles[a] === profiles[b] ? twinOf[a] - twinOf[b] : profiles[a] < profiles[b] ? -1 : 1,
  );
  const table = reordered(order);
  const twins = order.map((place) => order.indexOf(twinOf[place]));
  const key = `${order.map((place) => `${sizes[place]} ${codes[place]}`).join()} ${table.join()}`;
  return { order, key, table, fails: order.map((place) => codes[place]), twins };
}
