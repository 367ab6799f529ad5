import { range, sum } from "../../../support/numeric.js";
import type { Random } from "../../../support/random.js";
import { bestFirst, type BlockModel, type Value } from "./block-model.js";
import { pointMass, sweep } from "./improve-table.js";
import { labelOf } from "./typing.js";

/** Two-type starts are judged after one sweep, and only the best are followed up. */
const [SPLITS_TRIED, SPLITS_KEPT] = [48, 3];

/** Whether the atoms from one label to another start true: dense between labels, within them, in order, and around hubs. */
const STRUCTURES: readonly {
  readonly holds: (from: number, to: number) => boolean;
  readonly firstShare?: number;
}[] = [
  { holds: (from, to) => from !== to },
  { holds: (from, to) => from === to },
  { holds: (from, to) => from < to },
  { holds: (from, to) => from + to === 0, firstShare: 0.3 },
  { holds: (from, to) => (from === 0) !== (to === 0), firstShare: 0.1 },
  { holds: (from, to) => from === 0 && to > 0, firstShare: 0.1 },
];

export function* startingPoints(fresh: () => BlockModel, random: Random): Generator<BlockModel> {
  const pick = <T>(items: readonly T[]): T => items[Math.floor(random() * items.length)];

  /** Counts in proportion to a weight per type, and tables that are uniform or sit on one value. */
  function start(
    shares: (types: readonly number[]) => number[],
    config?: (configs: number) => number,
  ): BlockModel {
    const model = fresh();
    for (const { size, types } of model.family.blocks) {
      const weights = shares(types);
      const upTo = (end: number): number =>
        Math.round((size * sum(weights.slice(0, end))) / sum(weights));
      types.forEach(
        (type, i) => (model.counts[type] = (i + 1 === types.length ? size : upTo(i + 1)) - upTo(i)),
      );
    }
    if (config) {
      model.tables.forEach(({ length }, i) =>
        model.setTable(i, pointMass(model, i, config(length))),
      );
    }
    return model;
  }
  const even = (types: readonly number[]): number[] => types.map(() => 1);

  /** Half the individuals on each of two types, joined across first: finds bipartite structure. */
  function split(): { model: BlockModel; value: Value } {
    const model = start(
      (types) => {
        const chosen = [pick(types), pick(types)];
        return types.map((type) => Number(chosen.includes(type)));
      },
      () => 0,
    );
    const kinds = (index: number): number => new Set(model.family.tables[index].types).size;
    sweep(
      model,
      range(model.tables.length).sort((a, b) => kinds(b) - kinds(a)),
      random,
      false,
    );
    return { model, value: model.value() };
  }

  function structured({ holds, firstShare = 1 }: (typeof STRUCTURES)[number]): BlockModel {
    const model = start((types) => types.map((type) => (labels[type] === 0 ? firstShare : 1)));
    model.family.tables.forEach(({ types, configs }, i) => {
      if (types.length !== 2) return;
      // A cell lists the atoms from its first individual before those from its second.
      const forward = 2 ** Math.ceil(Math.log2(configs) / 2) - 1;
      const [a, b] = types.map((type) => labels[type]);
      model.setTable(
        i,
        pointMass(
          model,
          i,
          (holds(a, b) ? forward : 0) + (holds(b, a) ? configs - 1 - forward : 0),
        ),
      );
    });
    return model;
  }

  const { blocks } = fresh().family;
  const labels = blocks.flatMap((block) => block.types.map((type) => labelOf(block, type)));
  if (labels.some((label) => label > 0)) yield* STRUCTURES.map(structured);
  else yield start(even);
  if (blocks.every(({ labels }) => labels === 1) && blocks.some(({ types }) => types.length > 1)) {
    const splits = bestFirst(range(SPLITS_TRIED).map(split));
    const distinct = new Map(splits.map(({ model }) => [model.counts.join(), model]));
    yield* [...distinct.values()].slice(0, SPLITS_KEPT);
  }
  yield start(even, () => 0);
  yield start(even, (configs) => configs - 1);
  for (;;) {
    yield start(
      (types) => types.map(() => Math.log(1 - random()) ** 2 + 1e-9),
      (configs) => Math.floor(random() * configs),
    );
  }
}
