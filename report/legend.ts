import type { Point } from "./plot.js";
import { curveLabel, legendOf, markedLabel, type MethodStyle, styleOf } from "./styles.js";

/** What tells the curves of a chart apart. All its panels share it. */
export interface Legend {
  /** One line for each method and setting, or for each variant of a lone method. */
  readonly styles: readonly MethodStyle[];
  readonly labelOf: (point: Point) => string;
  /** The variants that are left for markers to tell apart. */
  readonly variants: readonly string[];
  readonly isUnfinished: boolean;
  readonly title: object;
}

/** With `daggers`, the methods that the paper lacks are marked. */
export function legendFor(points: readonly Point[], daggers: boolean): Legend {
  const variants = [...new Set(points.map(({ variant }) => variant))].filter(Boolean);
  const methods = legendOf(points);
  const isUnfinished = points.some(({ converged }) => !converged);
  if (methods.length === 1 && variants.length > 1) {
    return {
      styles: variants.map((variant, i) => ({ ...styleOf("", i), label: variant })),
      labelOf: ({ variant }) => variant,
      variants: [],
      isUnfinished,
      title: { title: methods[0].label },
    };
  }
  const label = (style: MethodStyle): string => (daggers ? markedLabel(style) : style.label);
  const footnote = {
    title: "† not in the paper",
    titleOrient: "bottom",
    titleFontWeight: "normal",
    titleColor: "#555555",
  };
  return {
    styles: methods.map((style) => ({ ...style, label: label(style) })),
    labelOf: ({ method, setting }) =>
      label({ ...styleOf(method), label: curveLabel(method, setting) }),
    variants,
    isUnfinished,
    title: daggers && methods.some(({ isOurs }) => isOurs) ? footnote : { title: null },
  };
}
