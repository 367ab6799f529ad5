import { counted, UnsupportedError } from "../support/errors.js";
import type { PieceJob } from "./job.js";
import { PartJob } from "./part-job.js";
import { type Choice, exactChoices, priceOf } from "./schedule.js";

/** The trials that answer a whole job exactly. It is priced before any runs, and refused if it passes the limit. */
export function exactPlan(job: PartJob, limit: number): Choice<PieceJob>[] {
  const choices = exactChoices<PieceJob>(job, limit);
  if (priceOf(choices) <= limit) return choices;
  throw new UnsupportedError(
    `exact inference is out of reach: ${obstacle(job, choices, limit)}; try a smaller domain, or \`ltrw bounds\``,
  );
}

/** Why each exact route fails on the most expensive piece, and on the part that contains that piece. */
function obstacle(root: PartJob, choices: readonly Choice<PieceJob>[], limit: number): string {
  const worst = choices.reduce((a, b) => (b.price > a.price ? b : a));
  const past = (price: number): string =>
    `needs about ${price.toExponential(0)} steps, past the limit of ${limit.toExponential(0)}`;
  if (worst.price <= limit) return `summing all its pieces ${past(priceOf(choices))}`;

  const { job } = worst;
  const part = [...root.all()].find(({ pieces }) => pieces.includes(job));
  const reasons = [...(part ? [part] : []), job].flatMap(({ name, candidates }) =>
    candidates.map(
      ({ route, lastPrice = Infinity, refusal }) =>
        `${route.name} ${name} ${refusal ? `fails, as ${refusal.message}` : past(lastPrice)}`,
    ),
  );
  if (reasons.length === 0) {
    throw job.refusal ?? new UnsupportedError(`${job.name} is too large for exact inference`);
  }
  if (job instanceof PartJob) {
    reasons.push(
      `its ${counted(job.candidates[0].piece.atoms, "atom")} are too many or too densely joined to eliminate`,
    );
  }
  return reasons.join(", and ");
}
