// The font of PNG and PDF files. It comes with the package, so that a cluster node without fonts draws the same picture.
import { type Font, openSync } from "fontkit";
import { createRequire } from "node:module";
import type { TextWidth } from "./layout.js";

export const FONT_FAMILY = "DejaVu Sans";

/** Regular and bold. */
export const FONT_FILES = ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"].map((file) =>
  createRequire(import.meta.url).resolve(`dejavu-fonts-ttf/ttf/${file}`),
);

const [regular, bold] = FONT_FILES.map((file) => openSync(file) as Font);

export const textWidth: TextWidth = (text, size, isBold) => {
  const font = isBold ? bold : regular;
  const units = font.glyphsForString(text).reduce((total, glyph) => total + glyph.advanceWidth, 0);
  return (size * units) / font.unitsPerEm;
};

export function isInFont(character: string): boolean {
  return regular.hasGlyphForCodePoint(character.codePointAt(0) ?? 0);
}
