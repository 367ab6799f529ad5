import { once } from "../support/collections.js";
import { GROUNDING } from "../support/thresholds.js";
import type { Compiled, Engine, Piece } from "./engine.js";
import type { Component } from "./network/component.js";
import { valueCount, valueStarts } from "./network/graph/network.js";
import { type Grounded, groundedOf } from "./network/grounded.js";
import { ground } from "./network/grounding/ground.js";
import { byComponents } from "./network/split.js";
import { expand } from "./variational/lifting/expansion.js";

/** The engine that grounds. Its form is a component of the ground factor graph. */
export const NETWORK: Engine<Component> = {
  grounds: true,
  suits: () => true,
  price: (part) => GROUNDING.stepsEach * part.groundings(),
  compile(part) {
    const { orbits, theory, budget, conflict } = part;
    const grounded = orbits
      ? expand(orbits, budget)
      : groundedOf(theory, ground(part.grounding(), budget), conflict);
    const split = once(() => {
      budget.report({ stage: "ordering" });
      budget.poll();
      return compiledOf(byComponents(grounded));
    });
    return { ...compiledOf(grounded), byComponents: split };
  },
};

function compiledOf({ components, locate, atomsOf }: Grounded): Compiled<Component> {
  const pieces = components.map((form): Piece<Component> => {
    const { name, copies, size, network } = form;
    const start = once(() => valueStarts(network.sizes));
    const variables = once(() => {
      const byPlace = new Int32Array(valueCount(network.sizes));
      network.sizes.forEach((_, v) => byPlace.fill(v, start()[v], start()[v + 1]));
      return byPlace;
    });
    const holds = (values: ArrayLike<number>, place: number): boolean =>
      start()[variables()[place]] + values[variables()[place]] === place;
    return { form, name, copies, size, atoms: network.sizes.length, holds };
  });
  return { pieces, locate, atomsOf };
}
