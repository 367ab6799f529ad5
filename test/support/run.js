// Runs each uvu file in a process of its own, as many at once as there are cores.
// Arguments choose files by a part of their paths. Without any, the folders that mirror the source run.
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";

const MIRRORS = ["solver/", "experiments/", "report/", "cli/", "explorer/"];

const parts = process.argv.slice(2).filter((word) => word !== "--thorough");
if (process.argv.includes("--thorough")) process.env.LTRW_THOROUGH = "1";
// No test uses the network, and reading these would slow the start of every process.
delete process.env.NODE_EXTRA_CA_CERTS;
const wanted = parts.length > 0 ? parts : MIRRORS;
const folder = fileURLToPath(new URL("..", import.meta.url));
const files = readdirSync(folder, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".test.js") && wanted.some((part) => file.includes(part)))
  .sort()
  .reverse();
const failed = files.length === 0 ? ["no test file matches"] : [];

async function runAll() {
  for (let file = files.shift(); file; file = files.shift()) {
    const [error, output] = await new Promise((resolve) =>
      execFile(process.execPath, [folder + file], { maxBuffer: 2 ** 26 }, (error, stdout, stderr) =>
        resolve([error, stdout + stderr]),
      ),
    );
    console.log(`${file}\n${output}`);
    if (error || !output.includes("Total:")) failed.push(file);
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, runAll));
console.log(failed.length > 0 ? `Failed: ${failed.join(", ")}` : "All test files pass.");
if (!process.env.LTRW_THOROUGH && parts.length === 0) {
  console.log(
    "This was a fifth of the seeds and of the matrix, without the slow tests. `npm test -- --thorough` runs the rest.",
  );
}
process.exitCode = Number(failed.length > 0);
