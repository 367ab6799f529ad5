import { chartsOf } from "../../dist/report/charts.js";
import { layoutOf } from "../../dist/report/layout.js";
import { chartSpec } from "../../dist/report/specs.js";

/** Rows as a CSV file gives them. */
export const results = (rows, parameter = "W", optionColumns = []) => ({
  pointColumns: ["model", "domain", parameter],
  optionColumns,
  rows: rows.map((row) =>
    Object.fromEntries(
      Object.entries({
        model: "m",
        domain: 100,
        optimizer: "newton",
        status: "ok",
        kind: "upper",
        ...row,
      }).map(([key, value]) => [key, String(value)]),
    ),
  ),
});

export const chartOf = (figure, rows, optionColumns) =>
  chartsOf(
    "e",
    figure.kind ? figure : { x: "W", y: "log_z", ...figure },
    results(rows, "W", optionColumns),
    new Set(),
  )[0];

export const panelOf = (...question) => chartOf(...question).panels[0];

export const specOf = (chart) => chartSpec(chart, layoutOf(chart));
