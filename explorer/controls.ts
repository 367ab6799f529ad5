import { markedLabel, modelTitle, styleOf } from "../report/styles.js";
import { METHOD_NAMES } from "../solver/index.js";
import { byId, element, fillSelect } from "./dom.js";
import { Editor } from "./editor.js";
import type { Outline } from "./protocol.js";
import { domainSlider, parameterSlider } from "./sliders.js";
import { DOMAIN, type Preset, presetState, type Setting, type PageState } from "./state.js";

/** The inputs of the page. Each tells `change` what is new in the state. */
export class Controls {
  readonly #preset = byId("select", "preset");
  readonly #query = byId("input", "query");
  readonly #along = byId("select", "along");
  readonly #relative = byId("input", "relative");
  readonly #methods = METHOD_NAMES.map((method) => ({
    method,
    box: element("input", { type: "checkbox" }),
  }));
  readonly #editors: readonly [Editor, Editor];
  /** What the sliders were made for. They stay while that does, so that none is taken from under a finger. */
  #madeFor: { names?: string; size?: number } = {};
  /** The lines of the model that declare its types. */
  #sizes = "";

  constructor(
    private readonly presets: readonly Preset[],
    private readonly change: (news: Partial<PageState>, isNewPage?: boolean) => void,
  ) {
    this.#editors = [
      new Editor("model", (text) => {
        this.#showPreset(text);
        // A size that was chosen for one model is not meant for the next.
        const keepsSizes = this.#sizes !== "" && this.#sizes === sizesIn(text);
        this.#sizes = sizesIn(text);
        if (!keepsSizes) this.#forgetDomain();
        change(keepsSizes ? { text } : { text, domain: undefined });
      }),
      new Editor("evidence", (evidence) => change({ evidence })),
    ];
    const ticked = (): PageState["methods"] =>
      this.#methods.flatMap(({ method, box }) => (box.checked ? method : []));
    this.#preset.append(...presets.map(({ name }) => new Option(modelTitle(name), name)));
    this.#preset.append(element("option", { value: "", disabled: true }, "Your own"));
    this.#preset.addEventListener("change", () => {
      const state = presetState(presets[this.#preset.selectedIndex], ticked());
      this.show(state);
      change(state, true);
    });
    const methods = byId("fieldset", "methods");
    methods.append(
      ...this.#methods.map(({ method, box }) =>
        element("label", {}, box, ` ${markedLabel(styleOf(method))}`),
      ),
    );
    methods.addEventListener("change", () => change({ methods: ticked() }));
    this.#query.addEventListener("input", () => change({ query: this.#query.value }));
    this.#along.addEventListener("change", () => change({ along: this.#along.value }));
    this.#relative.addEventListener("change", () => change({ relative: this.#relative.checked }));
    const marginal = byId("select", "marginal");
    marginal.addEventListener("change", () => change({ marginal: marginal.value }));
  }

  /** For a state that did not come from these inputs. */
  show({ text, evidence, query, methods, relative }: PageState): void {
    this.#showPreset(text);
    [this.#editors[0].text, this.#editors[1].text] = [text, evidence];
    this.#query.value = query;
    this.#relative.checked = relative;
    for (const { method, box } of this.#methods) box.checked = methods.includes(method);
    this.#sizes = sizesIn(text);
    this.#madeFor = {};
    for (const box of document.querySelectorAll(".slider input")) box.ariaInvalid = "false";
  }

  showOutline({ params, along, size, sizes, warnings }: Outline): void {
    const names = [...params.keys()];
    fillSelect(this.#along, [...names, DOMAIN], along);
    const types = Object.entries(sizes).map((pair) => pair.join(" = "));
    byId("small", "sizes").textContent = types.length > 1 ? `Now ${types.join(", ")}` : "";
    byId("ul", "warnings").replaceChildren(
      ...warnings.map((warning) => element("li", {}, warning)),
    );
    if (this.#madeFor.names !== names.join()) {
      const settings = new Map<string, Setting>(params);
      const sliders = [...params].map(([name, setting]) =>
        parameterSlider(name, setting, (moved) =>
          this.change({ params: new Map(settings.set(name, moved)) }),
        ),
      );
      byId("div", "parameters").replaceChildren(...sliders);
    }
    if (this.#madeFor.size !== size) {
      byId("div", "domain").replaceChildren(
        domainSlider(size, (domain) =>
          this.change(domain === undefined ? {} : { domain: (this.#madeFor.size = domain) }),
        ),
      );
    }
    this.#madeFor = { names: names.join(), size };
  }

  /** Above the results, and also beside the text that it cites. No message clears the last. */
  showError(message = ""): void {
    for (const editor of this.#editors) editor.show(message);
    byId("pre", "query-error").textContent = /^query\b/.test(message) ? message : "";
    byId("pre", "error").textContent = message;
  }

  #forgetDomain(): void {
    this.#madeFor.size = undefined;
    for (const box of byId("div", "domain").querySelectorAll("input")) box.ariaInvalid = "false";
  }

  #showPreset(text: string): void {
    this.#preset.value = this.presets.find((preset) => preset.text === text)?.name ?? "";
  }
}

function sizesIn(model: string): string {
  return (model.match(/^\s*\w+\s*=\s*[\d{].*/gm) ?? []).join().replace(/\s/g, "");
}
