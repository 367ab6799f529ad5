import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../solver/index.js";
import { writing } from "../files/staging.js";

/** A run on another host counts as dead once its claim has been silent for this long. */
const SILENCE_MS = 120_000;
const HEARTBEAT_MS = 5000;
const POLL_MS = 250;
const ATTEMPTS = 6;

/** A hidden folder in `out` for the saved cells and unfinished files of one run at a time. */
export interface RunFolder {
  readonly folder: string;
  /** Gives up the claim, and removes the folder if nothing is saved in it. */
  readonly release: () => void;
}

/**
 * Each run first leaves a claim, and then looks for others. If two start at once, at least one of them
 * therefore sees the other's claim and gives way. The claim of a killed run never has to be taken over, only ignored.
 *
 * A requeued share meets the claim that it left on another host, and cannot ask whether that process
 * lives. Given `tellOfWait`, a run therefore waits for such a claim to fall silent.
 */
export async function claimWorkspace(
  out: string,
  name: string,
  tellOfWait?: (note: string) => void,
): Promise<RunFolder> {
  const folder = join(out, `.${name}.cells`);
  const host = encodeURIComponent(hostname());
  const own = join(folder, `claim ${host} ${process.pid} ${startOf(process.pid)}`);
  const dead = new Set<string>();
  for (let attempt = 1; ; attempt++) {
    writing(out, () => mkdirSync(folder, { recursive: true }));
    try {
      writing(out, () => writeFileSync(own, ""));
    } catch (error) {
      // A run that has just ended may have removed the folder.
      if (existsSync(folder) || attempt >= ATTEMPTS) throw error;
      continue;
    }
    const claims = readdirSync(folder).filter(
      (file) => file.startsWith("claim ") && join(folder, file) !== own,
    );
    const rival = claims.find((file) => !dead.has(file) && isAlive(folder, file, host));
    if (rival === undefined) {
      for (const file of claims) rmSync(join(folder, file), { force: true });
      break;
    }
    rmSync(own);
    const [, where, pid] = rival.split(" ");
    const other = `another run of ${name} (process ${pid} on ${where})`;
    const waits = tellOfWait !== undefined && where !== host;
    if (waits) tellOfWait(`${other} has a claim on ${out}; waiting for it to end or fall silent`);
    if (waits && (await fallsSilent(join(folder, rival)))) dead.add(rival);
    else if (waits || attempt >= ATTEMPTS) {
      throw new InputError(`${other} is writing to ${out}; wait for it, or choose another --out`);
    } else await sleep(20 + 100 * Math.random());
  }

  const clearStaging = (): void =>
    readdirSync(folder)
      .filter((file) => file.startsWith(".staging-"))
      .forEach((file) => rmSync(join(folder, file), { recursive: true, force: true }));
  clearStaging();
  const heartbeat = setInterval(
    () => quietly(() => utimesSync(own, new Date(), new Date())),
    HEARTBEAT_MS,
  ).unref();
  return {
    folder,
    release() {
      clearInterval(heartbeat);
      quietly(clearStaging);
      quietly(() => rmSync(own));
      quietly(() => rmdirSync(folder));
    },
  };
}

function isAlive(folder: string, claim: string, ownHost: string): boolean {
  const [, host, pid, start] = claim.split(" ");
  if (host === ownHost) return startOf(Number(pid)) === start;
  return Date.now() - lastBeat(join(folder, claim)) < SILENCE_MS;
}

function lastBeat(claim: string): number {
  return statSync(claim, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

/**
 * False if the claim still beats after the time that a scheduler gives a job to end. Silence is also
 * measured on this host's clock alone, in case the other's runs ahead.
 */
async function fallsSilent(claim: string): Promise<boolean> {
  const start = Date.now();
  for (let beat = lastBeat(claim), seen = start; ; await sleep(POLL_MS)) {
    if (lastBeat(claim) !== beat) [beat, seen] = [lastBeat(claim), Date.now()];
    if (Date.now() - Math.min(beat, seen) >= SILENCE_MS) return true;
    if (seen - start > SILENCE_MS) return false;
  }
}

/** When a process started, which tells it from a later one with its id. Undefined if it has ended. */
function startOf(pid: number): string | undefined {
  try {
    if (process.platform !== "linux") return process.kill(pid, 0) && "running";
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^[^]*\) /, "")
      .split(" ");
    return fields[0] === "Z" ? undefined : fields[19];
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM" ? "running" : undefined;
  }
}

/** For housekeeping whose failure loses nothing, and must not hide the error that ends a run. */
function quietly(action: () => void): void {
  try {
    action();
  } catch {
    return;
  }
}
