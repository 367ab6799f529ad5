import { Part } from "../engines/part.js";
import { fullLifting } from "../engines/variational.js";
import { orbitKeys } from "../engines/variational/lifting/listing.js";
import { edgeAppearance } from "../engines/variational/trees/edge-appearance.js";
import type { Model } from "../formats/syntax.js";
import { instantiate, type ModelOptions } from "../logic/theory/theory.js";
import { checkCall, MODEL_OPTIONS, toBudget } from "./options.js";

/** The paper's lifted graph Ḡ as plain data. Each orbit has one of its members, and its size. */
export interface OrbitGraph {
  readonly nodes: readonly { readonly atom: string; readonly size: number }[];
  readonly edges: readonly {
    readonly atoms: readonly string[];
    /** Places in `nodes`; the same twice for a loop. */
    readonly ends: readonly [number, number];
    readonly size: number;
    /** The default edge appearance ρ̄. */
    readonly rho: number;
  }[];
}

export function orbitGraph(model: Model, options: ModelOptions = {}): OrbitGraph {
  checkCall(model, options, MODEL_OPTIONS);
  const lifted = fullLifting(new Part(instantiate(model, options), toBudget({})));
  const { theory, graph } = lifted;
  const rho = edgeAppearance(lifted);
  return {
    nodes: graph.nodes.map(({ atoms, size }) => ({ atom: orbitKeys(theory, atoms)[0], size })),
    edges: graph.edges.map(({ atoms, ends, size }, edge) => ({
      atoms: orbitKeys(theory, atoms),
      ends,
      size,
      rho: rho[edge],
    })),
  };
}
