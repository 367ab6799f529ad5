import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";
import { FONT_FILES } from "./fonts.js";
import { PIXELS_PER_POINT, type Size } from "./layout.js";

/** A page of the picture's own size, with its lines as lines and its text in embedded fonts. */
export function toPdf(svg: string, size: Size): Promise<Uint8Array> {
  const [regular, bold] = FONT_FILES;
  const [width, height] = [size.width / PIXELS_PER_POINT, size.height / PIXELS_PER_POINT];
  const page = new PDFDocument({ size: [width, height], margin: 0, font: regular });
  page.registerFont("regular", regular).registerFont("bold", bold);
  // A solid line is a dash without a gap, which pdfkit refuses.
  const solid = svg.replaceAll(/ stroke-dasharray="[\d.]+,0"/g, "");
  drawSvg(page, solid, 0, 0, {
    width,
    height,
    fontCallback: (_, isBold) => (isBold ? "bold" : "regular"),
  });
  page.end();
  return buffer(page);
}
