import type { TopLevelSpec } from "vega-lite";

/**
 * A spec for so many pixels: a narrow screen gets a narrower plot, with the legend below. The report
 * holds this function's own text, so it must use nothing from outside.
 */
export function fitTo(spec: TopLevelSpec, room: number): TopLevelSpec {
  if (room >= 520) return spec;
  const width = room - 90;
  const layout = { bottom: { direction: "vertical", margin: 4 } } as const;
  const legend = {
    ...spec.config?.legend,
    gradientLength: width,
    orient: "bottom",
    columns: 2,
    layout,
  } as const;
  const title = { ...spec.config?.title, frame: "bounds", fontSize: 11 } as const;
  return Object.assign({}, spec, { width, config: { ...spec.config, legend, title } });
}
