import { printExpression } from "../formats/mln/print.js";
import {
  type Expression,
  type Formula,
  marksVariables,
  type Model,
  type Term,
} from "../formats/syntax.js";
import {
  expandConstants,
  expandEach,
  expandSigns,
  perConstantVariables,
} from "../logic/templates.js";
import { argumentTypes } from "../logic/theory/domains.js";
import type { Feature } from "../logic/theory/features.js";
import { letter } from "../logic/theory/keys.js";
import { type Params, weightOf } from "../logic/weights.js";
import { InputError } from "../support/errors.js";

/**
 * Expands `+` and `*`, and gives each formula that is to be learned a parameter named by its text.
 * `start` has the numeric weights that `refit` has set free.
 */
export function withParameters(
  model: Model,
  membersOf: (type: number) => readonly string[] | undefined,
  refit: boolean,
): { model: Model; start: Map<string, number> } {
  const isFree = ({ weight }: Formula): boolean =>
    weight === "missing" ||
    (refit && weight !== "hard" && weight.parameter === undefined && !weight.isFixed);
  const expand = (formula: Formula): Formula[] => {
    const { weight, at } = formula;
    if (isFree(formula)) {
      return expandConstants(formula, model, (type) => {
        const [members, { name }] = [membersOf(type), model.types[type]];
        if (members) return members;
        throw new InputError(
          `"+" needs a name for every member of ${name}; list them, as in ${name} = {A, B}`,
          at,
        );
      });
    }
    if (
      typeof weight === "object" &&
      weight.parameter !== undefined &&
      perConstantVariables(formula).length > 0
    ) {
      throw new InputError(
        `"+" asks for a weight per constant, but ${weight.parameter} is one weight; drop one of the two`,
        at,
      );
    }
    return [formula];
  };
  const start = new Map<string, number>();
  const formulas = expandEach(expandEach(model.formulas, expand), expandSigns).map(
    (formula): Formula => {
      if (!isFree(formula)) return formula;
      start.set(formula.text, weightOf(formula, {}));
      return { ...formula, weight: { coefficient: 1, parameter: formula.text } };
    },
  );
  return { model: { ...model, formulas }, start };
}

/** A formula without a weight for each predicate that has no soft unit clause yet. */
export function withUnitClauses(model: Model): Model {
  const covered = new Set(
    model.formulas.flatMap(({ body, weight }) => {
      const atom = body.kind === "not" ? body.body : body;
      const isGeneral =
        atom.kind === "atom" &&
        new Set(atom.args.filter(({ kind }) => kind === "variable").map(({ name }) => name))
          .size === atom.args.length;
      return isGeneral && weight !== "hard" ? [atom.predicate] : [];
    }),
  );
  const units = model.predicates
    .filter(({ name, isFunction }) => !isFunction && !covered.has(name))
    .map(({ name, types, at }): Formula => {
      const mark = marksVariables(model) ? "?" : "";
      const args = types.map((_, i): Term => ({
        kind: "variable",
        name: mark + letter(i),
        perConstant: false,
        at,
      }));
      const body: Expression = { kind: "atom", predicate: name, args, bothSigns: false };
      return { weight: "missing", body, text: printExpression(body), at };
    });
  return { ...model, formulas: [...model.formulas, ...units] };
}

/** The types that stand only under a `!`. Their members are classes, which all worlds share. */
export function classTypes(model: Model): Set<number> {
  const under = (isMarked: boolean): number[] =>
    argumentTypes(model).flatMap((types, p) =>
      types.filter((_, i) => model.predicates[p].exactlyOne.includes(i) === isMarked),
    );
  const others = new Set(under(false));
  return new Set(under(true).filter((type) => !others.has(type)));
}

/** The weights of a theory's features, as an affine function of the point that is being learned. */
export class FeatureMap {
  /** By feature: its coordinate or −1, and its coefficient or else its whole weight. */
  readonly #coordinate: Int32Array;
  readonly #factor: Float64Array;

  constructor(
    features: readonly Feature[],
    coordinates: ReadonlyMap<string, number>,
    pinned: Params,
  ) {
    const parameterOf = ({ formula: { weight } }: Feature): string =>
      typeof weight === "string" ? "" : (weight.parameter ?? "");
    this.#coordinate = Int32Array.from(
      features,
      (feature) => coordinates.get(parameterOf(feature)) ?? -1,
    );
    this.#factor = Float64Array.from(features, ({ formula }, f) =>
      this.#coordinate[f] < 0 || typeof formula.weight === "string"
        ? weightOf(formula, pinned)
        : formula.weight.coefficient,
    );
  }

  weightsAt(point: ArrayLike<number>): number[] {
    const weights: number[] = [];
    for (let f = 0; f < this.#factor.length; f++) {
      weights.push(this.#factor[f] * (this.#coordinate[f] < 0 ? 1 : point[this.#coordinate[f]]));
    }
    return weights;
  }

  /** Adds `times` the derivative of Σ weight × count; or, with the power 2, a second derivative. */
  addTo(totals: Float64Array, counts: ArrayLike<number>, times: number, power = 1): void {
    for (let f = 0; f < this.#factor.length; f++) {
      const factor = this.#factor[f];
      if (this.#coordinate[f] >= 0) {
        totals[this.#coordinate[f]] += times * (power === 1 ? factor : factor * factor) * counts[f];
      }
    }
  }
}
