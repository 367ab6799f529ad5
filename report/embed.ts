// Draws a chart in a browser. The report holds the compiled text of this file, so it may import only types.
import type { View } from "vega";
import type { Result } from "vega-embed";
import type { TopLevelSpec } from "vega-lite";
import type { Reading } from "./readings.js";

/** The page holds Vega's own browser build. */
declare const vegaEmbed: typeof import("vega-embed").default;

/** A reading, and its place in the picture. Only a cell of a heat map has a height. */
interface Stop {
  readonly text: string;
  readonly left: number;
  readonly top?: number;
}

const ARROWS: Record<string, readonly [across: number, down: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Replaces what the holder has with a chart that fits it, and that a pointer, a finger or the arrow keys can read. */
export async function embedChart(holder: HTMLElement, spec: TopLevelSpec): Promise<Result> {
  const drawn = await vegaEmbed(holder, fitTo(spec, holder.clientWidth), {
    renderer: "svg",
    actions: false,
    tooltip: false,
  });
  const { readings } = spec.usermeta as { readings: Reading[] };
  holder.tabIndex = 0;
  holder.ariaLabel = `${spec.description}. The arrow keys read its values.`;
  makeReadable(holder, drawn.view, readings);
  return drawn;
}

/** A narrow screen gets a narrower plot, with the legend below. */
function fitTo(spec: TopLevelSpec, room: number): TopLevelSpec {
  if (room >= 560) return spec;
  const width = room - 90;
  const legend = { ...spec.config?.legend, orient: "bottom" } as const;
  return Object.assign({}, spec, { width, config: { ...spec.config, legend } });
}

function makeReadable(holder: HTMLElement, view: View, readings: readonly Reading[]): void {
  const picture = holder.querySelector("svg");
  if (!picture) return;
  const stops = stopsOf(view, readings);
  const [tooltip, cursor] = ["tooltip", "cursor"].map((className) =>
    holder.appendChild(Object.assign(document.createElement("div"), { className, hidden: true })),
  );
  Object.assign(tooltip, { role: "tooltip", ariaLive: "polite" });
  /** A style sheet may have shrunk the picture. */
  const zoom = (): number => picture.getBoundingClientRect().width / picture.viewBox.baseVal.width;
  let current: Stop | undefined;

  function show(stop: Stop | undefined): void {
    current = stop;
    tooltip.hidden = cursor.hidden = !stop;
    if (!stop) return;
    const [left, top] = [stop.left * zoom(), (stop.top ?? originOf(view)[1]) * zoom()];
    const height = stop.top === undefined ? view.height() * zoom() : 0;
    Object.assign(cursor.style, { left: `${left}px`, top: `${top}px`, height: `${height}px` });
    tooltip.textContent = stop.text;
    // It stands on the side of the cursor that has more room.
    const beside = left < holder.clientWidth / 2 ? left + 12 : left - 12 - tooltip.offsetWidth;
    const within = Math.max(0, Math.min(beside, holder.clientWidth - tooltip.offsetWidth));
    Object.assign(tooltip.style, { left: `${within}px`, top: `${top}px` });
  }

  holder.onpointermove = holder.onpointerdown = ({ clientX, clientY }) => {
    const { left, top } = picture.getBoundingClientRect();
    show(nearest(stops, (clientX - left) / zoom(), (clientY - top) / zoom()));
  };
  // What a finger has asked for stays until the reader touches something else.
  holder.onpointerleave = ({ pointerType }) => pointerType === "touch" || show(undefined);
  holder.onblur = () => show(undefined);
  holder.onfocus = () => show(current ?? nearest(stops, 0, 0));
  holder.onkeydown = (event) => {
    if (event.key === "Escape") show(undefined);
    if (!(event.key in ARROWS)) return;
    const [across, down] = ARROWS[event.key];
    if (down !== 0 && stops[0].top === undefined) return;
    event.preventDefault();
    const { left, top = 0 } = current ?? { left: 0 };
    const ahead = stops.filter(
      (stop) => across * (stop.left - left) + down * ((stop.top ?? 0) - top) > 0,
    );
    show(nearest(current ? ahead : stops, left, top) ?? current);
  };
}

/** The upper left corner of the plot, in the picture. */
function originOf(view: View): number[] {
  const padding = view.padding() as { left: number; top: number };
  const [left, top] = view.origin();
  return [left + padding.left, top + padding.top];
}

function stopsOf(view: View, readings: readonly Reading[]): Stop[] {
  const [left, top] = originOf(view);
  const [alongX, alongY] = ["x", "y"].map((name) => {
    const scale = view.scale(name) as ((place: unknown) => number) & { bandwidth?: () => number };
    return (place: unknown): number => scale(place) + (scale.bandwidth?.() ?? 0) / 2;
  });
  return readings.map(({ x, y, text }) => ({
    text,
    left: left + alongX(x),
    top: y === undefined ? undefined : top + alongY(y),
  }));
}

function nearest(stops: readonly Stop[], left: number, top: number): Stop | undefined {
  const distance = (stop: Stop): number => Math.hypot(stop.left - left, (stop.top ?? top) - top);
  return stops.reduce<Stop | undefined>(
    (best, stop) => (best && distance(best) <= distance(stop) ? best : stop),
    undefined,
  );
}
