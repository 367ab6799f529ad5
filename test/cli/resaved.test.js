import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { writeReport } from "../../dist/experiments/output/write-report.js";
import { folder, readFile, refuses, rejects, ROOT } from "../support/helpers.js";

const META = readFile(ROOT, "test/fixtures/format-1/coins.meta.json");
const TABLE = parse(
  readFile(ROOT, "test/fixtures/format-1/coins.csv").replaceAll("coins", "pièces"),
);
const each = (change) => TABLE.map((row, r) => row.map((cell, c) => change(cell, r, TABLE[0][c])));
const commas = each((cell) => (/^-?\d/.test(cell) ? cell.replace(".", ",") : cell));

/** The tables and figures of the page for one CSV file. */
async function shown(csv, meta = META) {
  const dir = folder({ "coins.csv": csv, ...(meta ? { "coins.meta.json": meta } : {}) });
  await writeReport(dir);
  return /<section[^]*<\/section>/.exec(readFile(dir, "index.html"))[0];
}

test("a CSV file gives the same page however a spreadsheet, pandas or R has saved it", async () => {
  const saved = {
    reversed: stringify(TABLE.map((row) => row.toReversed())),
    sorted: stringify(
      TABLE.map((row) =>
        [...row.keys()].sort((a, b) => TABLE[0][a].localeCompare(TABLE[0][b])).map((c) => row[c]),
      ),
    ),
    pandas: stringify(
      each((cell, r, column) => (r > 0 && /^(domain|W)$/.test(column) ? `${cell}.0` : cell)).map(
        (row, r) => [r ? r - 1 : "", ...row],
      ),
    ),
    R: stringify(
      each((cell) => cell || "NA").map((row, r) => [r || "X", ...row]),
      { quoted: true },
    ),
    notes: stringify(TABLE.map((row, r) => [r ? "seen" : "note", ...row, r ? 7 * r : "mine"])),
    semicolons: `sep=;\r\n${stringify(commas, { delimiter: ";", record_delimiter: "\r\n" })};;;\r\n`,
    quotedCommas: stringify(commas),
    windows1252: Buffer.from(stringify(TABLE), "latin1"),
    utf16: Buffer.from(`\ufeff${stringify(TABLE, { delimiter: "\t" })}`, "utf16le"),
    titled: `My results,,\n\n${stringify(each((cell, r) => (r === 0 && cell === "log_z" ? " Log_Z " : cell)))}`,
  };
  for (const meta of [META, null]) {
    const expected = await shown(stringify(TABLE), meta);
    assert.match(expected, meta ? "<td>-1.06</td>" : "pièces");
    for (const [name, csv] of Object.entries(saved)) {
      assert.is(await shown(csv, meta), expected, name);
    }
  }
});

test("what cannot be read is refused with its cause, and the earlier page stays", async () => {
  const text = stringify(TABLE);
  const cases = [
    [text.replace(",W,", ",weight,"), /coins.csv lacks the column W/],
    [text.replace("gap", "log_z"), /two columns called log_z/],
    [text.replace("1.8026896859389987", "1.802.689"), /coins.csv:3: log_z is "1.802.689"/],
    [text.replace(",ok,", ",fine,"), /coins.csv:2: status is "fine"/],
    [text.slice(0, -60), /coins.csv:13: this line has \d+ cells, but the header has 14/],
    [stringify(commas, { quote: "" }), /coins.csv:2: this line has \d+ cells/],
    ["", /lacks the columns model/],
  ];
  for (const [csv, message] of cases) await refuses(() => shown(csv), message);

  const cwd = folder({ "mine.csv": text.replace("log_z", "value"), "index.html": "earlier" });
  rejects("report .", cwd, /mine.csv lacks the column log_z; its columns are model, /);
  assert.is(readFile(join(cwd, "index.html")), "earlier");
});

test.run();
