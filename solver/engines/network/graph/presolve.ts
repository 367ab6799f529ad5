import { NetworkBuilder } from "./builder.js";
import {
  advance,
  entryCount,
  factorCount,
  failsAt,
  HARD,
  hasHardEntries,
  isClause,
  type Network,
  scopeOf,
  valueCount,
  valueStarts,
} from "./network.js";
import { Propagation } from "./propagation.js";

/** Where a value went, if not to a place among the smaller network's values. */
export const [NEVER, ALWAYS] = [-1, -2];

export interface Presolution {
  readonly network: Network;
  /** For each value of each original variable: its new place, NEVER or ALWAYS. Absent if nothing moved. */
  readonly places?: Int32Array;
}

/** What becomes of an entry that has no place in the smaller network. */
const [DROPPED, CERTAIN] = [-1, -2];

/**
 * A network with the same Z, without the values that hard entries rule out, and with one variable for
 * each set of two-valued ones that they tie together. Undefined if that shows that there is no world.
 */
export function presolve(network: Network): Presolution | undefined {
  if (!hasHardEntries(network)) return { network };
  const { sizes, tableStart, terms } = network;
  const propagation = new Propagation(network);
  if (!propagation.propagate()) return undefined;
  const { remaining } = propagation;
  const start = valueStarts(sizes);
  const twins = findTwins(network, propagation);
  if (!twins) return undefined;
  if (sizes.every((size, v) => remaining[v] === size && twins.leader[v] === v)) return { network };

  const builder = new NetworkBuilder();
  const variableOf = new Int32Array(sizes.length);
  /** For each value, its number in the new variable, or −1. */
  const valueOf = new Int32Array(valueCount(sizes)).fill(-1);
  for (let v = 0; v < sizes.length; v++) {
    const leader = twins.leader[v];
    variableOf[v] =
      remaining[v] === 1 ? -1 : leader === v ? builder.variable(remaining[v]) : variableOf[leader];
    for (let value = 0, next = 0; value < sizes[v]; value++) {
      if (propagation.isAlive(v, value)) valueOf[start[v] + value] = next++ ^ twins.flipped[v];
    }
  }

  const moved = new Int32Array(entryCount(network));
  const chosen = new Int32Array(builder.sizes.length);

  function moveTable(factor: number): void {
    const scope = scopeOf(network, factor);
    const smaller = [...new Set(scope.map((v) => variableOf[v]))]
      .filter((v) => v >= 0)
      .sort((a, b) => a - b);
    const first = smaller.length > 0 ? builder.table(smaller) : CERTAIN;
    const values = new Int32Array(scope.length);
    let entry = tableStart[factor];
    do {
      let possible = true;
      for (const v of smaller) chosen[v] = -1;
      for (let i = 0; possible && i < scope.length; i++) {
        const v = variableOf[scope[i]];
        const value = valueOf[start[scope[i]] + values[i]];
        possible = value >= 0 && (v < 0 || chosen[v] < 0 || chosen[v] === value);
        if (v >= 0) chosen[v] = value;
      }
      let index = 0;
      for (const v of smaller) index = index * builder.sizes.values[v] + chosen[v];
      moved[entry++] = possible ? first + index : DROPPED;
    } while (advance(values, scope, sizes));
  }

  function moveClause(factor: number): number {
    const codes = new Map<number, number>();
    for (let k = network.scopeStart[factor]; k < network.scopeStart[factor + 1]; k++) {
      const [old, code] = [network.scopes[k], network.fails[k]];
      const value = valueOf[start[old] + (code >= 0 ? code : ~code)];
      if (value < 0 || remaining[old] === 1) {
        if (value >= 0 !== code >= 0) return DROPPED;
        continue;
      }
      const fresh = code >= 0 ? value : remaining[old] === 2 ? 1 - value : ~value;
      if (!failsAt(codes.get(variableOf[old]) ?? fresh, fresh) && fresh >= 0) return DROPPED;
      codes.set(variableOf[old], fresh);
    }
    const scope = [...codes.keys()].sort((a, b) => a - b);
    return scope.length > 0
      ? builder.clause(
          scope,
          scope.map((v) => codes.get(v) ?? 0),
        )
      : CERTAIN;
  }

  for (let f = 0; f < factorCount(network); f++) {
    if (isClause(network, f)) moved[tableStart[f]] = moveClause(f);
    else moveTable(f);
  }
  for (const [feature, count] of network.constant) builder.addConstant(feature, count);
  terms.entry.forEach((entry, t) => {
    if (moved[entry] >= 0) builder.add(moved[entry], terms.feature[t], terms.count[t]);
    else if (moved[entry] === CERTAIN && terms.feature[t] !== HARD) {
      builder.addConstant(terms.feature[t], terms.count[t]);
    }
  });

  const smaller = builder.finish(network.free);
  // Joining twins can leave a factor with one possible entry, and so rule out more.
  const further = twins.leader.some((leader, v) => leader !== v)
    ? presolve(smaller)
    : { network: smaller };
  const newStart = valueStarts(smaller.sizes);
  for (let v = 0; v < sizes.length; v++) {
    for (let at = start[v]; at < start[v + 1]; at++) {
      if (valueOf[at] < 0 || variableOf[v] < 0) valueOf[at] = valueOf[at] < 0 ? NEVER : ALWAYS;
      else {
        valueOf[at] =
          further?.places?.[newStart[variableOf[v]] + valueOf[at]] ??
          newStart[variableOf[v]] + valueOf[at];
      }
    }
  }
  return further && { network: further.network, places: valueOf };
}

/** Two-valued variables that a factor makes equal, or opposite. Undefined if one is its own opposite. */
function findTwins(
  network: Network,
  propagation: Propagation,
): { leader: Int32Array; flipped: Uint8Array } | undefined {
  const { sizes, tableStart } = network;
  const { remaining, forbidden, watchers } = propagation;
  const leader = new Int32Array(sizes.length).fill(-1);
  const flipped = new Uint8Array(sizes.length);

  /** The other open variable of a factor, and whether it is opposite to `v`, if it must be one or the other. */
  function tie(factor: number, v: number): [number, number] | undefined {
    const scope = scopeOf(network, factor);
    const open = isClause(network, factor)
      ? []
      : [...scope.keys()].filter((i) => remaining[scope[i]] > 1);
    if (open.length !== 2 || open.some((i) => remaining[scope[i]] !== 2)) return undefined;
    const allowed: number[][] = [];
    const values = new Int32Array(scope.length);
    let entry = tableStart[factor];
    do {
      if (!forbidden[entry++] && scope.every((u, i) => propagation.isAlive(u, values[i]))) {
        allowed.push(open.map((i) => values[i]));
      }
    } while (advance(values, scope, sizes));
    if (allowed.length !== 2) return undefined;
    return [scope[open[0]] + scope[open[1]] - v, Number(allowed[0][1] > allowed[1][1])];
  }

  for (let first = 0; first < sizes.length; first++) {
    if (leader[first] >= 0) continue;
    leader[first] = first;
    const stack = remaining[first] === 2 ? [first] : [];
    for (let v = stack.pop(); v !== undefined; v = stack.pop()) {
      for (let k = watchers.start[v]; k < watchers.start[v + 1]; k++) {
        const [other, opposite] = tie(watchers.items[k], v) ?? [v, 0];
        if (leader[other] >= 0 && flipped[other] !== (flipped[v] ^ opposite)) return undefined;
        if (leader[other] >= 0) continue;
        [leader[other], flipped[other]] = [first, flipped[v] ^ opposite];
        stack.push(other);
      }
    }
  }
  return { leader, flipped };
}
