import { closeSync, fsyncSync, ftruncateSync, openSync, readSync, writeFileSync } from "node:fs";
import { z } from "zod";
import { type Outcome, STATUSES } from "./columns.js";
import { type Shard, sizeOf } from "./shards.js";

const headerSchema = z.object({
  format: z.literal(1),
  fingerprint: z.string(),
  shard: z.object({ index: z.int(), count: z.int() }),
  /** The flags that stood in for parts of the config. */
  overrides: z.record(z.string(), z.array(z.string())),
});

export type Header = z.infer<typeof headerSchema>;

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

  /** Reads the saved cells if the header has this fingerprint and shard, and otherwise none. */
  constructor(
    path: string,
    mode: "read" | "append",
    expected: Pick<Header, "fingerprint" | "shard">,
    cells: number,
  ) {
    this.#descriptor = openSync(path, mode === "read" ? "r" : "a+");
    this.#shard = expected.shard;
    this.#offsets = new Float64Array(sizeOf(expected.shard, cells));
    this.#lengths = new Uint32Array(this.#offsets.length);
    for (const line of linesOf(this.#descriptor)) {
      if (this.#end === 0) {
        this.header = headerSchema.safeParse(parse(line)).data;
        if (
          this.header?.fingerprint !== expected.fingerprint ||
          JSON.stringify(this.header.shard) !== JSON.stringify(expected.shard)
        ) {
          break;
        }
      } else if (!this.#note(parseEntry(line)?.[0] ?? -1, line.length + 1)) break;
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

  add(index: number, outcome: Outcome): void {
    const length = this.#write([index, outcome]);
    this.#note(index, length);
    this.#end += length;
  }

  get(index: number): Outcome {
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
    writeFileSync(this.#descriptor, line);
    return line.length;
  }
}

export function readHeader(path: string): Header | undefined {
  const journal = new Journal(path, "read", { fingerprint: "", shard: { index: 1, count: 1 } }, 0);
  journal.close();
  return journal.header;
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

function parseEntry(line: Buffer): [number, Outcome] | undefined {
  const entry = parse(line) as [number, Outcome | undefined] | undefined;
  const outcome = entry?.[1];
  return outcome && STATUSES.includes(outcome.status) ? [entry[0], outcome] : undefined;
}
