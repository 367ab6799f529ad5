import { element } from "./dom.js";
import { isDomain, isSetting, LARGEST_DOMAIN, LARGEST_WEIGHT, type Setting } from "./state.js";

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

/** Marks a box as holding no usable value, with the reason. An empty reason clears the mark. */
function complain(box: HTMLInputElement, reason: string): void {
  box.setCustomValidity(reason);
  box.ariaInvalid = String(reason !== "");
}

/** Why some slider's boxes cannot be solved for, if that is so. */
export function sliderProblem(): string | undefined {
  return document.querySelector<HTMLInputElement>('.slider [aria-invalid="true"]')
    ?.validationMessage;
}

/**
 * A slider with boxes for its value and its ends. A value that is typed past an end moves that end. `onChange` gets
 * the last setting that was valid.
 */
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
  let valid = setting;
  function read(): void {
    const [value, from, to] = Object.values(boxes).map((box) => box.valueAsNumber);
    for (const box of Object.values(boxes)) {
      const isNumber = Math.abs(box.valueAsNumber) <= LARGEST_WEIGHT;
      complain(
        box,
        isNumber
          ? ""
          : `${box.ariaLabel} must be a number within ±${LARGEST_WEIGHT.toExponential()}`,
      );
    }
    if (from >= to) complain(boxes.from, `Least ${name} must be less than greatest ${name}`);
    if (isSetting({ value, from, to })) place((valid = { value, from, to }));
    onChange(valid);
  }
  slider.addEventListener("input", () => {
    // The slider still has the last valid ends, so the boxes show those again.
    [boxes.value.value, boxes.from.value, boxes.to.value] = [slider.value, slider.min, slider.max];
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

/** On a logarithmic scale. `onChange` gets no size while the box holds none. */
export function domainSlider(
  size: number,
  onChange: (size: number | undefined) => void,
): HTMLElement {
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
    complain(box, "");
    onChange(box.valueAsNumber);
  });
  box.addEventListener("input", () => {
    const isValid = isDomain(box.valueAsNumber);
    const largest = LARGEST_DOMAIN.toLocaleString("en-US");
    complain(box, isValid ? "" : `The domain size must be a whole number from 1 to ${largest}`);
    if (isValid) place();
    onChange(isValid ? box.valueAsNumber : undefined);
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
