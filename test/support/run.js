// Runs each uvu file of test/ in a process of its own, as many at once as there are cores.
// Arguments choose files by a part of their names, or a folder by ending in a slash.
import { execFile } from "node:child_process";
import { readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";

const words = process.argv.slice(2);
const folder = fileURLToPath(
  new URL(`../${words.find((word) => word.endsWith("/")) ?? ""}`, import.meta.url),
);
const wanted = words.filter((word) => !word.endsWith("/"));
const files = readdirSync(folder)
  .filter((file) => file.endsWith(".test.js"))
  .filter((file) => wanted.length === 0 || wanted.some((name) => file.includes(name)))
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
process.exitCode = Number(failed.length > 0);
