import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, extname, isAbsolute, join, normalize } from "node:path";
import { fileURLToPath } from "node:url";
import { getSystemErrorMap } from "node:util";
import {
  decodeText,
  type Evidence,
  InputError,
  LIMITS,
  type Model,
  parseEvidence,
  parseModel,
  UnsupportedError,
} from "../solver/index.js";

/** The folder that holds package.json, two levels above the compiled form of this file. */
export const PACKAGE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

export function packageVersion(): string {
  const manifest = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8")) as {
    version: string;
  };
  return manifest.version;
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  ENAMETOOLONG: "the name is too long",
};

export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return error instanceof Error && "syscall" in error;
}

export function reasonFor(error: NodeJS.ErrnoException): string {
  // Node's own message would add the path, which may be that of a temporary file.
  return (
    REASONS[error.code ?? ""] ?? getSystemErrorMap().get(error.errno ?? 0)?.[1] ?? error.message
  );
}

/** A file's text. Reads in pieces, since a pipe or a device does not tell its size. */
export function readText(file: string, limit: number = LIMITS.fileSize): string {
  const pieces: Buffer[] = [];
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    for (let total = 0, length = 1; length > 0;) {
      const piece = Buffer.allocUnsafe(2 ** 18);
      length = readSync(descriptor, piece);
      pieces.push(Buffer.from(piece.subarray(0, length)));
      if ((total += length) > limit) {
        throw new UnsupportedError(
          `${file} is larger than the limit of ${limit / 2 ** 20} MiB; use a part of it`,
        );
      }
    }
  } catch (error) {
    if (error instanceof InputError || !(error instanceof Error)) throw error;
    throw new InputError(`cannot read ${file}: ${reasonFor(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  return decodeText(Buffer.concat(pieces), file);
}

/** A path as seen from the file that names it. */
export function beside(file: string, path: string): string {
  return isAbsolute(path) ? normalize(path) : join(dirname(file), path);
}

export function isSameFile(a: string, b: string | undefined): boolean {
  return b !== undefined && existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b);
}

/** Refuses an output that is one of the inputs, under whatever name. */
export function checkNotInput(output: string, inputs: readonly string[]): void {
  if (inputs.some((input) => isSameFile(output, input))) {
    throw new InputError(`this would overwrite the input ${output}; choose another --out`);
  }
}

export function stem(path: string): string {
  return basename(path, extname(path));
}

const BUNDLES = {
  model: { folder: join(PACKAGE_ROOT, "configs", "models"), extension: ".mln" },
  experiment: { folder: join(PACKAGE_ROOT, "configs"), extension: ".json" },
};

export function bundled(kind: keyof typeof BUNDLES): Map<string, string> {
  const { folder, extension } = BUNDLES[kind];
  const files = readdirSync(folder).filter(
    (file) => file.endsWith(extension) && file !== "schema.json",
  );
  return new Map(files.map((file) => [stem(file), join(folder, file)]));
}

/** The file at a path, or else the bundled model or experiment that `name` stands for. */
export function locate(kind: keyof typeof BUNDLES, name: string, path = name): string {
  const isFile = existsSync(path) && !statSync(path).isDirectory();
  if (isFile || name !== basename(name)) return path;
  const known = bundled(kind);
  const found = known.get(extname(name) === BUNDLES[kind].extension ? stem(name) : name);
  if (found || existsSync(path)) return found ?? path;
  throw new InputError(
    `cannot read ${path}: there is no such file, and the bundled ${kind}s are ${[...known.keys()].join(", ")}`,
  );
}

export function readModel(file: string, read = readText): Model {
  return parseModel(read(file), {
    file: normalize(file),
    include: (path, from) => ({ file: beside(from, path), text: read(beside(from, path)) }),
  });
}

export function readEvidence(file: string, read = readText): Evidence {
  return parseEvidence(read(file), { file });
}
