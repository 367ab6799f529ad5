import { createRequire } from "node:module";
import { Resvg } from "@resvg/resvg-js";
import { parse, View } from "vega";
import { compile } from "vega-lite";
import type { Panel } from "./panels.js";
import { toSpec } from "./specs.js";

const { resolve } = createRequire(import.meta.url);

/** Shipped with the package, so that a cluster node without fonts draws the same picture. */
const FONTS = ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"].map((file) =>
  resolve(`dejavu-fonts-ttf/ttf/${file}`),
);

/** A panel's files, by ending. */
export async function render(
  panel: Panel,
): Promise<Record<"vl.json" | "svg" | "png", string | Uint8Array>> {
  const spec = toSpec(panel);
  const view = new View(parse(compile(spec).spec), { renderer: "none" });
  // XML has no way to write most control characters.
  const svg = (await view.toSVG()).replace(/(?![\t\n\r])\p{Cc}/gu, " ");
  view.finalize();
  const picture = new Resvg(svg, {
    fitTo: { mode: "zoom", value: 1.5 },
    font: { fontFiles: FONTS, loadSystemFonts: false, defaultFontFamily: "DejaVu Sans" },
  });
  return { "vl.json": `${JSON.stringify(spec)}\n`, svg, png: picture.render().asPng() };
}
