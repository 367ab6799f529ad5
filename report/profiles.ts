import { clamped } from "./curves.js";
import type { Plot, Point } from "./plot.js";
import type { Figure } from "./presentation.js";
import type { Results, ResultRow } from "./results.js";
import { type Standings, contestOf, type RankedMethod, isTie } from "./standings.js";
import { curveLabel } from "./styles.js";
import { counted } from "./words.js";

/** Each method's values on the instances that it solved, in order, against their number. */
export function cactusOf(figure: Figure, rows: readonly ResultRow[], results: Results): Plot {
  const contest = contestOf({ ...figure, column: figure.y ?? "ms" }, rows, results);
  const all = contest.entrants.flatMap((entrant) =>
    [...entrant.values.values()]
      .sort((a, b) => contest.sign * (a - b))
      .map((value, i) => ({ ...pointOf(entrant, i + 1, clamped(value, figure)), value })),
  );
  const points = all.filter(({ drawn }) => figure.yScale !== "log" || drawn > 0);
  const left = all.length - points.length;
  return {
    points,
    band: [],
    notes: notesOn(contest, left > 0 ? `Not shown: at or below zero (${left})` : ""),
  };
}

/** Dolan and Moré's: the share of the instances on which a method is within each factor of the best. */
export function profileOf(figure: Figure, rows: readonly ResultRow[], results: Results): Plot {
  const contest = contestOf({ ...figure, column: figure.y ?? "ms" }, rows, results);
  const { entrants, instances, sign, best } = contest;
  const factorsOf = ({ values }: RankedMethod): number[] =>
    [...values].map(([instance, own]) => {
      const [value, least] = [own, best.get(instance) ?? NaN].map((each) => clamped(each, figure));
      return isTie(value, least) ? 1 : (value / least) ** sign;
    });
  const all = entrants.map(factorsOf);
  const finite = all.map((factors) =>
    factors.filter((factor) => factor >= 1 && factor < Infinity).sort((a, b) => a - b),
  );
  const end = Math.max(2, ...finite.map((factors) => 1.1 * (factors.at(-1) ?? 1)));
  const points = entrants.flatMap((entrant, i) => {
    // Of equal factors, the last has the whole share.
    const shares = new Map([
      [1, 0],
      ...finite[i].map((factor, rank): [number, number] => [factor, (rank + 1) / instances]),
    ]);
    const last = { ...pointOf(entrant, end, finite[i].length / instances), isImplied: true };
    return [...[...shares].map(([factor, share]) => pointOf(entrant, factor, share)), last];
  });
  const left = all.flat().length - finite.flat().length;
  const note = left > 0 ? `Not shown: ${left} with no ratio to a best of 0 or less; set "min"` : "";
  return { points: best.size > 0 ? points : [], band: [], notes: notesOn(contest, note) };
}

function pointOf({ method, setting }: RankedMethod, x: number, y: number): Point {
  return { x, y, value: y, drawn: y, method, setting, variant: "", converged: true };
}

function notesOn({ entrants, instances }: Standings, more: string): string[] {
  const failed = entrants
    .filter(({ values }) => values.size === 0)
    .map(({ method, setting }) => curveLabel(method, setting));
  return [
    counted(instances, "instance"),
    failed.length > 0 ? `None solved by ${failed.join("; ")}` : "",
    more,
  ].filter(Boolean);
}
