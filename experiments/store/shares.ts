import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { groupBy } from "../../report/results.js";
import { firstFew } from "../../report/words.js";
import { InputError } from "../../solver/index.js";
import { cellCount, type ExperimentPlan } from "../config/cells.js";
import { Journal, readHeader } from "./journal.js";
import { type Header, originOf, versionOf } from "./provenance.js";
import { type Shard, shardOfFile } from "./shards.js";

/** The file of a finished shard. */
export interface Share {
  readonly path: string;
  readonly shard: Shard;
  readonly header: Header | undefined;
}

const NAMED_AT_MOST = 50;

/** The shares of an experiment in a folder, newest first. */
export function findShares(out: string, experiment: string): Share[] {
  const shares = (existsSync(out) ? readdirSync(out) : []).flatMap((file) => {
    const shard = shardOfFile(experiment, file);
    const path = join(out, file);
    return shard ? [{ path, shard, header: readHeader(path), time: statSync(path).mtimeMs }] : [];
  });
  if (shares.length > 0) return shares.sort((a, b) => b.time - a.time);
  throw new InputError(
    `${out} holds no finished share of ${experiment}; make them with \`ltrw run --shard I/N\``,
  );
}

/** The value that most items have. Among equals, the first. */
export function commonest<T>(items: readonly T[], keyOf: (item: T) => string): T | undefined {
  return [...groupBy(items, keyOf).values()].sort((a, b) => b.length - a.length).at(0)?.[0];
}

/**
 * The header that the shares to merge have in common: that of a whole set with the plan's inputs, or
 * else that of the most shares. The running program plays no part, so any later version can merge.
 */
export function leadingHeader(
  shares: readonly Share[],
  { inputs }: ExperimentPlan,
): Header | undefined {
  const setOf = (header: Header): string => `${originOf(header)} ${header.shard.count}`;
  const headers = shares.flatMap(({ header }) => header ?? []);
  const fitting = [
    ...headers.filter((header) => header.format !== 1 && header.inputs === inputs),
    ...headers.filter((header) => header.format === 1),
  ];
  const sets = groupBy(fitting, setOf);
  const whole = fitting.find((header) => sets.get(setOf(header))?.length === header.shard.count);
  return whole ?? commonest(fitting, setOf);
}

/** Why a share does not go with the others, if it does not. */
function objection(
  header: Header,
  leader: Header | undefined,
  plan: ExperimentPlan,
): string | undefined {
  if (header.format !== 1 && header.inputs !== plan.inputs) {
    return "came from another config, or from other models or flags";
  }
  if (leader && originOf(header) === originOf(leader)) return undefined;
  return header.format === 1 && leader?.format === 1
    ? "came from another config, or from other models, flags or program version"
    : `came from another build of the program (version ${versionOf(header)}) than the other shares`;
}

/** One journal for each shard of a whole run, in order. If there is no such run, names what it lacks. */
export function openShares(shares: readonly Share[], plan: ExperimentPlan): Journal[] {
  const leader = leadingHeader(shares, plan);
  const { count } = (leader ?? shares[0]).shard;
  const byIndex = new Map(
    shares.filter(({ shard }) => shard.count === count).map((share) => [share.shard.index, share]),
  );
  const journals: Journal[] = [];

  function open({ path, shard, header }: Share): string | undefined {
    if (!header) return "is incomplete";
    const reason = objection(header, leader, plan);
    if (reason) return reason;
    const journal = new Journal(path, "read", { ...header, shard }, cellCount(plan));
    journals.push(journal);
    if (journal.hasSurplus) return "holds cells that this config does not have";
    return journal.missing > 0 ? "is incomplete" : undefined;
  }

  const problems: string[] = [];
  for (let index = 1; index <= count; index++) {
    const share = byIndex.get(index);
    const problem = share ? open(share) : "is missing";
    if (problem) {
      problems.push(`share ${index}/${count}${share ? ` (${share.path})` : ""} ${problem}`);
    }
  }
  if (problems.length === 0) return journals;
  for (const journal of journals) journal.close();
  throw new InputError(
    ["cannot merge; run these shares again:", ...firstFew(problems, NAMED_AT_MOST)].join("\n  "),
  );
}
