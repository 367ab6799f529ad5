import { NamedWorld } from "../engines/named-world.js";
import { withChains } from "../engines/network/graph/chains.js";
import { printUai } from "../engines/network/graph/print-uai.js";
import { scoresOf } from "../engines/network/graph/scores.js";
import { WHOLE } from "../engines/network/grounding/batches.js";
import { ground, planGrounding } from "../engines/network/grounding/ground.js";
import { printAtom, printModel } from "../formats/mln/print.js";
import type { Model } from "../formats/syntax.js";
import { argumentTypes } from "../logic/theory/domains.js";
import { memberLabel } from "../logic/theory/keys.js";
import { openPredicates } from "../logic/theory/subtheories.js";
import { featureWeights, instantiate, type ModelOptions } from "../logic/theory/theory.js";
import { findWarnings, warningsIfAny } from "../logic/theory/warnings.js";
import { type Params, weightOf } from "../logic/weights.js";
import type { RunOptions } from "../support/budget.js";
import { checkCall, MODEL_OPTIONS, toBudget } from "./options.js";
import { checkModel } from "./question.js";

export interface ExportOptions extends ModelOptions, Pick<RunOptions, "onProgress"> {
  readonly params?: Params;
}

export interface Exported {
  /** A `MARKOV` file. */
  readonly text: string;
  /** The model's log Z is the file's plus this. */
  readonly offset: number;
  /** A world's score is the file's plus this. It lacks what atoms without a variable add to log Z. */
  readonly scoreOffset: number;
  /** What each variable of the file stands for: an atom, a group with `!` at its marked arguments, or null for a helper. */
  readonly variables: readonly (string | null)[];
  readonly warnings?: readonly string[];
}

/** The ground network, under the evidence, in the format of the UAI competitions. */
export function toUai(model: Model, options: ExportOptions = {}): Exported {
  checkCall(model, options, [...MODEL_OPTIONS, "params", "onProgress"]);
  checkModel(model, options.params);
  const theory = instantiate(model, options, { defines: false });
  const [{ network: plain, variables }] = ground(planGrounding(theory, [WHOLE]), toBudget(options));
  const { network } = withChains(plain);
  const { tables, constant } = scoresOf(network, featureWeights(theory, options.params ?? {}));
  const names = Array.from(network.sizes, (): string | null => null);
  model.predicates.forEach(({ name, exactlyOne }, predicate) => {
    const types = argumentTypes(model)[predicate];
    variables[predicate].forEach((variable, args) => {
      const texts = args.map((member, i) =>
        exactlyOne.includes(i) ? "!" : memberLabel(theory.domains[types[i]], member),
      );
      names[variable] = printAtom(name, texts, ",");
    });
  });
  return {
    text: printUai(network, tables),
    offset: constant,
    scoreOffset: constant - network.free,
    variables: names,
    ...warningsIfAny(findWarnings(model, options)),
  };
}

export interface ExportedMln {
  /** An `.mln` file with numbers for weights, and with the members of each type listed. */
  readonly text: string;
  /** A `.db` file. It lists the false atoms of closed predicates too, so that it means the same to every tool. */
  readonly evidence: string;
  /** The predicates that have unobserved atoms. */
  readonly open: readonly string[];
}

/** The model at one domain and one setting of its parameters, for another tool that reads Markov logic. */
export function toMln(written: Model, options: ExportOptions = {}): ExportedMln {
  checkCall(written, options, [...MODEL_OPTIONS, "params", "onProgress"]);
  checkModel(written, options.params);
  const theory = instantiate(written, options, { defines: false });
  const { types, predicates, facts } = new NamedWorld(theory, []).spelledOut();
  const formulas = theory.model.formulas.map((formula) =>
    typeof formula.weight === "string" || formula.weight.variable !== undefined
      ? formula
      : { ...formula, weight: { coefficient: weightOf(formula, options.params ?? {}) } },
  );
  const isOpen = openPredicates(theory);
  return {
    text: printModel({ ...theory.model, types, predicates, formulas }),
    evidence: facts.map((fact) => `${fact}\n`).join(""),
    open: predicates.filter((_, p) => isOpen[p]).map(({ name }) => name),
  };
}
