import { formOf } from "../engines/engine.js";
import { predicatesOf } from "../logic/theory/subtheories.js";
import type { Simulation } from "../methods/method.js";
import { dot, range, sum } from "../support/numeric.js";
import { branchOf, seededRandom } from "../support/random.js";
import { SAMPLING } from "../support/thresholds.js";
import { checkModes, degeneracyWarning, type Runaway, runawayIn } from "./degeneracy.js";
import { type Drawable, type Moments, momentsAt, parameterCounts } from "./draws.js";
import {
  coordinatesOf,
  fit,
  type Fit,
  type LearningMethod,
  type LearningTask,
  mapOf,
} from "./fit.js";
import { Information } from "./information.js";

/** The draws of the first steps, beside so many for each weight; and by how much they grow once noise hides the gradient. */
const DRAWS = { first: 60, perWeight: 6, growth: 3 };
/** A fixed amount of work ends once the noise in the weights is this share of their standard errors. Past the second, they have not converged. */
const NOISE = { enough: 0.012, most: 0.4 };
/** The first step is at most so many standard errors long, and below the second length no step is worth trying. */
const RADIUS = { first: 2, least: 0.1 };
const MOST_STEPS = 100;
/** No weight moves further in one step. A count that hardly varies would send it far. */
const LONGEST_MOVE = 2;
/** The prior's standard deviation for the start, which must be finite. */
const START_PRIOR = 5;

/** An error of the log-likelihood is worth a warning past so many nats, and this share of it. */
const ROUGH = { nats: 0.3, share: 0.01 };
const MAY_MISS_WORLDS =
  "hard formulas may keep the chains from some worlds, and then these weights are off and their likelihood is too high; check them by --method exact on a small domain";

/** What the draws at one point say. Lengths are in standard errors. */
interface Visit {
  readonly point: Float64Array;
  readonly moments: Moments;
  readonly gradient: Float64Array;
  readonly information: Information;
  readonly step: Float64Array;
  readonly length: number;
  /** The length that chance alone would give. */
  readonly noise: number;
}

/**
 * Monte Carlo maximum likelihood: Newton steps with the mean and covariance of the counts under the model, from the
 * pseudo-likelihood's weights. Steps are short while the data lie outside the drawn counts, and one that overshoots is taken back.
 */
export function fitBySampling(
  task: LearningTask,
  method: LearningMethod,
  simulation: Simulation,
): Fit {
  const { names, samples, precision, settings } = task;
  const [all, random] = [settings.budget, seededRandom(settings.seed)];
  const sources = samples.map((sample): Drawable => {
    const [map, form] = [
      mapOf(task, sample.model.theory.features),
      formOf(sample.model, simulation.on),
    ];
    const simulatorAt = simulation.prepare(form, branchOf(random));
    return { sample, map, simulatorAt: (point) => simulatorAt(map.weightsAt(point)) };
  });
  const observed = new Float64Array(names.length);
  for (const { sample, map } of sources) {
    parameterCounts(map, sample.counts, names.length).forEach((count, i) => (observed[i] += count));
  }

  const start = pseudoStart(task, names);
  const budget = all.share(SAMPLING.fitting);
  let [draws, radius, steps, cost] = [
    DRAWS.first + DRAWS.perWeight * names.length,
    RADIUS.first,
    0,
    0,
  ];
  function visit(point: Float64Array): Visit {
    const first = budget.spent;
    const moments = momentsAt(
      sources,
      point,
      draws,
      budget.allow(Number.MAX_VALUE).safeFor(Infinity),
    );
    cost = (budget.spent - first) / draws;
    budget.report({
      stage: "learning by sampling",
      detail: `step ${++steps}, ${Math.round(draws)} draws`,
    });
    return judged(point, moments, observed, precision, draws);
  }

  const runawayAt = ({ moments }: Visit): Runaway | undefined =>
    moments.byChain
      .flatMap((counts) => runawayIn(counts, observed) ?? [])
      .sort((a, b) => b.factor - a.factor)
      .at(0);

  let here = visit(start);
  /** The last count that chains have run away with. */
  let escape = runawayAt(here);
  if (escape) here = visit(pseudoStart(task, independentWeights(task)));
  for (const most = settings.maxIterations ?? MOST_STEPS; steps < most && radius >= RADIUS.least;) {
    const isClose = here.length <= 3 * here.noise;
    const affordable = budget.left / cost;
    if (isClose) {
      const isEnough = !budget.isTimed && here.noise <= NOISE.enough * Math.sqrt(names.length);
      if (isEnough || affordable < 1.5 * draws) break;
      draws = affordable < 2 * DRAWS.growth * draws ? 0.9 * affordable : DRAWS.growth * draws;
    } else if (affordable < draws && steps >= SAMPLING.leastFittingSteps) break;

    const share = Math.min(
      1,
      radius / here.length,
      LONGEST_MOVE / Math.max(...here.step.map(Math.abs)),
    );
    const next = visit(here.point.map((weight, i) => weight + share * here.step[i]));
    // By the old information, as chains that have run away would vouch for themselves with their own.
    const left = Math.sqrt(dot(next.gradient, here.information.newtonStep(next.gradient)));
    const hasOvershot =
      dot(next.gradient, here.step) < 0 &&
      left > Math.max(here.length + 3 * here.noise, RADIUS.first);
    if (hasOvershot) [escape, radius] = [runawayAt(next) ?? escape, (share * here.length) / 3];
    else [here, radius] = [next, share < 1 ? 2 * radius : radius];
  }

  const converged =
    here.length <= Math.max(3 * here.noise, NOISE.enough) &&
    here.noise <= NOISE.most * Math.sqrt(names.length);
  const point = converged ? here.point.map((weight, i) => weight + here.step[i]) : here.point;
  const { logLikelihood, error, runsTo } = checkModes(sources, point, all);
  const far = converged ? runsTo : (escape ?? runsTo);
  const degeneracy = far && degeneracyWarning(names, far);
  const { least, most, frozen } = here.moments;
  const still = [...frozen].map((i) => names[i]).join(", ");
  const warnings = [
    ...(degeneracy
      ? [`${degeneracy}; drop or replace that formula, or try --method pseudo or a bound`]
      : []),
    ...(still
      ? [
          `no chain has changed the count of ${still}: hard formulas fix it, or keep the chains from moving, so these weights may be far off; try --method exact or a bound`,
        ]
      : []),
  ];
  const isRough = error > Math.max(ROUGH.nats, ROUGH.share * Math.abs(logLikelihood));
  const cautions = [
    ...(sources.some(({ simulatorAt }) => simulatorAt(point).mayFreeze) ? [MAY_MISS_WORLDS] : []),
    ...(isRough
      ? [
          `the log-likelihood has a standard error of about ${Number(error.toPrecision(1))}; try more --time`,
        ]
      : []),
  ];
  const isAtEdge = (i: number): boolean => observed[i] <= least[i] || observed[i] >= most[i];
  return {
    method,
    point,
    logLikelihood,
    objective: logLikelihood - (precision * dot(point, point)) / 2,
    converged: converged && warnings.length === 0,
    degeneracy,
    logLikelihoodError: error,
    iterations: steps,
    mixing: here.moments.mixing(),
    diagnose: () => ({
      runaway:
        precision === 0 && !degeneracy
          ? range(names.length)
              .filter(isAtEdge)
              .map((i) => names[i])
          : [],
      warnings: warnings.length > 0 ? warnings : cautions,
      errors: warnings.length > 0 ? undefined : here.information.standardErrors,
    }),
  };
}

/** The pseudo-likelihood's weights, if all others are 0. */
function pseudoStart(task: LearningTask, names: readonly string[]): Float64Array {
  const zeros = task.names
    .filter((name) => !names.includes(name))
    .map((name): [string, number] => [name, 0]);
  const pinned = { ...task.pinned, ...Object.fromEntries(zeros) };
  const { point } = fit(
    {
      ...task,
      ...coordinatesOf(names),
      pinned,
      start: new Float64Array(names.length),
      precision: Math.max(task.precision, START_PRIOR ** -2),
    },
    "pseudo",
  );
  return Float64Array.from(task.names, (name) => point[names.indexOf(name)] ?? 0);
}

/** Those of formulas with a single atom. With these alone, no chain can run away. */
function independentWeights({ names, samples }: LearningTask): string[] {
  const joining = samples[0].model.theory.features.filter(
    (feature) => predicatesOf(feature).length > 1,
  );
  return names.filter(
    (name) =>
      !joining.some(
        ({ formula: { weight } }) => typeof weight === "object" && weight.parameter === name,
      ),
  );
}

function judged(
  point: Float64Array,
  moments: Moments,
  observed: Float64Array,
  precision: number,
  draws: number,
): Visit {
  const { mean, covariance, byChain } = moments;
  const gradient = observed.map((count, i) => count - mean[i] - precision * point[i]);
  // A count that no draw has moved may still move in one of so many.
  const information = new Information(
    covariance.map((row, i) => row.with(i, (row[i] || 1 / draws) + precision)),
  );
  const square = (vector: Float64Array): number => dot(vector, information.newtonStep(vector));
  const between =
    sum(byChain.map((own) => square(own.map((count, i) => count - mean[i])))) /
    (byChain.length * (byChain.length - 1));
  const noise = Math.sqrt(Math.max(between, point.length / draws));
  return {
    point,
    moments,
    gradient,
    information,
    step: information.newtonStep(gradient),
    length: Math.sqrt(square(gradient)),
    noise,
  };
}
