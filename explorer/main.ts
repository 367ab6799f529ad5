import { Controls } from "./controls.js";
import { Display } from "./display.js";
import { byId } from "./dom.js";
import { SolverLink } from "./link.js";
import type { News, Outline } from "./protocol.js";
import { fromFragment, type Preset, type State, toFragment } from "./state.js";

/** Browsers limit how often a page may rewrite its address. */
const ADDRESS_DELAY = 200;
/** Results that follow each other within so many milliseconds are shown together, and do not flicker. */
const PAINT_DELAY = 80;

const { presets, worker } = JSON.parse(byId("script", "bundle").textContent) as {
  presets: Preset[];
  worker: string;
};
const link = new SolverLink(worker, hear);
const controls = new Controls(presets, change);
const display = new Display();

let state: State;
/** Undefined until the worker has read this state's model, and if that has an error. */
let outline: Outline | undefined;
/** How to show the latest numbers and curves. */
const painters: { here?: () => void; curves?: () => void } = {};
let addressTimer: number | undefined;
let paintTimer: number | undefined;

function open(): void {
  clearTimeout(addressTimer);
  state = fromFragment(location.hash, presets);
  controls.show(state);
  solve();
}

/** A new page is a step in the browser's history, so that Back returns to a typed model. */
function change(news: Partial<State>, isNewPage = false): void {
  clearTimeout(addressTimer);
  if (isNewPage) writeAddress("replaceState");
  state = { ...state, ...news };
  if (isNewPage) writeAddress("pushState");
  else addressTimer = window.setTimeout(() => writeAddress("replaceState"), ADDRESS_DELAY);
  solve();
}

function writeAddress(how: "pushState" | "replaceState"): void {
  history[how](null, "", `#${toFragment(state, presets)}`);
}

function solve(): void {
  outline = undefined;
  setStatus("Solving…");
  link.ask(state);
}

function hear(news: News): void {
  const [asked, known] = [state, outline];
  if ("outline" in news) {
    controls.showError();
    controls.showOutline((outline = news.outline));
  } else if ("error" in news) {
    outline = undefined;
    controls.showError(news.error);
  } else if ("graph" in news) display.showGraph(news.graph);
  else if ("done" in news) {
    paint();
    setStatus(outline ? "Solved" : "The input has an error");
  } else {
    if ("here" in news) painters.here = () => display.showHere(news.here, asked);
    else if (known) painters.curves = () => display.showCurves(news.curves, known, asked);
    paintTimer ??= window.setTimeout(paint, PAINT_DELAY);
  }
}

function paint(): void {
  clearTimeout(paintTimer);
  paintTimer = undefined;
  painters.here?.();
  painters.curves?.();
}

/** Results fade while they may belong to an earlier state. */
function setStatus(status: string): void {
  const isBusy = status === "Solving…";
  byId("span", "status").textContent = status;
  byId("button", "stop").disabled = !isBusy;
  byId("section", "results").ariaBusy = String(isBusy);
  byId("section", "results").classList.toggle("outdated", status !== "Solved");
}

byId("button", "stop").addEventListener("click", () => {
  link.stop();
  setStatus("Stopped");
});
addEventListener("hashchange", open);
addEventListener("resize", paint);
open();
