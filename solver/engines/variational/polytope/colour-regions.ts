import { counted, type UnsatisfiableError, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { range } from "../../../support/numeric.js";
import type { Colouring } from "../../network/graph/colours.js";
import { factorCount, scopeOf, type Structure } from "../../network/graph/network.js";
import type { Region, RegionGraph, RegionModel } from "./regions.js";

/** A variable of a factor. `twin` is the first bit of that factor which it can be swapped with. */
interface Port {
  readonly colour: number;
  readonly factor: number;
  readonly twin: number;
}

function classOf(ports: readonly Port[]): { key: string; positions: number[] } {
  const order = range(ports.length).sort((a, b) => ports[a].twin - ports[b].twin);
  const key =
    ports.length === 1
      ? `${ports[0].colour}`
      : `${ports[0].factor}: ${order.map((i) => ports[i].twin).join()}`;
  return { key, positions: ports.map((_, i) => order.indexOf(i)) };
}

function regionOf(atoms: readonly Port[], size: number): Region<Port> {
  const bits = range(atoms.length);
  const symmetries = bits
    .filter((i) => atoms[i + 1]?.twin === atoms[i].twin)
    .map((i) => bits.with(i, i + 1).with(i + 1, i));
  return { key: classOf(atoms).key, atoms, size, symmetries };
}

/**
 * The colours of a Boolean network as a graph with counts, under one feature of weight 1. Colours say
 * nothing of pairs, so each factor has edges of its own, and factors agree on single variables only.
 */
export function regionsOfColours(
  { graph: counts, tables }: Colouring,
  conflict: () => UnsatisfiableError,
): RegionModel<RegionGraph<Port>> {
  const { structure, variableCopies, factorCopies, twins } = counts;
  if (factorCount(structure) > LIMITS.orbits) {
    throw new UnsupportedError(
      `${counted(factorCount(structure), "colour")} of factors pass the limit of ${LIMITS.orbits.toLocaleString("en-US")}; try wmb`,
    );
  }
  const edges = new Map<string, RegionGraph<Port>["edges"][number]>();
  const factors = range(factorCount(structure)).map((factor) => {
    // The last variable of a scope varies fastest, and so is bit 0.
    const own = [
      ...twins.subarray(structure.scopeStart[factor], structure.scopeStart[factor + 1]),
    ].reverse();
    const ports = [...scopeOf(structure, factor)]
      .reverse()
      .map((colour, bit) => ({ colour, factor, twin: own.indexOf(own[bit]) }));
    const size = factorCopies[factor];
    ports.forEach((a, i) => {
      for (const b of ports.slice(i + 1)) {
        const { key } = classOf([a, b]);
        edges.set(key, {
          ...regionOf([a, b], size + (edges.get(key)?.size ?? 0)),
          ends: [a.colour, b.colour],
        });
      }
    });
    const scores = [
      ...tables.subarray(structure.tableStart[factor], structure.tableStart[factor + 1]),
    ];
    const allowed = scores.includes(-Infinity)
      ? scores.map((score) => score > -Infinity)
      : undefined;
    return {
      ...regionOf(ports, size),
      counts: new Map([[0, scores.map((score) => (score > -Infinity ? size * score : 0))]]),
      allowed,
    };
  });
  const nodes = Array.from(variableCopies, (size, colour) =>
    regionOf([{ colour, factor: -1, twin: 0 }], size),
  );
  return {
    graph: { nodes, edges: [...edges.values()], classOf },
    factors,
    alwaysTrue: [0],
    freeAtoms: 0,
    conflict,
  };
}

/** For each colour, the most factors that two of its variables share, or 1. */
export function parallelEdges(
  { scopeStart, scopes }: Structure,
  { graph, colourOf }: Colouring,
): Int32Array {
  const most = graph.structure.sizes.map(() => 1);
  const repeats = range(factorCount(graph.structure))
    .map((f) => scopeOf(graph.structure, f))
    .some((scope) => scope.length > 2 && new Set(scope).size < scope.length);
  const shared = new Map<number, number>();
  for (let f = 0; repeats && f + 1 < scopeStart.length; f++) {
    for (let k = scopeStart[f]; k < scopeStart[f + 1]; k++) {
      for (let l = scopeStart[f], colour = colourOf[scopes[k]]; l < k; l++) {
        if (colourOf[scopes[l]] !== colour) continue;
        const pair = scopes[l] * colourOf.length + scopes[k];
        const count = 1 + (shared.get(pair) ?? 0);
        shared.set(pair, count);
        most[colour] = Math.max(most[colour], count);
      }
    }
  }
  return most;
}
