import type { Workspace } from "./arithmetic.js";
import { type BucketTable, type BucketTables, tableOf } from "./bucket-table.js";
import type { MessageLayout } from "./layout.js";
import { CONTIGUOUS, FLAT, type Input, type Tiles } from "./tiles.js";

/**
 * Walks a bucket's table, and adds the marginals of its beliefs to its inputs' places in `target`. At each
 * tile, `believe` fills the table's `tile` with beliefs, and `sums` with their total for each row.
 * Factors get nothing if `target.factors` is empty.
 */
export function spreadBeliefs(
  table: BucketTable,
  { layout, scratch }: Workspace,
  bucket: number,
  target: BucketTables,
  believe: (sums: Float64Array) => void,
): void {
  const { tiles, moving, movingCount, values, width } = table;
  const { inputStart, inputs } = layout.plan;
  const entries = values * width;
  const [total, sums] = [scratch.tiles.take(entries), scratch.values.take(values)];
  const takesBeliefs = (source: number): boolean => source < 0 || target.factors.length > 0;

  // An input that stands still meets every tile alike, so it is served once, from their sum.
  let waiting = 0;
  for (let k = inputStart[bucket]; k < inputStart[bucket + 1]; k++) {
    if (takesBeliefs(inputs[k])) waiting++;
  }
  for (let i = 0; i < movingCount; i++) if (takesBeliefs(moving[i].source)) waiting--;
  if (waiting > 0) for (let i = 0; i < entries; i++) total[i] = 0;

  for (; !table.isDone; table.next()) {
    believe(sums);
    const { tile } = table;
    for (let i = 0; i < movingCount; i++) {
      const input = moving[i];
      if (!takesBeliefs(input.source)) continue;
      const at = beliefsAt(layout, input);
      const out = tableOf(target, input);
      if (input.lie !== FLAT) addTile(tile, tiles, input, out, at);
      else for (let x = 0; x < values; x++) out[at + x * input.step] += sums[x];
    }
    if (waiting > 0) for (let i = 0; i < entries; i++) total[i] += tile[i];
  }

  const still = scratch.input;
  for (let k = inputStart[bucket]; waiting > 0 && k < inputStart[bucket + 1]; k++) {
    if (!takesBeliefs(inputs[k]) || tiles.locate(inputs[k], still)) continue;
    addTile(total, tiles, still, tableOf(target, still), beliefsAt(layout, still));
  }
}

/** Where the beliefs in an input's present entries begin. Messages and their beliefs are laid out apart. */
function beliefsAt({ offset, beliefs }: MessageLayout, { source, at }: Input): number {
  return source >= 0 ? at : (at + beliefs.offset[~source] - offset[~source]) | 0;
}

function addTile(
  tile: Float64Array,
  { values, width }: Tiles,
  { lie, step, offsets }: Input,
  out: Float64Array,
  at: number,
): void {
  for (let x = 0, i = 0; x < values; x++, at += step) {
    const end = i + width;
    if (lie === CONTIGUOUS) for (let k = at; i < end; i++) out[k++] += tile[i];
    else for (let t = 0; i < end; i++) out[at + offsets[t++]] += tile[i];
  }
}
