import type { Result } from "vega-embed";
import type { TopLevelSpec } from "vega-lite";
import { embedChart } from "../report/embed.js";
import { byId, download } from "./dom.js";

/** A figure that is redrawn at most once in a frame, with the buttons that save it. */
export class LiveChart {
  readonly #holder: HTMLElement;
  #wanted: TopLevelSpec | undefined;
  #drawn: Result | undefined;
  /** Settles when the picture is the wanted one. */
  #drawing: Promise<void> | undefined;
  readonly #buttons: HTMLButtonElement[] = [];

  constructor(name: string) {
    this.#holder = byId("div", name);
    for (const format of ["svg", "png"]) {
      const button = byId("button", `${name}-${format}`);
      button.addEventListener("click", () => void this.#save(`${name}.${format}`, format));
      this.#buttons.push(button);
    }
  }

  /** No spec leaves it empty. */
  show(spec: TopLevelSpec | undefined): void {
    this.#wanted = spec;
    for (const button of this.#buttons) button.disabled = !spec;
    this.#holder.classList.toggle("empty", !spec);
    this.#drawing ??= this.#draw();
  }

  async #save(file: string, format: string): Promise<void> {
    await this.#drawing;
    if (this.#drawn) {
      download(file, await this.#drawn.view.toImageURL(format, format === "png" ? 2 : 1));
    }
  }

  async #draw(): Promise<void> {
    try {
      for (let spec: TopLevelSpec | null | undefined = null; spec !== this.#wanted;) {
        await new Promise(requestAnimationFrame);
        spec = this.#wanted;
        this.#drawn?.finalize();
        this.#holder.replaceChildren();
        this.#drawn = spec && (await embedChart(this.#holder, spec));
      }
    } finally {
      this.#drawing = undefined;
    }
  }
}
