import { stringify } from "csv-stringify/sync";

/** A leading apostrophe keeps a spreadsheet from reading text as a formula. Numbers get none. */
export function csvLines(rows: (string | number | null | undefined)[][]): string {
  return stringify(rows, {
    cast: { string: (text) => (/^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text) },
  });
}
