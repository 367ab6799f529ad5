import { byId, element } from "./dom.js";

/** A text area with line numbers, which shows the errors that cite it at their line. */
export class Editor {
  readonly #area: HTMLTextAreaElement;
  readonly #numbers: HTMLElement;
  readonly #error: HTMLElement;
  #line = 0;

  /** `file` is its name in messages, and in the ids of its elements. */
  constructor(
    private readonly file: string,
    onEdit: (text: string) => void,
  ) {
    this.#area = byId("textarea", file);
    this.#numbers = byId("div", `${file}-lines`);
    this.#error = byId("div", `${file}-error`);
    this.#area.addEventListener("input", () => {
      this.#number();
      onEdit(this.#area.value);
    });
    this.#area.addEventListener("scroll", () => (this.#numbers.scrollTop = this.#area.scrollTop));
  }

  set text(text: string) {
    this.#area.value = text;
    this.#number();
  }

  /** Shows a message that is about this text. Any other message, or none, clears the last one. */
  show(message = ""): void {
    const [, file, line, column] = /^(\w+):(\d+):(\d+): /.exec(message) ?? [];
    const isOwn = file === this.file;
    if (!isOwn && this.#line === 0) return;
    this.#line = isOwn ? Number(line) : 0;
    this.#area.ariaInvalid = String(isOwn);
    const jump = element(
      "button",
      { onclick: () => this.#select(Number(column)) },
      `Go to line ${line}`,
    );
    this.#error.replaceChildren(...(isOwn ? [element("pre", {}, message), jump] : []));
    this.#number();
  }

  #number(): void {
    const numbers = this.#area.value.split("\n").map((_, i) => `${i + 1}\n`);
    const marked = numbers.slice(this.#line - 1, this.#line);
    this.#numbers.replaceChildren(
      numbers.slice(0, Math.max(0, this.#line - 1)).join(""),
      ...marked.map((number) => element("mark", {}, number)),
      `${numbers.slice(this.#line).join("")}\n\n`,
    );
    this.#numbers.scrollTop = this.#area.scrollTop;
  }

  #select(column: number): void {
    const lines = this.#area.value.split("\n").slice(0, this.#line);
    const end = lines.join("\n").length;
    this.#area.focus();
    this.#area.setSelectionRange(end - (lines.at(-1) ?? "").length + column - 1, end);
    this.#area.scrollTop = (this.#line - 2) * parseFloat(getComputedStyle(this.#area).lineHeight);
  }
}
