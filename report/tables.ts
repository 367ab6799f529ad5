import type { RatioRequest, TableRequest } from "./presentation.js";
import {
  distinct,
  groupRows,
  isContradicted,
  matches,
  METHOD_COLUMNS,
  numberIn,
  OPTION_COLUMNS,
  partnerFinder,
  type Results,
  type Row,
  varying,
} from "./results.js";
import { describe, formatNumber } from "./styles.js";

const MOST_CONTRADICTIONS = 50;

/** Rows of text, the first being the header. */
export interface TextTable {
  readonly title: string;
  readonly cells: readonly (readonly string[])[];
  readonly note?: string;
}

/** One row per method and whatever else varies, as in the paper's Table 1. */
export function pivot({ title, columns, value, where }: TableRequest, results: Results): TextTable {
  const rows = results.rows.filter((row) => matches(row, where));
  const across = distinct(rows, columns);
  const others = varying(rows, [...OPTION_COLUMNS, ...results.pointColumns]);
  const down = ["method", ...others].filter((column) => column !== columns);
  const show = (row: Row | undefined): string => {
    if (!row?.[value] || isContradicted(row)) return row?.status ?? "";
    const number = numberIn(row, value);
    return (
      (Number.isNaN(number) ? row[value] : formatNumber(number)) +
      (row.status === "not-converged" ? "*" : "")
    );
  };
  const byOptimizer = [
    ...groupRows(rows, others.includes("optimizer") ? ["optimizer"] : []).values(),
  ].flat();
  const lines = [...groupRows(byOptimizer, down).values()].map((line) => [
    describe(line[0], down),
    ...across.map((heading) => show(line.find((row) => row[columns] === heading))),
  ]);
  return {
    title: title ?? value,
    cells: [[columns === "domain" ? "Domain size" : columns, ...across], ...lines],
    note: rows.some(({ status }) => status === "not-converged")
      ? "* stopped before it converged"
      : undefined,
  };
}

/** The rows whose value another row refutes. */
export function contradictionTable({ rows, pointColumns }: Results): TextTable {
  const lines = rows
    .slice(0, MOST_CONTRADICTIONS)
    .map((row) => [
      describe(row, [...METHOD_COLUMNS, ...pointColumns]),
      row.log_z,
      row.message ?? "",
    ]);
  return {
    title: "Contradicted claims",
    cells: [["Cell", "Claimed log Z", "Finding"], ...lines],
    note: `These rows are left out of the figures.${rows.length > lines.length ? ` The CSV file has ${rows.length - lines.length} more.` : ""}`,
  };
}

function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((total, value) => total + Math.log(value), 0) / values.length);
}

/** The ratio of each chosen row to its partner, where both have a value. */
export function ratiosOf(
  { value, of, to }: Omit<RatioRequest, "title">,
  results: Results,
): number[] {
  const partnerOf = partnerFinder(results, to);
  const ratios = results.rows
    .filter((row) => matches(row, of))
    .map((row) => numberIn(row, value) / numberIn(partnerOf(row), value));
  return ratios.filter((ratio) => ratio > 0 && ratio < Infinity);
}

export function ratioTable(requests: readonly RatioRequest[], results: Results): TextTable {
  const lines = requests.map((request) => {
    const ratios = ratiosOf(request, results).sort((a, b) => a - b);
    const figures = [geometricMean(ratios), ratios[0], ratios[ratios.length - 1]];
    return [
      request.title,
      ...figures.map((figure) => (ratios.length > 0 ? formatNumber(figure) : "–")),
      String(ratios.length),
    ];
  });
  return {
    title: "Ratios within this run",
    cells: [["Ratio", "Geometric mean", "Least", "Greatest", "Pairs"], ...lines],
  };
}
