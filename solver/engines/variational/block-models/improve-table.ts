import { entropy, project, range, softmax } from "../../../support/numeric.js";
import type { Random } from "../../../support/random.js";
import { better, type BlockModel, cellCount, tuples, type Value } from "./block-model.js";

/** A nonlinear table tries this many ever shorter steps towards its best response. */
const BACKTRACKS = 14;

/**
 * The mean-field update of one table: its best response to all the others. A table that no cell has
 * yet answers as if there were one, so that the counts can later move towards it.
 */
function improveTable(model: BlockModel, index: number, random: Random): void {
  const table = model.family.tables[index];
  const needed = (type: number): number => table.types.filter((other) => other === type).length;
  const counts =
    cellCount(table, model.counts) > 0
      ? model.counts
      : model.counts.map((count, type) => Math.max(count, needed(type)));
  const response = bestResponse(model, index, counts, random);
  if (!table.nonlinear) return model.setTable(index, response);

  const localValue = (): Value => {
    const total = { violations: 0, score: cellCount(table, counts) * entropy(model.tables[index]) };
    for (const t of table.terms) {
      model.addTerm(total, model.family.terms[t], tuples(model.family.terms[t].types, counts));
    }
    return total;
  };
  const before = model.tables[index];
  let best = { value: localValue(), probabilities: before };
  for (let tries = 0, step = 1; tries < BACKTRACKS; tries++, step /= tries < 4 ? 2 : 4) {
    const probabilities =
      step === 1 ? response : before.map((p, config) => (1 - step) * p + step * response[config]);
    model.setTable(index, probabilities);
    const value = localValue();
    if (better(value, best.value)) best = { value, probabilities };
    // Past the peak; or a step that breaks a hard formula, as every shorter one will.
    else if (
      best.probabilities !== before ||
      (value.violations > 0 && best.value.violations === 0)
    ) {
      break;
    }
  }
  model.setTable(index, best.probabilities);
}

/** exp(field) over the configurations that violate nothing, or else one that violates least. */
function bestResponse(
  model: BlockModel,
  index: number,
  counts: readonly number[],
  random: Random,
): Float64Array {
  const { tables, terms, views } = model.family;
  const table = tables[index];
  const [field, violations] = [new Float64Array(table.configs), new Float64Array(table.configs)];
  const perView = new Map(
    table.views.map((view) => [
      view,
      range(2 ** views[view].positions.length).map(() => ({ violations: 0, score: 0 })),
    ]),
  );
  const cells = cellCount(table, counts);

  for (const t of table.terms) {
    const term = terms[t];
    const ways = tuples(term.types, counts) / cells;
    const scores = model.scores[term.factor];
    term.views.forEach((view, place) => {
      const totals = ways > 0 && perView.get(view);
      if (!totals) return;
      model.forEachConfig(term, place, (config, chance, own) => {
        if (scores[config] === -Infinity) totals[own].violations += ways * chance;
        else totals[own].score += ways * term.share * chance * scores[config];
      });
    });
  }
  for (const [view, totals] of perView) {
    for (let config = 0; config < table.configs; config++) {
      for (const image of [config, table.swapped?.[config] ?? config]) {
        const own = totals[project(image, views[view].positions)];
        field[config] += own.score / 2;
        violations[config] += own.violations / 2;
      }
    }
  }

  const least = violations.reduce((a, b) => Math.min(a, b));
  if (least === 0) {
    return softmax(field.map((score, config) => (violations[config] === 0 ? score : -Infinity)));
  }
  const ties = range(table.configs).filter((config) => violations[config] <= least * (1 + 1e-9));
  return pointMass(model, index, ties[Math.floor(random() * ties.length)]);
}

/** All mass on one configuration, shared with its mirror image where the table must be symmetric. */
export function pointMass(model: BlockModel, index: number, config: number): Float64Array {
  const { configs, swapped } = model.family.tables[index];
  const probabilities = new Float64Array(configs);
  for (const image of [config, swapped?.[config] ?? config]) probabilities[image] += 0.5;
  return probabilities;
}

/** Tables that cells have go first; the others answer to them. */
export function sweep(
  model: BlockModel,
  order: readonly number[],
  random: Random,
  emptyToo = true,
): void {
  const inUse = (index: number): boolean => cellCount(model.family.tables[index], model.counts) > 0;
  for (const index of order.filter(inUse)) improveTable(model, index, random);
  if (emptyToo) for (const index of order) if (!inUse(index)) improveTable(model, index, random);
}
