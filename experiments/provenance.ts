import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plan } from "./cells.js";
import { PACKAGE_ROOT, packageVersion } from "./files.js";

/**
 * Changes with all that a cell's outcome can depend on: the config, its models and data, and the
 * program. The compiled code counts as well as the version, since a checkout can change without one.
 */
export function fingerprintOf(plan: Plan): string {
  const hash = createHash("sha256").update(plan.inputs).update(packageVersion());
  for (const part of ["solver", "experiments"]) {
    const folder = join(PACKAGE_ROOT, "dist", part);
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((file) =>
      file.endsWith(".js"),
    );
    for (const file of files.sort()) hash.update(readFileSync(join(folder, file)));
  }
  return hash.digest("hex");
}
