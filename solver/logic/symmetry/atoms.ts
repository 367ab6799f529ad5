/** Interchangeable individuals of one type. The renaming group permutes each block freely. */
export interface Block {
  readonly type: number;
  readonly size: number;
  /** Its first members: those that a formula or the evidence mentions. */
  readonly names: readonly string[];
}

export type Blocks = readonly Block[];

/** One member of one block, as the number member × blocks + block. */
export type Individual = number;

export interface Atom {
  readonly predicate: number;
  readonly args: readonly Individual[];
}

export function individual(blocks: Blocks, block: number, member: number): Individual {
  return member * blocks.length + block;
}

export function blockOf(blocks: Blocks, x: Individual): number {
  return x % blocks.length;
}

export function memberOf(blocks: Blocks, x: Individual): number {
  return Math.floor(x / blocks.length);
}

export function atomKey({ predicate, args }: Atom): string {
  let key = String(predicate);
  for (const x of args) key += `,${x}`;
  return key;
}

export function rename({ predicate, args }: Atom, to: (x: Individual) => Individual): Atom {
  return { predicate, args: args.map(to) };
}

/** The distinct individuals of some atoms, in order of appearance. */
export function individualsOf(atoms: readonly Atom[]): Individual[] {
  const found: Individual[] = [];
  for (const { args } of atoms) for (const x of args) if (!found.includes(x)) found.push(x);
  return found;
}

/** For each individual, its block's size less the members that stand before it in the list. */
export function choicesPerIndividual(blocks: Blocks, individuals: readonly Individual[]): number[] {
  return individuals.map((x, i) => {
    const block = blockOf(blocks, x);
    let left = blocks[block].size;
    for (let j = 0; j < i; j++) if (blockOf(blocks, individuals[j]) === block) left--;
    return left;
  });
}

/** How many images the renaming group gives to a list of distinct individuals. */
export function countRenamings(blocks: Blocks, individuals: readonly Individual[]): number {
  return choicesPerIndividual(blocks, individuals).reduce((product, ways) => product * ways, 1);
}

/**
 * The representative of an atom's orbit, and the orbit's size, under the renamings that fix the
 * first `fixed.get(block)` members of each block.
 */
export function atomOrbit(
  blocks: Blocks,
  atom: Atom,
  fixed?: ReadonlyMap<number, number>,
): { atom: Atom; size: number } {
  const moving: Individual[] = [];
  const images: Individual[] = [];
  let size = 1;
  const representative = rename(atom, (x) => {
    const block = blockOf(blocks, x);
    const first = fixed?.get(block) ?? 0;
    if (blocks[block].size === 1 || memberOf(blocks, x) < first) return x;
    if (moving.includes(x)) return images[moving.indexOf(x)];
    const member = first + moving.filter((y) => blockOf(blocks, y) === block).length;
    size *= blocks[block].size - member;
    moving.push(x);
    images.push(individual(blocks, block, member));
    return images[images.length - 1];
  });
  return { atom: representative, size };
}
