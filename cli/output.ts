import type { Model } from "../solver/index.js";

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Writes as fast as the reader takes it, and no further once the reader has gone. */
export async function printPieces(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    if (await new Promise((resolve) => process.stdout.write(piece, resolve))) return;
  }
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Progress and messages go to standard error, so that results can be piped. */
export function tell(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Such a type is often a misspelling of one that then gets its size from the evidence. */
export function tellUnusedTypes({ types, predicates }: Model): void {
  for (const { name } of types) {
    if (!predicates.some((predicate) => predicate.types.includes(name))) {
      tell(`no predicate uses the type ${name}`);
    }
  }
}

/** Lines up cells in columns. The first column is text; the others are numbers if `right`. */
export function align(rows: readonly (readonly string[])[], right = false): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((width, row) => Math.max(width, row[column].length), 0),
  );
  const pad = (cell: string, column: number): string =>
    right && column > 0 ? cell.padStart(widths[column]) : cell.padEnd(widths[column]);
  return rows.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** Twelve digits, rounded away from the truth so that a printed bound is still a bound. */
export function formatLogZ(value: number, kind: string): string {
  const rounded = Number(value.toPrecision(12));
  const outward = kind === "upper" ? 1 : kind === "lower" ? -1 : 0;
  if (!(outward * (rounded - value) < 0)) return String(rounded);
  const lastDigit = 10 ** (Math.floor(Math.log10(Math.abs(value))) - 11);
  return String(Number((rounded + outward * lastDigit).toPrecision(12)));
}
