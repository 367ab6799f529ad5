import { logSumExp, softmax } from "../../../support/numeric.js";
import { COUNTING } from "../../../support/thresholds.js";
import type { Circuit } from "../circuits.js";
import type { Effort } from "../effort.js";
import { type Problem, sizeOf, type Sizes } from "../problem.js";
import { type Joint, jointsOf } from "./joints.js";
import { type Expectations, sumOverCounts } from "./over-counts.js";

/** The steps of choosing a count space for each unit. */
const SET_UP = 20_000;

/**
 * Sums a problem about pairs over its 1-types (Beame, Van den Broeck, Gribkoff and Suciu, 2015). Given each
 * individual's 1-type, the other atoms sum out one individual or one pair at a time, and what is left depends only on
 * how many individuals have each 1-type.
 */
export function pairSum(problem: Problem, effort: Effort): Circuit | undefined {
  const { units, links, endsOf, entries, cost } = jointsOf(problem);
  if (entries > COUNTING.jointEntries) return undefined;
  const joints = [...units, ...links];

  function prepare(sizes?: Sizes): { tables: Float64Array[] } & ReturnType<typeof sumOverCounts> {
    // An empty subdomain rules nothing out.
    const tables = joints.map((joint) =>
      joint.ends.some((end) => sizeOf(end, sizes) === 0)
        ? new Float64Array(joint.entries)
        : joint.scores(sizes),
    );
    const byType = joints.map((joint, j) => Float64Array.from(slices(joint, tables[j]), logSumExp));
    const typed = {
      units: units.map(({ ends }, u) => ({ size: sizeOf(ends[0], sizes), logWeights: byType[u] })),
      links: links.map((link, l) => ({ ends: endsOf(link), scores: byType[units.length + l] })),
    };
    return { tables, ...sumOverCounts(typed, effort) };
  }

  // The price is known only once the tables are. Where those are too dear to make, it is a guess.
  const planned = cost <= effort.steps ? prepare() : undefined;
  effort.steps -= planned ? cost : 0;
  const isFixed = problem.tables.every(({ variables }) =>
    variables.every((block) => block.isFixed),
  );
  let last: { tables: Float64Array[]; found: Expectations };
  return {
    cost: SET_UP * units.length + (planned ? cost + planned.cost : cost / COUNTING.pricingShare),
    nonzero: 0,
    sum(sizes) {
      const { tables, run } = isFixed && planned ? planned : prepare(sizes);
      last = { tables, found: run() };
      return [last.found.logZ];
    },
    credit([uses], sizes) {
      const { tables, found } = last;
      [...found.singles, ...found.pairs].forEach((byType, j) => {
        const expected = new Float64Array(tables[j].length);
        slices(joints[j], tables[j]).forEach((scores, type) =>
          expected.set(
            softmax(scores).map((p) => p * uses * byType[type]),
            type * scores.length,
          ),
        );
        joints[j].credit(expected, sizes);
      });
    },
  };
}

/** For each type, or pair of types, the scores of the inner atoms. */
function slices({ inner, entries }: Joint, scores: Float64Array): Float64Array[] {
  return Array.from({ length: entries >> inner }, (_, type) =>
    scores.subarray(type << inner, (type + 1) << inner),
  );
}
