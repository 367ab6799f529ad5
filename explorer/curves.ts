import type { TopLevelSpec } from "vega-lite";
import type { Layers } from "../report/axes.js";
import { chartsOf } from "../report/charts.js";
import { csvLines } from "../report/csv-lines.js";
import type { Figure } from "../report/presentation.js";
import type { ResultRow } from "../report/results.js";
import { screenSpecs } from "../report/specs.js";
import type { Outline, Solved } from "./protocol.js";
import { DOMAIN, type PageState } from "./state.js";

/** The curves of log Z and of one marginal, drawn as the report draws them, with a rule at the sliders' point. */
export function curveSpecs(
  curves: readonly Solved[],
  { along, params, size }: Outline,
  { methods, relative, marginal }: PageState,
): (TopLevelSpec | undefined)[] {
  const rows = curves.map(
    ({ method, status, kind, logZ, marginals, domain, params }): ResultRow => ({
      method,
      status,
      kind: kind ?? "",
      x: String(along === DOMAIN ? domain : params[along]),
      log_z: String(logZ ?? ""),
      // Further digits are the optimiser's noise, which a flat curve's axis would magnify.
      p: marginals?.[marginal]?.toPrecision(5) ?? "",
    }),
  );
  const where = { method: [...methods] };
  const common = {
    x: "x",
    xLabel: along,
    xScale: along === DOMAIN ? "log" : "linear",
    where,
  } as const;
  const figures: Figure[] = [
    {
      ...common,
      title: relative ? "Distance from the best bound" : "The log-partition function",
      y: "log_z",
      yLabel: relative ? "log Z − best (nats)" : "log Z",
      yScale: relative || along === DOMAIN ? "symlog" : "linear",
      minus: relative ? "best" : undefined,
      band: true,
    },
    {
      ...common,
      title: `The marginal of ${marginal}`,
      y: "p",
      yLabel: "Probability",
      yScale: "linear",
    },
  ];
  const rule: Layers[number] = {
    data: { values: [{ x: params.get(along)?.value ?? size }] },
    mark: { type: "rule", color: "#555555" },
    encoding: { x: { field: "x", type: "quantitative" } },
  };
  return figures.map((figure) => {
    const [chart] = chartsOf("", figure, { rows, pointColumns: ["x"] }, new Set());
    if (chart.panels.length === 0) return undefined;
    const [spec] = screenSpecs(chart, true);
    return { ...spec, layer: [rule, ...spec.layer] };
  });
}

export function curvesCsv(curves: readonly Solved[]): string {
  const names = Object.keys(curves[0]?.params ?? {});
  const keys = [...new Set(curves.flatMap(({ marginals }) => Object.keys(marginals ?? {})))];
  return csvLines([
    ["domain", "method", ...names, "status", "log_z", "kind", ...keys, "message"],
    ...curves.map(({ domain, method, params, status, logZ, kind, marginals, message }) => [
      domain,
      method,
      ...names.map((name) => params[name]),
      status,
      logZ,
      kind,
      ...keys.map((key) => marginals?.[key]),
      message,
    ]),
  ]);
}
