// What curves and heat maps both draw with.
import type { Layers } from "./axes.js";
import type { AxisPlace, Point } from "./plot.js";

export type Encoding = NonNullable<Extract<Layers[number], { mark: unknown }>["encoding"]>;

/** A panel as Vega-Lite takes it. */
export interface Drawing {
  readonly data: { values: object[] };
  readonly layer: Layers;
}

export const [CONVERGED, UNCONVERGED] = ["converged", "not converged"];

export function rounded(place: AxisPlace): AxisPlace {
  return typeof place === "string" ? place : Number(place.toPrecision(10));
}

export function fieldsOf({ x, y, converged }: Point): object {
  return { x, y: rounded(y), status: converged ? CONVERGED : UNCONVERGED };
}
