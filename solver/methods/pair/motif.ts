import { canonicalForm } from "../../engines/variational/lifting/canonical.js";
import type { LiftedModel, Orbits } from "../../engines/variational/lifting/lift.js";
import { type BlockGraph, blockGraphsOf } from "../../engines/variational/motifs/block-graph.js";
import { flagCuts } from "../../engines/variational/motifs/flag-cuts.js";
import { hardened } from "../../engines/variational/motifs/harden.js";
import { MotifTable } from "../../engines/variational/motifs/motif-table.js";
import { motifCount, type Motifs, pairsAmong } from "../../engines/variational/motifs/motifs.js";
import type { Extension } from "../../engines/variational/polytope/tables.js";
import { type Atom, blockOf, individualsOf } from "../../logic/symmetry/atoms.js";
import { collect, type LinearForm } from "../../optimize/program.js";
import { getOrCreate, memoize } from "../../support/collections.js";
import { counted, unlessUnsupported, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { entropyTerm, logFactorial, range, sum } from "../../support/numeric.js";
import { USUAL_STEPS } from "../../support/thresholds.js";
import type { Method, Route, Settings } from "../method.js";
import {
  addEntropy,
  onBooleanNetwork,
  type Optimum,
  RELAXATION,
  relaxationPrice,
  type RelaxationSolver,
} from "../relaxation.js";
import { pairEntropy } from "./entropy.js";
import { bestMixture } from "./mixture.js";
import { checkArities, checkedTables, pairBound, pairRelaxation } from "./pair.js";

const SMALLEST = 3;
/** Past this size even the labellings of few motifs are too many to list. */
const LARGEST = 7;
/** Rows for each motif and each other variable, steps for each row and square of the variables, and those for each labelling. */
const PRICE = { rowsPerMotif: 8, rowsPerVariable: 3, steps: 12, perMotif: 1e6, perLabelling: 3000 };
/** Cuts are no longer asked for once so many iterations have gained less than this share of the bound. */
const PATIENCE = { iterations: 8, share: 2e-5 };

/** The motifs of each size up to the given one. Throws if they are too many. */
function levelsOf(blockGraph: BlockGraph, wanted: number): Motifs[] {
  const size = Math.min(wanted, blockGraph.members);
  const isListed =
    size <= LARGEST && (blockGraph.isRestricted || motifCount(blockGraph, size) <= LIMITS.motifs);
  if (isListed && blockGraph.motifs(size, LIMITS.motifs)) {
    return range(size).flatMap((i) => blockGraph.motifs(i + 1, LIMITS.motifs) ?? []);
  }
  const count = size > 30 ? Infinity : motifCount(blockGraph, size);
  const number =
    count < 1e15
      ? counted(count, "motif")
      : count < Infinity
        ? `about ${count.toExponential(0)} motifs`
        : "more than 1e+90 motifs";
  throw new UnsupportedError(
    `${size} individuals have ${blockGraph.isRestricted ? "up to " : ""}${number}, and the limits are ${counted(LIMITS.motifs, "motif")} and size ${LARGEST}; try a smaller --size, or pair`,
  );
}

function motifsAt(lifted: Orbits, size: number): number {
  return sum(
    blockGraphsOf(lifted).map(
      (blockGraph) => levelsOf(blockGraph, size).at(-1)?.classes.length ?? 0,
    ),
  );
}

function solvePrice(motifs: number, others: number, size: number): number {
  const rows = PRICE.rowsPerMotif * motifs + PRICE.rowsPerVariable * others;
  return (
    PRICE.steps * rows * (motifs + others) ** 2 +
    motifs * (PRICE.perMotif + PRICE.perLabelling * Math.exp(logFactorial(size)))
  );
}

function priceAt(lifted: Orbits, size: number): number {
  // Renaming halves a table, and so does each hard formula about one individual, for each of its two.
  const ties = lifted.factors.filter(
    ({ allowed, atoms }) => allowed && atoms.length > 1 && individualsOf(atoms).length === 1,
  ).length;
  const others =
    sum(checkedTables(pairEntropy(lifted)).map((atoms) => 2 ** atoms)) / 2 / 4 ** Math.min(1, ties);
  // A mixture of two entropies takes at least two solves.
  const solves = blockGraphsOf(lifted).some((blockGraph) => givenOf(lifted, blockGraph).length > 0)
    ? 2
    : 1;
  return solves * solvePrice(motifsAt(lifted, size), others, size) + relaxationPrice(lifted, true);
}

/** The largest size that so many steps pay for, or else the smallest. */
function sizeFor(lifted: Orbits, steps: number): number {
  const most = Math.min(
    LARGEST,
    Math.max(0, ...blockGraphsOf(lifted).map(({ members }) => members)),
  );
  // Listing the motifs of a size takes long too, so their number is first guessed from below.
  const mayFit = (size: number): boolean =>
    solvePrice(2 * motifsAt(lifted, size - 1), 0, size) <= steps;
  let size = SMALLEST;
  while (
    size < most &&
    mayFit(size + 1) &&
    (unlessUnsupported(() => priceAt(lifted, size + 1)) ?? Infinity) <= steps
  ) {
    size++;
  }
  return size;
}

/** The atoms about one individual on which the pair bound conditions a block graph's links. */
function givenOf(lifted: Orbits, { block }: BlockGraph): readonly Atom[] {
  const isWithin = (atom: Atom): boolean =>
    individualsOf([atom]).filter((x) => blockOf(lifted.graph.blocks, x) === block).length === 2;
  return pairEntropy(lifted).conditionals.find(({ atoms }) => isWithin(atoms[0]))?.given ?? [];
}

/**
 * The pair bound, with a table over the motifs of each block graph (docs/derivations.md). The entropy of the links, given
 * all atoms about one individual, is at most the pair bound's and at most the motifs', and so at most any mixture.
 */
function motifBound(lifted: Orbits, size: number, settings: Settings): RelaxationSolver {
  let variables = 0;
  const tables = blockGraphsOf(lifted).map((blockGraph) => {
    const table = new MotifTable(blockGraph, levelsOf(blockGraph, size), variables);
    variables += table.variables;
    return table;
  });
  const firstForms = tables.map((_, t) => sum(tables.slice(0, t).map(({ forms }) => forms.length)));
  const conditionals = tables.map(({ blockGraph }) => {
    const given = givenOf(lifted, blockGraph);
    const [joint, alone] = [[...blockGraph.atoms, ...given], given].map((atoms) =>
      atoms.length > 0 ? canonicalForm(lifted.graph.blocks, atoms) : undefined,
    );
    return { joint, alone, pairs: pairsAmong(blockGraph.members) };
  });
  const { relaxation, entropy } = pairRelaxation(lifted, {
    triples: [],
    scopes: conditionals.flatMap(({ joint, alone }) => [joint ?? [], alone ?? []].flat()),
    extension: extensionOf(tables),
    families: tables.map(
      (table, t) =>
        (_, { extended }) =>
          flagCuts(table, (form) => extended[firstForms[t] + form]),
    ),
  });

  // What the motifs' entropy has more than the pair bound's.
  const change = new Float64Array(entropy.length);
  tables.forEach((table, t) => {
    const { joint, alone, pairs } = conditionals[t];
    if (joint) addEntropy(change, relaxation.tableOf(joint), -pairs);
    if (alone) addEntropy(change, relaxation.tableOf(alone), pairs);
    table.entropy.forEach((weight, form) =>
      addEntropy(change, [relaxation.extended[firstForms[t] + form]], weight),
    );
  });
  const hasChoice = conditionals.some(({ alone }) => alone);
  return (weights, budget) => {
    function solveAt(share: number): { found: Optimum; slope: number } {
      const found = relaxation.solve(
        weights,
        entropy.map((weight, r) => weight + share * change[r]),
        settings,
        budget,
      );
      return {
        found,
        slope: sum(change.map((weight, r) => weight * entropyTerm(found.entries[r]))),
      };
    }
    return hasChoice ? bestMixture(solveAt, budget) : solveAt(1).found;
  };
}

/** The tables of motifs sum to 1, and agree with the others on every set of atoms that they both have. */
function extensionOf(tables: readonly MotifTable[]): Extension {
  const less = ({ indices, values }: LinearForm, variable: number): LinearForm =>
    collect([...indices.map((index, i): [number, number] => [index, values[i]]), [variable, -1]]);
  return {
    guess: tables.flatMap(({ variables, uniform }) => range(variables).map(() => uniform)),
    forms: tables.flatMap(({ forms }) => forms),
    equations: (sets) =>
      tables.flatMap((table) => [
        { ...(table.allTrue([]) as LinearForm), constant: -1 },
        ...[...sets].flatMap(([variable, atoms]) => {
          const form = table.allTrue(atoms as readonly Atom[]);
          return form ? less(form, variable) : [];
        }),
      ]),
    patience: PATIENCE,
    hasDenseRows: true,
  };
}

const onOrbits: Route<LiftedModel> = {
  ...RELAXATION,
  name: "optimising over motifs",
  isAnytime: true,
  price(lifted, _, weights) {
    checkArities(lifted);
    if (blockGraphsOf(lifted).length === 0) {
      throw new UnsupportedError("no formula is about three individuals that are alike");
    }
    return priceAt(hardened(lifted, weights).orbits, SMALLEST);
  },
  prepare(lifted, settings) {
    checkArities(lifted);
    if (blockGraphsOf(lifted).length === 0) return pairBound(lifted, settings);
    // Learning needs one bound at all weights.
    if (settings.wants === "gradient") {
      return motifBound(
        lifted,
        settings.size ?? sizeFor(lifted, Math.min(settings.limit, USUAL_STEPS.evaluation)),
        settings,
      );
    }
    const solvers = memoize<Orbits, Map<number, RelaxationSolver>>(() => new Map());
    const variants = new Map<string, Orbits>();
    return (weights, budget) => {
      const { orbits, excess } = hardened(lifted, weights, variants);
      const at = (size: number): Optimum =>
        getOrCreate(solvers(orbits), size, () => motifBound(orbits, size, settings))(
          weights,
          budget,
        );
      // A large problem that is cut short, or that Newton cannot finish, may be looser than the next smaller one.
      const largest = settings.size ?? sizeFor(orbits, budget.left);
      let found = at(largest);
      for (
        let size = largest - 1;
        !found.converged && size >= SMALLEST && settings.size === undefined && !budget.isUp;
        size--
      ) {
        found = [found, at(size)].sort((a, b) => a.logZ - b.logZ)[0];
      }
      return { ...found, logZ: found.logZ + excess, gap: found.gap + excess };
    };
  },
};

export const motif: Method = {
  kind: "upper",
  takes: ["optimizer", "maxIterations", "size", "time"],
  routes: [onOrbits, onBooleanNetwork(pairBound)],
};
