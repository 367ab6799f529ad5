import { Controls } from "./controls.js";
import { Display, type Findings } from "./display.js";
import { byId } from "./dom.js";
import { SolverLink } from "./link.js";
import type { News } from "./protocol.js";
import { sliderProblem } from "./sliders.js";
import { fromFragment, type Preset, type PageState, toFragment } from "./state.js";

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

let state: PageState;
/** What has been found for this state. Undefined until the worker has read its model, and if that has an error. */
let findings: Findings | undefined;
let addressTimer: number | undefined;
let paintTimer: number | undefined;

function open(): void {
  clearTimeout(addressTimer);
  state = fromFragment(location.hash, presets);
  controls.show(state);
  solve();
}

/** A new page is a step in the browser's history, so that Back returns to a typed model. */
function change(news: Partial<PageState>, isNewPage = false): void {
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
  findings = undefined;
  display.disown();
  const problem = sliderProblem();
  if (problem === undefined) {
    setStatus("Solving…");
    return link.ask(state);
  }
  link.forget();
  controls.showError(problem);
  finish("The input has an error");
}

function hear(news: News): void {
  if ("outline" in news) {
    findings = { state, outline: news.outline, here: [], points: [] };
    controls.showError();
    controls.showOutline(news.outline);
  } else if ("error" in news) {
    findings = undefined;
    controls.showError(news.error);
  } else if ("done" in news) finish(findings ? "Solved" : "The input has an error");
  else if (findings) {
    if ("here" in news) findings.here.push(news.here);
    else if ("point" in news) findings.points.push(news.point);
    else findings.graph = news.graph;
    paintTimer ??= window.setTimeout(paint, PAINT_DELAY);
  }
}

function paint(): void {
  clearTimeout(paintTimer);
  paintTimer = undefined;
  if (findings) display.show(findings);
}

/** Once nothing more is to come, the page shows what belongs to this state, and nothing else. */
function finish(status: string): void {
  if (findings) paint();
  else display.clear();
  setStatus(status);
}

function setStatus(status: string): void {
  const isBusy = status === "Solving…";
  byId("span", "status").textContent = status;
  byId("button", "stop").disabled = !isBusy;
  byId("section", "results").ariaBusy = String(isBusy);
}

byId("button", "stop").addEventListener("click", () => {
  link.stop();
  finish("Stopped");
});
addEventListener("hashchange", open);
addEventListener("resize", paint);
open();
