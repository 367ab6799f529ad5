import { Part } from "../engines/part.js";
import { countTrueGroundings } from "../engines/true-groundings.js";
import type { Model, Predicate } from "../formats/syntax.js";
import { Join } from "../logic/join.js";
import { numberTypes } from "../logic/theory/domains.js";
import type { Feature } from "../logic/theory/features.js";
import { instantiate, type Theory } from "../logic/theory/theory.js";
import { freeSizes } from "../logic/true-groundings.js";
import type { Params } from "../logic/weights.js";
import type { Normalizer } from "../methods/method.js";
import type { Budget } from "../support/budget.js";
import { getOrCreate } from "../support/collections.js";
import { roundingAllowance, Total } from "../support/numeric.js";
import { type Data, observedWorld, type WorldOptions } from "./data.js";
import type { FeatureMap } from "./parameters.js";

/** Worlds with the same individuals and the same given facts, which share one log Z. */
export interface Sample {
  readonly model: Part;
  readonly worlds: readonly Theory[];
  /** By feature, the true groundings in all of them. */
  readonly counts: readonly number[];
}

/** `isGiven` tells the predicates that the likelihood is conditioned on. */
export function samplesOf(
  model: Model,
  worlds: readonly Data[],
  isGiven: (predicate: Predicate) => boolean,
  options: WorldOptions & { readonly params?: Params },
  budget: Budget,
): Sample[] {
  const given = new Set(model.predicates.filter(isGiven).map(({ name }) => name));
  // A formula that is pinned to 0 must not keep the others from an exact likelihood.
  const isIdle = ({ formula: { weight } }: Feature): boolean =>
    typeof weight === "object" &&
    weight.parameter !== undefined &&
    options.params?.[weight.parameter] === 0;
  const withoutIdle = (theory: Theory): Theory =>
    theory.features.some(isIdle)
      ? { ...theory, features: theory.features.filter((feature) => !isIdle(feature)) }
      : theory;
  const samples = new Map<string, { model: Part; worlds: Theory[]; counts: number[] }>();
  worlds.forEach((data, i) => {
    budget.report({ stage: "counting in the data", done: i / worlds.length });
    const observed = observedWorld(model, data, options);
    const [world, domain] = [withoutIdle(observed.world), observed.domain];
    const facts = data.facts.filter(({ predicate }) => given.has(predicate));
    // Names matter only to arithmetic, and to the clauses of an EXIST.
    const types = (
      options.splitClauses ? [...model.types.keys()] : [...numberTypes(world.features)]
    ).map((type) => ({
      name: model.types[type].name,
      members: [...world.domains[type].names],
      at: model.predicates[0].at,
    }));
    const key =
      worlds.length === 1
        ? ""
        : JSON.stringify([
            domain,
            types.map(({ members }) => members),
            facts.map(({ predicate, args, value }) => [predicate, args, value]),
          ]);
    const sample = getOrCreate(samples, key, () => {
      const theory = instantiate(
        model,
        { domain, evidence: { facts, types }, splitClauses: options.splitClauses },
        { closes: isGiven },
      );
      return {
        model: new Part(withoutIdle(theory), budget),
        worlds: [],
        counts: world.features.map(() => 0),
      };
    });
    sample.worlds.push(world);
    countTrueGroundings(world).forEach((count, f) => (sample.counts[f] += count));
  });
  return [...samples.values()];
}

/** One summand of a log-likelihood: Σ weight × count − copies × log Z. */
export interface Summand {
  readonly map: FeatureMap;
  readonly counts: ArrayLike<number>;
  readonly copies: number;
  readonly normalizer: Normalizer;
}

/** The log-likelihood at a point, rounded down, and its gradient. */
export function logLikelihoodAt(
  summands: readonly Summand[],
  point: Float64Array,
): { value: number; gradient: Float64Array; converged: boolean } {
  const total = new Total();
  const gradient = new Float64Array(point.length);
  let converged = true;
  for (const { map, counts, copies, normalizer } of summands) {
    const weights = map.weightsAt(point);
    const found = normalizer.at(weights);
    weights.forEach((weight, f) => total.add(weight * counts[f]));
    total.add(-copies * found.logZ);
    map.addTo(gradient, counts, 1);
    map.addTo(gradient, found.counts, -copies);
    converged &&= found.converged;
  }
  return { value: total.value - roundingAllowance(total.magnitude), gradient, converged };
}

/** The variance of each feature's count, if those of its groundings that are open were fair, independent coins. */
export function coinVariances({ model }: Sample): Float64Array {
  const { theory } = model;
  const isConditioned = theory.observations.exceptions.length > 0 && model.groundings() < Infinity;
  return Float64Array.from(theory.features, (feature) => {
    const widths = isConditioned
      ? new Join(theory, feature).steps.map(({ width }) => Math.max(1, width))
      : freeSizes(theory, feature);
    return widths.reduce((product, width) => product * width, 1 / 4);
  });
}
