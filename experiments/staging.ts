import {
  closeSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, join } from "node:path";

/** Files that are written in full first, and only then replace the earlier ones by renaming. */
export class Staging {
  readonly #target: string;
  readonly #folder: string;
  readonly #names: string[] = [];

  /** `scratch` must be on the target's file system. */
  constructor(target: string, scratch = target) {
    mkdirSync(scratch, { recursive: true });
    this.#target = target;
    this.#folder = mkdtempSync(join(scratch, ".staging-"));
  }

  /** Returns the path at which the file can be read until `commit`. */
  write(name: string, content: string | Uint8Array | Generator<string>): string {
    if (name !== basename(name)) throw new Error(`${name} would lead out of ${this.#target}`);
    const path = join(this.#folder, name);
    const descriptor = openSync(path, "w");
    try {
      const whole = typeof content === "string" || content instanceof Uint8Array;
      for (const piece of whole ? [content] : content) writeFileSync(descriptor, piece);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    this.#names.push(name);
    return path;
  }

  commit(): void {
    for (const name of new Set(this.#names)) {
      renameSync(join(this.#folder, name), join(this.#target, name));
    }
  }

  dispose(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }
}

export function writeAtomically(folder: string, name: string, content: string): void {
  const staging = new Staging(folder);
  try {
    staging.write(name, content);
    staging.commit();
  } finally {
    staging.dispose();
  }
}
