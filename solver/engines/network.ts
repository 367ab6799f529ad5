import { once } from "../support/collections.js";
import { GROUNDING } from "../support/thresholds.js";
import type { Compiled, Engine, Piece } from "./engine.js";
import type { Component } from "./network/component.js";
import { valueStarts } from "./network/graph/network.js";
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
    const truePlaces = (values: ArrayLike<number>): Set<number> => {
      const start = valueStarts(network.sizes);
      return new Set(network.sizes.map((_, v) => start[v] + values[v]));
    };
    return { form, name, copies, size, atoms: network.sizes.length, truePlaces };
  });
  return { pieces, locate, atomsOf };
}
