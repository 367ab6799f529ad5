import { OPTION_COLUMNS, type Row } from "./results.js";

export interface MethodStyle {
  readonly label: string;
  readonly color: string;
  readonly dash: readonly number[];
  readonly width: number;
}

/**
 * One look per method, in legend order. The colours follow Okabe and Ito, so that colour-blind
 * readers can tell them apart, and the dashes differ as well, for print in grey.
 */
const STYLES = new Map<string, MethodStyle>([
  ["trw-l", { label: "TRW-L", color: "#666666", dash: [12, 6], width: 2 }],
  ["trw-c", { label: "TRW-C", color: "#999999", dash: [12, 3, 4, 3], width: 2 }],
  ["ltrw-l", { label: "LTRW-L", color: "#E69F00", dash: [8, 4], width: 2 }],
  ["ltrw-c", { label: "LTRW-C", color: "#56B4E9", dash: [8, 3, 2, 3], width: 2 }],
  ["ltrw-le", { label: "LTRW-LE", color: "#009E73", dash: [2, 3], width: 3.5 }],
  ["ltrw-ce", { label: "LTRW-CE", color: "#0072B2", dash: [18, 2], width: 2 }],
  ["lbp", { label: "LBP", color: "#D55E00", dash: [4, 2], width: 1.5 }],
  ["exact", { label: "Exact", color: "#000000", dash: [1, 0], width: 0.8 }],
  // Not in the paper: the only purples, and marked with a dagger.
  ["pair", { label: "Pair †", color: "#CC79A7", dash: [10, 2, 2, 2, 2, 2], width: 2.5 }],
  ["mean-field", { label: "Mean field †", color: "#6A1B6D", dash: [2, 6], width: 2.5 }],
  ["wmb", { label: "Mini-buckets †", color: "#9467BD", dash: [6, 2], width: 2.5 }],
  ["sampling", { label: "Sampling †", color: "#B0306A", dash: [1, 3], width: 2 }],
]);

const PEER_COLORS = ["#444444", "#8C510A", "#01665E", "#A6A600", "#C1272D", "#253494"];

/** `peer` counts the other people's methods that come before this one in a figure. */
export function styleOf(method: string, peer = 0): MethodStyle {
  const color = PEER_COLORS[peer % PEER_COLORS.length];
  return STYLES.get(method) ?? { label: method, color, dash: [4 + 3 * peer, 4], width: 2 };
}

export function isPeer(method: string): boolean {
  return !STYLES.has(method);
}

/** The looks of some methods, in legend order. */
export function legendOf(methods: readonly string[]): MethodStyle[] {
  const own = [...STYLES].flatMap(([method, style]) => (methods.includes(method) ? [style] : []));
  const peers = [...new Set(methods)].filter(isPeer);
  return [...own, ...peers.map(styleOf)];
}

const NAMES = new Map([
  ["newton", "Newton"],
  ["frank-wolfe", "Frank-Wolfe"],
  ["uniform", "uniform ρ"],
  ["optimize", "optimised ρ"],
  ["renaming", "renaming"],
  ["colours", "colours"],
]);

/** The paper's names for the bundled models. */
const MODELS = new Map([
  ["complete-graph", "Complete-Graph"],
  ["friends-smokers", "Friends-Smokers"],
  ["lovers-smokers", "Lovers-Smokers"],
  ["clique-cycle", "Clique-Cycle"],
  ["ppi", "PPI"],
  ["social-network", "Social network"],
  ["complete-graph-attractive", "attractive Complete-Graph"],
  ["friends-smokers-attractive", "attractive Friends-Smokers"],
]);

export function modelTitle(model: string): string {
  return MODELS.get(model) ?? model;
}

/** A row's values in some columns, in words. */
export function describe(row: Row, columns: readonly string[]): string {
  const word = (column: string): string => {
    if (column === "method") return styleOf(row.method).label;
    if (OPTION_COLUMNS.includes(column) && NAMES.has(row[column])) {
      return String(NAMES.get(row[column]));
    }
    return column === "model" ? modelTitle(row.model) : `${column} = ${row[column]}`;
  };
  return columns
    .filter((column) => row[column])
    .map(word)
    .join(", ");
}

/** Three significant digits, or the whole number where that has more. */
export function formatNumber(value: number): string {
  if (value !== 0 && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e9)) {
    return value.toExponential(1);
  }
  return value.toLocaleString(
    "en-US",
    Math.abs(value) < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}
