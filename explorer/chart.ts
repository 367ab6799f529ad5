import type { Result } from "vega-embed";
import type { TopLevelSpec } from "vega-lite";
import { fitTo } from "../report/fit.js";
import { byId, download } from "./dom.js";

/** The page holds Vega's own browser build. */
declare const vegaEmbed: typeof import("vega-embed").default;

/** A figure that is redrawn at most once in a frame, with the buttons that save it. */
export class Chart {
  readonly #holder: HTMLElement;
  #wanted: TopLevelSpec | undefined;
  #drawn: Result | undefined;
  #isDrawing = false;

  constructor(name: string) {
    this.#holder = byId("div", name);
    for (const format of ["svg", "png"]) {
      byId("button", `${name}-${format}`).addEventListener("click", () => {
        void this.#drawn?.view
          .toImageURL(format, format === "png" ? 2 : 1)
          .then((url) => download(`${name}.${format}`, url));
      });
    }
  }

  /** No spec leaves it empty. */
  show(spec: TopLevelSpec | undefined): void {
    this.#wanted = spec;
    if (!this.#isDrawing) void this.#draw();
  }

  async #draw(): Promise<void> {
    this.#isDrawing = true;
    try {
      for (let spec: TopLevelSpec | null | undefined = null; spec !== this.#wanted;) {
        await new Promise(requestAnimationFrame);
        spec = this.#wanted;
        this.#drawn?.finalize();
        this.#holder.replaceChildren();
        this.#drawn =
          spec &&
          (await vegaEmbed(this.#holder, fitTo(spec, this.#holder.clientWidth), {
            renderer: "svg",
            actions: false,
          }));
      }
    } finally {
      this.#isDrawing = false;
    }
  }
}
