import type { MethodName, Params } from "../solver/index.js";
import type { News, Outline, Solved } from "./protocol.js";
import type { Workbench } from "./workbench.js";
import { DOMAIN, LARGEST_DOMAIN, type State } from "./state.js";

const [PARAMETER_POINTS, POINTS_PER_DECADE] = [41, 3];
/** They run unasked, for the ends of the certified interval. */
const ENCLOSING: MethodName[] = ["ltrw-ce", "mean-field"];

/**
 * All that the page shows of a state, the quickest first. Between two solves it yields nothing, so that its
 * caller can drop it.
 */
export async function* answers(
  workbench: Workbench,
  state: State,
): AsyncGenerator<News | undefined> {
  const outline = workbench.outline(state);
  yield { outline };
  const params = Object.fromEntries([...outline.params].map(([name, { value }]) => [name, value]));
  const points = pointsAlong(outline, state.domain, params);
  const [here, curves]: Solved[][] = [[], []];
  const unasked = ENCLOSING.filter((method) => !state.methods.includes(method));
  for (const methods of [state.methods, unasked]) {
    for (const method of methods) {
      here.push(await workbench.solve(method, state.domain, params));
      yield { here };
    }
    if (methods !== unasked) yield { graph: workbench.graph(state.domain) };
    for (const method of methods) {
      for (const [domain, values] of points) {
        curves.push(await workbench.solve(method, domain, values));
        yield;
      }
      yield { curves };
    }
  }
}

function pointsAlong(
  outline: Outline,
  domain: number | undefined,
  params: Params,
): [number | undefined, Params][] {
  const { along } = outline;
  const range = along === DOMAIN ? undefined : outline.params.get(along);
  if (!range) {
    const length = 1 + POINTS_PER_DECADE * Math.log10(LARGEST_DOMAIN);
    return Array.from({ length }, (_, i) => [
      Number((10 ** (i / POINTS_PER_DECADE)).toPrecision(1)),
      params,
    ]);
  }
  const step = (range.to - range.from) / (PARAMETER_POINTS - 1);
  return Array.from({ length: PARAMETER_POINTS }, (_, i) => [
    domain,
    { ...params, [along]: Number((range.from + i * step).toPrecision(12)) },
  ]);
}
