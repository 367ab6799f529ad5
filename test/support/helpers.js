import { parse } from "csv-parse/sync";
import { infer, InputError, parseModel } from "lifted-trw";
import { spawn, spawnSync } from "node:child_process";
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import * as assert from "uvu/assert";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "dist/cli/main.js");

export function close(actual, expected, tolerance, label = "") {
  assert.ok(
    Math.abs(actual - expected) <= tolerance,
    `${label}: expected ${expected} ± ${tolerance}, got ${actual}`,
  );
}

/** a ≤ b, to within a relative tolerance. */
export function atMost(a, b, label = "", tolerance = 0) {
  assert.ok(
    a <= b || a <= b + tolerance * Math.max(1, Math.abs(b)),
    `${label}: expected ${a} ≤ ${b}`,
  );
}

export async function refuses(action, pattern) {
  let failure;
  try {
    await action();
  } catch (error) {
    failure = error;
  }
  assert.ok(
    failure instanceof InputError,
    `expected an input error like ${pattern}, got ${failure?.stack}`,
  );
  assert.ok(pattern.test(failure.message), `expected ${pattern}, got: ${failure.message}`);
}

export const solve = async (text, options) => infer(parseModel(text), options);

let scratch;

/** A new folder that holds the given files. It is removed when the tests end. */
export function folder(files = {}) {
  if (!scratch) {
    scratch = mkdtempSync(join(tmpdir(), "ltrw-test-"));
    process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
  }
  const path = mkdtempSync(join(scratch, "case-"));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    const plain = typeof content === "string" || content instanceof Uint8Array;
    writeFileSync(join(path, name), plain ? content : JSON.stringify(content));
  }
  return path;
}

/** Lines of progress are left out of `stderr`, as only the speed of the machine decides whether there are any. */
export function ltrw(args, cwd = folder(), env = {}) {
  const words = typeof args === "string" ? args.split(" ") : args;
  const run = spawnSync(process.execPath, [CLI, ...words], {
    cwd,
    env: { ...process.env, ...env },
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  return { ...run, stderr: run.stderr.replace(/^\d+ s: .*\n/gm, "") };
}

/** The command of a copy of this package that has another version. */
export function laterVersion() {
  const manifest = JSON.parse(readFile(ROOT, "package.json"));
  const copy = folder({ "package.json": { ...manifest, version: "99.0.0" } });
  cpSync(join(ROOT, "dist"), join(copy, "dist"), { recursive: true });
  for (const shared of ["node_modules", "configs"]) {
    symlinkSync(join(ROOT, shared), join(copy, shared));
  }
  return join(copy, "dist/cli/main.js");
}

/** Starts the command. `ended` resolves to its status, signal and output. */
export function startLtrw(args, cwd) {
  const child = spawn(process.execPath, [CLI, ...args.split(" ")], {
    cwd,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].on("data", (data) => (output[stream] += data));
  }
  const ended = new Promise((resolve) =>
    child.on("close", (status, signal) => resolve({ status, signal, ...output })),
  );
  return { child, ended, output };
}

export function succeeds(args, cwd) {
  const run = ltrw(args, cwd);
  assert.is(run.status, 0, run.stderr);
  return run;
}

/** Bad input: exit code 2, one message, no stack trace, and nothing on standard output. */
export function rejects(args, cwd, pattern) {
  const { status, stdout, stderr } = ltrw(args, cwd);
  assert.is(status, 2, stderr);
  assert.ok(pattern.test(stderr), `expected ${pattern}, got: ${stderr}`);
  assert.not.match(stderr, /^\s+at /m);
  assert.is(stdout, "");
}

export const readFile = (...path) => readFileSync(join(...path), "utf8");
export const readCsv = (...path) => parse(readFile(...path), { columns: true });
export const rowsWithoutTimes = (...path) => readCsv(...path).map((row) => ({ ...row, ms: "" }));

export async function until(condition, what, seconds = 60) {
  for (const end = Date.now() + 1000 * seconds; !condition(); await sleep(5)) {
    assert.ok(Date.now() < end, `gave up waiting for ${what}`);
  }
}
