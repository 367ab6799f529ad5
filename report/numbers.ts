/** The character before a number's fraction; undefined while a file has not shown it. */
export type DecimalMark = "." | "," | undefined;

const PATTERNS = {
  ".": /^[-+]?(\d+|[1-9]\d{0,2}([, ']\d{3})+)?(\.\d*)?(?<=\d\.?)(e[-+]?\d+)?$/i,
  ",": /^[-+]?(\d+|[1-9]\d{0,2}([. ']\d{3})+)?(,\d*)?(?<=\d,?)(e[-+]?\d+)?$/i,
};

/** What a cell means under a decimal mark, with or without thousands separators; else NaN. */
function valueUnder(mark: "." | ",", cell: string): number {
  const text = cell
    .replaceAll("−", "-")
    .replace(/[\u00a0\u202f]/g, " ")
    .replaceAll("’", "'");
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (!PATTERNS[mark].test(text)) return NaN;
  return Number(text.replace(mark === "." ? /[, ']/g : /[. ']/g, "").replace(",", "."));
}

/** The mark of most cells that can be read in one way only: 0,25 can, and 1,250 cannot. */
export function decimalMarkOf(cells: readonly string[]): DecimalMark {
  const readable = (mark: "." | ","): number =>
    cells.filter((cell) => !Number.isNaN(valueUnder(mark, cell))).length;
  const lead = readable(".") - readable(",");
  return lead > 0 ? "." : lead < 0 ? "," : undefined;
}

/** A cell's number, or NaN if it has none under the file's mark. Without a mark, 1.250 is 1.25. */
export function readNumber(cell: string, mark: DecimalMark): number {
  const value = valueUnder(mark ?? ".", cell);
  return mark === undefined && cell.includes(",") ? NaN : value;
}
