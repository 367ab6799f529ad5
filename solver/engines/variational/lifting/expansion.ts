import {
  type Atom,
  atomKey,
  blockOf,
  type Blocks,
  countRenamings,
  individual,
  type Individual,
  individualsOf,
  rename,
} from "../../../logic/symmetry/atoms.js";
import { blockAtom, memberAtom } from "../../../logic/symmetry/blocks.js";
import type { Budget } from "../../../support/budget.js";
import { getOrCreate, lookUp } from "../../../support/collections.js";
import { counted, UnsupportedError } from "../../../support/errors.js";
import { LIMITS } from "../../../support/limits.js";
import { range, sum, unproject } from "../../../support/numeric.js";
import { Component } from "../../network/component.js";
import { NetworkBuilder } from "../../network/graph/builder.js";
import { HARD } from "../../network/graph/network.js";
import { type Grounded, presolved } from "../../network/grounded.js";
import type { Factor } from "./factors.js";
import { constantAtom, type LiftedModel } from "./lift.js";

/** The ground tables that an expansion writes, and their entries. */
export function expansionSize({ graph, factors }: LiftedModel): {
  tables: number;
  entries: number;
} {
  const copies = factors.map(({ atoms }) => countRenamings(graph.blocks, individualsOf(atoms)));
  return {
    tables: sum(copies),
    entries: sum(factors.map(({ atoms }, f) => copies[f] * 2 ** atoms.length)),
  };
}

/** Grounds some orbits without the rest of their model: one table for each renaming of each factor. */
export function expand(lifted: LiftedModel, budget: Budget): Grounded {
  const { theory, graph, conflict } = lifted;
  const { tables } = expansionSize(lifted);
  if (tables > LIMITS.groundings) {
    throw new UnsupportedError(
      `these orbits have ${counted(tables, "ground formula")}, past the limit of ${LIMITS.groundings.toLocaleString("en-US")}; use a smaller domain`,
    );
  }
  budget.report({ stage: "grounding" });
  const builder = new NetworkBuilder(budget);
  const variables = new Map<string, number>();
  const atoms: Atom[] = [];
  const variableOf = (atom: Atom): number =>
    getOrCreate(variables, atomKey(atom), () => (atoms.push(atom), builder.variable(2)));

  for (const factor of lifted.factors) {
    const own = individualsOf(factor.atoms);
    const copies = countRenamings(graph.blocks, own);
    forEachRenaming(graph.blocks, own, (images) => {
      const renamed = factor.atoms.map((atom) => rename(atom, (x) => images[own.indexOf(x)]));
      addTable(builder, factor, renamed.map(variableOf), 1 / copies);
    });
  }
  lifted.alwaysTrue.forEach((count, feature) => builder.addConstant(feature, count));
  const { network, locate } = presolved(builder.finish(lifted.freeAtoms * Math.LN2), 0, conflict);
  return {
    components: [new Component(network, 1, conflict)],
    locate(member) {
      const atom = blockAtom(theory, member);
      return graph.nodeOf(atom) === undefined
        ? constantAtom(theory, atom)
        : locate(lookUp(variables, atomKey(atom)), 1);
    },
    atomsOf: (predicate) =>
      atoms.filter((atom) => atom.predicate === predicate).map((atom) => memberAtom(theory, atom)),
  };
}

/** One ground factor, which carries this share of its orbit's counts. */
function addTable(builder: NetworkBuilder, factor: Factor, scope: number[], share: number): void {
  const first = builder.table(scope.toSorted((a, b) => a - b));
  // The last variable of a sorted scope varies fastest, and so is bit 0.
  const bits = scope.map((v) => scope.filter((other) => other > v).length);
  for (let config = 0; config < 2 ** scope.length; config++) {
    const entry = first + unproject(config, bits);
    if (factor.allowed?.[config] === false) builder.add(entry, HARD, 1);
    else {
      for (const [feature, counts] of factor.counts) {
        if (counts[config] !== 0) builder.add(entry, feature, share * counts[config]);
      }
    }
  }
}

/** Visits every way to give distinct members of their blocks to some individuals. */
function forEachRenaming(
  blocks: Blocks,
  individuals: readonly Individual[],
  visit: (images: readonly Individual[]) => void,
  images: readonly Individual[] = [],
): void {
  if (images.length === individuals.length) return visit(images);
  const block = blockOf(blocks, individuals[images.length]);
  for (const member of range(blocks[block].size)) {
    const image = individual(blocks, block, member);
    if (!images.includes(image)) forEachRenaming(blocks, individuals, visit, [...images, image]);
  }
}
