import { getOrCreate, lookUp } from "../collections.js";
import { counted, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Blocks } from "../lifting/atoms.js";
import { canonicalForm, configurationOrbits, type SetOrbit } from "../lifting/canonical.js";
import { findInterior, type Interior } from "../optimize/interior.js";
import { collect, type LinearForm } from "../optimize/program.js";

/** A probability table: for each configuration, the index of its entry, or −1 where it must be 0. */
export type Table = readonly number[];

export interface Scope extends SetOrbit {
  readonly allowed?: readonly boolean[];
}

export interface Tables extends Omit<Interior, "placeOf"> {
  readonly tableOf: (scope: SetOrbit) => Table;
}

/**
 * The local polytope: one table per orbit of scopes, with any two agreeing on the atoms they share.
 * There is one variable per orbit of atom sets, the probability that all are true. Entries follow by
 * inclusion–exclusion, so agreement holds by construction and the polytope is just "entry ≥ 0".
 * Returns undefined if hard formulas leave it empty.
 */
export function localPolytope(blocks: Blocks, scopes: readonly Scope[]): Tables | undefined {
  const variables = new Map<string, number>();
  const uniform: number[] = [];
  const forms: LinearForm[] = [];
  const zeros = new Set<number>();
  const tables = new Map<string, Table>();
  let coefficients = 0;

  function buildTable(scope: Scope): Table {
    const orbits = configurationOrbits(scope);
    const all = orbits.length - 1;
    const distinct = orbits.filter((orbit, config) => orbit === config);
    for (const config of distinct)
      coefficients += Math.min(2 ** bitCount(all ^ config), distinct.length);
    if (coefficients > LIMITS.coefficients) throw tooLarge(scope);

    // A configuration, read as the set of its true atoms, also names a variable.
    const variableOf = new Map<number, number>();
    for (const set of distinct.slice(1)) {
      const atoms = scope.atoms.filter((_, i) => (set >> i) & 1);
      const { key } = set === all ? scope : canonicalForm(blocks, atoms);
      variableOf.set(
        set,
        getOrCreate(variables, key, () => uniform.push(2 ** -atoms.length) - 1),
      );
    }
    const entryOf = new Map<number, number>();
    for (const config of distinct) {
      const terms: [number, number][] = [];
      for (let set = config || 1; set <= all; set = (set + 1) | config) {
        terms.push([lookUp(variableOf, orbits[set]), bitCount(set ^ config) % 2 === 0 ? 1 : -1]);
      }
      entryOf.set(config, forms.push(collect(terms, config === 0 ? 1 : 0)) - 1);
    }
    return orbits.map((orbit) => lookUp(entryOf, orbit));
  }

  for (const scope of scopes) {
    const table = getOrCreate(tables, scope.key, () => buildTable(scope));
    scope.allowed?.forEach((allowed, config) => allowed || zeros.add(table[config]));
  }
  const interior = findInterior(uniform, forms, [...zeros]);
  if (!interior) return undefined;
  const { placeOf, ...polytope } = interior;
  for (const [key, table] of tables)
    tables.set(
      key,
      table.map((form) => placeOf[form]),
    );
  return { ...polytope, tableOf: ({ key }) => lookUp(tables, key) };
}

/** The probability of one configuration. */
export function probability(table: Table, entries: Float64Array, config: number): number {
  return table[config] < 0 ? 0 : entries[table[config]];
}

/** The terms of Σ coefficient(config) · probability(config). */
export function tableTerms(
  table: Table,
  coefficient: (config: number) => number,
): [number, number][] {
  const terms: [number, number][] = [];
  table.forEach((entry, config) => entry < 0 || terms.push([entry, coefficient(config)]));
  return terms;
}

function bitCount(bits: number): number {
  let count = 0;
  for (; bits !== 0; bits &= bits - 1) count++;
  return count;
}

function tooLarge({ atoms }: Scope): UnsupportedError {
  return new UnsupportedError(
    `at a scope of ${counted(atoms.length, "atom")}, the tables pass the limit of ${counted(LIMITS.coefficients, "coefficient")}; try lbp, --split-clauses, shorter formulas, or fewer named individuals`,
  );
}
