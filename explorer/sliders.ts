import { element } from "./dom.js";
import { isDomain, isSetting, LARGEST_DOMAIN, type Setting } from "./state.js";

const STEPS = 200;

function numberBox(
  label: string,
  value: number,
  properties: Partial<HTMLInputElement> = {},
): HTMLInputElement {
  return element("input", {
    type: "number",
    step: "any",
    ariaLabel: label,
    value: String(value),
    ...properties,
  });
}

/** A slider with boxes for its value and its ends. A value that is typed past an end moves that end. */
export function parameterSlider(
  name: string,
  setting: Setting,
  onChange: (setting: Setting) => void,
): HTMLElement {
  const slider = element("input", { type: "range", ariaLabel: name });
  const boxes = {
    value: numberBox(`Value of ${name}`, setting.value),
    from: numberBox(`Least ${name}`, setting.from),
    to: numberBox(`Greatest ${name}`, setting.to),
  };
  function place({ value, from, to }: Setting): void {
    const step = Number(((to - from) / STEPS).toPrecision(12));
    Object.assign(slider, { min: from, max: to, step }, { value });
  }
  function read(): void {
    const [value, from, to] = Object.values(boxes).map((box) => box.valueAsNumber);
    if (!isSetting({ value, from, to })) return;
    place({ value, from, to });
    onChange({ value, from, to });
  }
  slider.addEventListener("input", () => {
    boxes.value.value = slider.value;
    read();
  });
  for (const box of Object.values(boxes)) box.addEventListener("input", read);
  boxes.value.addEventListener("change", () => {
    const { value, from, to } = boxes;
    if (value.valueAsNumber < from.valueAsNumber) from.value = value.value;
    else if (value.valueAsNumber > to.valueAsNumber) to.value = value.value;
    else return;
    read();
  });
  place(setting);
  return element(
    "div",
    { className: "slider" },
    element("label", {}, `${name} = `, boxes.value),
    boxes.from,
    slider,
    boxes.to,
  );
}

/** On a logarithmic scale. */
export function domainSlider(size: number, onChange: (size: number) => void): HTMLElement {
  const limits = { min: "0", max: String(Math.log10(LARGEST_DOMAIN)), step: "0.05" };
  const slider = element("input", { type: "range", ariaLabel: "Domain size", ...limits });
  const box = numberBox("Value of the domain size", size, {
    step: "1",
    min: "1",
    max: String(LARGEST_DOMAIN),
  });
  function place(): void {
    slider.value = String(Math.log10(box.valueAsNumber));
    slider.ariaValueText = box.value;
  }
  slider.addEventListener("input", () => {
    slider.ariaValueText = box.value = String(
      Math.round(Number((10 ** slider.valueAsNumber).toPrecision(2))),
    );
    onChange(box.valueAsNumber);
  });
  box.addEventListener("input", () => {
    if (!isDomain(box.valueAsNumber)) return;
    place();
    onChange(box.valueAsNumber);
  });
  place();
  const ends = [1, LARGEST_DOMAIN].map((end) => element("small", {}, end.toLocaleString("en-US")));
  return element(
    "div",
    { className: "slider" },
    element("label", {}, "Domain size = ", box),
    ends[0],
    slider,
    ends[1],
  );
}
