import { Growing } from "../../../support/collections.js";
import type { CountedGraph } from "./counted.js";
import { shapesOf } from "./factor-kinds.js";
import { factorCount, type Structure, valueCount, valueStarts } from "./network.js";
import { refine } from "./refinement.js";

/** A network by its coarsest equitable partition: one variable and one factor for each colour. */
export interface Colouring {
  readonly graph: Required<CountedGraph>;
  /** The scores of one ground factor of each colour. */
  readonly tables: Float64Array;
  /** By ground variable. */
  readonly colourOf: Int32Array;
}

/** Variables get one colour if they have equally many factors of each colour, at places that the factors treat alike. */
export function colour(structure: Structure, scores: Float64Array): Colouring {
  const { sizes, scopeStart, scopes } = structure;
  const [variables, factors] = [sizes.length, factorCount(structure)];
  const { shapes, shapeOf, kinds } = shapesOf(structure, scores);

  // The vertices are the variables and then the factors. An edge is labelled by its place's first twin.
  const cellOf = new Int32Array(variables + factors);
  const distinctSizes = new Map([...new Set(sizes)].map((size, i) => [size, kinds + i]));
  const start = new Int32Array(cellOf.length + 1);
  for (let k = 0; k < scopes.length; k++) start[scopes[k] + 1]++;
  for (let v = 0; v < variables; v++) {
    cellOf[v] = distinctSizes.get(sizes[v]) ?? 0;
    start[v + 1] += start[v];
  }
  const filled = start.slice(0, variables);
  const [items, labels] = [new Int32Array(2 * scopes.length), new Int32Array(2 * scopes.length)];
  for (let f = 0; f < factors; f++) {
    const { kind, order } = shapes[shapeOf[f]];
    cellOf[variables + f] = kind.id;
    start[variables + f + 1] = scopes.length + scopeStart[f + 1];
    for (let i = 0, k = scopes.length + scopeStart[f]; i < order.length; i++, k++) {
      const v = (items[k] = scopes[scopeStart[f] + order[i]]);
      labels[k] = labels[filled[v]] = kind.twins[i];
      items[filled[v]++] = variables + f;
    }
  }
  const numbers = new Int32Array(refine(cellOf, { start, items }, labels)).fill(-1);

  const [ownSizes, ownStart, ownScopes, tableStart, fails, twins] = [0, 0, 0, 0, 0, 0].map(
    () => new Growing(Int32Array),
  );
  const [variableCopies, factorCopies, tables] = [0, 0, 0].map(() => new Growing(Float64Array));
  const colourOf = sizes.map((size, v) => {
    if (numbers[cellOf[v]] < 0) {
      numbers[cellOf[v]] = ownSizes.push(size);
      variableCopies.push(0);
    }
    variableCopies.values[numbers[cellOf[v]]]++;
    return numbers[cellOf[v]];
  });
  ownStart.push(0);
  tableStart.push(0);
  for (let f = 0; f < factors; f++) {
    const cell = cellOf[variables + f];
    if (numbers[cell] < 0) {
      numbers[cell] = factorCopies.push(0);
      const { kind, order } = shapes[shapeOf[f]];
      const places = order.map((place, i) => ({
        twin: kind.twins[i],
        colour: colourOf[scopes[scopeStart[f] + place]],
      }));
      places
        .sort((a, b) => a.twin - b.twin || a.colour - b.colour)
        .forEach(({ twin, colour }, i) => {
          const isLikeLast =
            i > 0 && places[i - 1].twin === twin && places[i - 1].colour === colour;
          twins.push(isLikeLast ? twins.values[twins.length - 1] : twins.length);
          ownScopes.push(colour);
          fails.push(kind.fails[i]);
        });
      for (const score of kind.table) tables.push(score);
      ownStart.push(ownScopes.length);
      tableStart.push(tables.length);
    }
    factorCopies.values[numbers[cell]]++;
  }
  const own = {
    sizes: ownSizes.done(),
    scopeStart: ownStart.done(),
    scopes: ownScopes.done(),
    tableStart: tableStart.done(),
    fails: fails.done(),
  };
  const graph = {
    structure: own,
    variableCopies: variableCopies.done(),
    factorCopies: factorCopies.done(),
    twins: twins.done(),
  };
  return { graph, tables: tables.done(), colourOf };
}

/** Gives each ground variable the marginals of its colour. */
export function groundMarginals(
  { graph, colourOf }: Colouring,
  marginals: ArrayLike<number>,
): Float64Array {
  const { sizes } = graph.structure;
  const start = valueStarts(sizes);
  const all = new Float64Array(valueCount(colourOf.map((colour) => sizes[colour])));
  let at = 0;
  for (const colour of colourOf) {
    for (let i = start[colour]; i < start[colour + 1]; i++) all[at++] = marginals[i];
  }
  return all;
}
