import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../solver/index.js";
import { type Header, Journal, readHeader } from "./journal.js";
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

/** One journal for each shard of a whole run, in order. If there is no such run, names what it lacks. */
export function openShares(
  shares: readonly Share[],
  fingerprint: string,
  cells: number,
): Journal[] {
  const own = shares.filter(({ header }) => header?.fingerprint === fingerprint);
  const counts = [...own, ...shares].map(({ shard }) => shard.count);
  const count =
    counts.find((n) => own.filter(({ shard }) => shard.count === n).length === n) ?? counts[0];
  const byIndex = new Map(
    shares.filter(({ shard }) => shard.count === count).map((share) => [share.shard.index, share]),
  );
  const journals: Journal[] = [];
  const problems: string[] = [];
  for (let index = 1; index <= count; index++) {
    const share = byIndex.get(index);
    const name = `share ${index}/${count}`;
    if (!share) {
      problems.push(`${name} is missing`);
      continue;
    }
    const journal = new Journal(share.path, "read", { fingerprint, shard: share.shard }, cells);
    journals.push(journal);
    if (journal.header && journal.header.fingerprint !== fingerprint) {
      problems.push(
        `${name} (${share.path}) came from another config, or from other models, flags or program version`,
      );
    } else if (!journal.header || journal.missing > 0) {
      problems.push(`${name} (${share.path}) is incomplete`);
    }
  }
  if (problems.length === 0) return journals;
  for (const journal of journals) journal.close();
  const more =
    problems.length > NAMED_AT_MOST ? [`and ${problems.length - NAMED_AT_MOST} more`] : [];
  throw new InputError(
    ["cannot merge; run these shares again:", ...problems.slice(0, NAMED_AT_MOST), ...more].join(
      "\n  ",
    ),
  );
}
