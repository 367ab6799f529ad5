import {
  closeSync,
  constants,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  writeSync,
} from "node:fs";
import { STATUSES } from "../../report/columns.js";
import type { CellOutcome } from "../config/columns.js";
import { type Header, headerSchema, originOf } from "./provenance.js";
import { type Shard, sizeOf } from "./shards.js";

const NEWLINE = 10;

/**
 * Finished cells on disk: a header line, then one line `[index, outcome]` for each as it ends. Only
 * their places in the file stay in memory. A crash can tear the last line, which is then dropped.
 */
export class Journal {
  /** Undefined if the file is empty, or no journal. */
  readonly header: Header | undefined;
  readonly #descriptor: number;
  readonly #shard: Shard;
  readonly #offsets: Float64Array;
  readonly #lengths: Uint32Array;
  #end = 0;
  #saved = 0;
  /** Whether a whole line holds a cell that this shard does not have, or holds one a second time. */
  readonly hasSurplus: boolean = false;

  /** Reads the saved cells if the header has the expected origin and shard, and otherwise none. */
  constructor(path: string, mode: "read" | "write", expected: Header, cells: number) {
    // Not in append mode, in which Windows refuses to truncate.
    this.#descriptor = openSync(path, mode === "read" ? "r" : constants.O_RDWR | constants.O_CREAT);
    this.#shard = expected.shard;
    this.#offsets = new Float64Array(sizeOf(expected.shard, cells));
    this.#lengths = new Uint32Array(this.#offsets.length);
    for (const line of linesOf(this.#descriptor)) {
      if (this.#end === 0) {
        this.header = parseHeader(line);
        if (!this.header || !sameRun(this.header, expected)) break;
      } else {
        const entry = parseEntry(line);
        if (!entry) break;
        if ((this.hasSurplus = !this.#note(entry[0], line.length + 1))) break;
      }
      this.#end += line.length + 1;
    }
  }

  get saved(): number {
    return this.#saved;
  }

  get missing(): number {
    return this.#offsets.length - this.#saved;
  }

  /** Cuts off whatever could not be used, and starts the file if that was all of it. */
  begin(header: Header): void {
    ftruncateSync(this.#descriptor, this.#end);
    if (this.#end === 0) this.#end += this.#write(header);
  }

  has(index: number): boolean {
    return this.#lengths[this.#slot(index)] > 0;
  }

  add(index: number, outcome: CellOutcome): void {
    const length = this.#write([index, outcome]);
    this.#note(index, length);
    this.#end += length;
  }

  get(index: number): CellOutcome {
    const slot = this.#slot(index);
    const line = Buffer.allocUnsafe(this.#lengths[slot]);
    const entry = parseEntry(
      line.subarray(0, readSync(this.#descriptor, line, 0, line.length, this.#offsets[slot])),
    );
    if (entry?.[0] !== index) throw new Error(`the saved cell ${index} was changed from outside`);
    return entry[1];
  }

  flush(): void {
    fsyncSync(this.#descriptor);
  }

  close(): void {
    closeSync(this.#descriptor);
  }

  #slot(index: number): number {
    return (index - this.#shard.index + 1) / this.#shard.count;
  }

  /** Notes that the line at the end of the file holds this cell. False if it is not one that is due. */
  #note(index: number, length: number): boolean {
    const slot = this.#slot(index);
    if (this.#lengths[slot] !== 0) return false;
    this.#offsets[slot] = this.#end;
    this.#lengths[slot] = length;
    this.#saved++;
    return true;
  }

  #write(value: unknown): number {
    const line = Buffer.from(`${JSON.stringify(value)}\n`);
    for (let done = 0; done < line.length;) {
      done += writeSync(this.#descriptor, line, done, line.length - done, this.#end + done);
    }
    return line.length;
  }
}

export function sameRun(a: Header, b: Header): boolean {
  const { index, count } = a.shard;
  return originOf(a) === originOf(b) && index === b.shard.index && count === b.shard.count;
}

export function readHeader(path: string): Header | undefined {
  const descriptor = openSync(path, "r");
  try {
    const [first] = linesOf(descriptor);
    return first && parseHeader(first);
  } finally {
    closeSync(descriptor);
  }
}

function parseHeader(line: Buffer): Header | undefined {
  return headerSchema.safeParse(parse(line)).data;
}

/** The whole lines of a file, without their ends. */
function* linesOf(descriptor: number): Generator<Buffer> {
  const piece = Buffer.allocUnsafe(2 ** 16);
  let rest = Buffer.alloc(0);
  for (
    let position = 0, length;
    (length = readSync(descriptor, piece, 0, piece.length, position)) > 0;
    position += length
  ) {
    rest = Buffer.concat([rest, piece.subarray(0, length)]);
    for (let end; (end = rest.indexOf(NEWLINE)) >= 0; rest = rest.subarray(end + 1)) {
      yield rest.subarray(0, end);
    }
  }
}

function parse(line: Buffer): unknown {
  try {
    return JSON.parse(line.toString());
  } catch {
    return undefined;
  }
}

function parseEntry(line: Buffer): [number, CellOutcome] | undefined {
  const entry = parse(line) as [number, CellOutcome | undefined] | undefined;
  const outcome = entry?.[1];
  return outcome && STATUSES.includes(outcome.status) ? [entry[0], outcome] : undefined;
}
