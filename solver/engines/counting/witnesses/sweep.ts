import { getOrCreate, Growing, lookUp } from "../../../support/collections.js";
import { logFactorial, maximum, range, sum, Total } from "../../../support/numeric.js";
import { compositions } from "../pairs/count-space.js";
import { DEAD } from "../series.js";
import { type Debts, debtsOf } from "./debts.js";
import { Layer } from "./layer.js";
import { logTotal, type Transition, transitionsOf } from "./transitions.js";
import type { LinkChoice, TypeGraph } from "./type-graph.js";

/** The steps of a layer by itself, and of one move: apart from, and for, each number of its vector. */
const [LAYER, MOVE, NUMBER] = [2500, 14, 3];

/** The moves from one layer to the next, kept for the way back. `tag` is for `credit`, which takes a move's uses. */
interface Moves {
  readonly source: Layer;
  readonly target: Layer;
  /** Three numbers for each: its place in the source, its place in the target, and its tag. */
  readonly places: Growing<Int32Array>;
  readonly logs: Growing<Float64Array>;
  readonly credit: (tag: number, uses: number) => void;
}

/** Gives a vector some of the weight of the one at a place of the source. */
type Emit = (place: number, log: number, tag: number) => void;

/**
 * Removes the individuals one at a time, each with its links to the rest, as in domain recursion (Van den Broeck,
 * 2011). A vector holds how many remain in each bin; then the counter state of the individual being removed, the
 * members of a bin that it has yet to link to, and the state of the global counters. Weights are scaled so that none
 * can grow: a vector's weight bounds what it adds to the sum, and vectors below a floor are dropped.
 */
export class Sweep {
  /** An upper bound on the number of terms that have been dropped. */
  dropped = 0;
  /** The log of the sum, over the weight of the best start. */
  readonly logShare: number;
  readonly logZ: number;
  readonly #layers: Layer[] = [];
  readonly #floors: number[] = [];
  readonly #transitions: ReturnType<typeof transitionsOf>[];
  readonly #debts: readonly Debts[];
  readonly #factorials: number[];
  readonly #vector: Int32Array;
  /** Places in a vector. */
  readonly #ownAt: number;
  readonly #pendingAt: number;
  readonly #globalAt: number;
  #floor = 0;
  #moves: Moves[] | undefined;

  /** `depth` is how far below the best start the floor lies. `spend` is told the steps taken and bytes held. */
  constructor(
    private readonly typeGraph: TypeGraph,
    sizes: readonly number[],
    depth: number,
    private readonly spend: (steps: number, bytes: number) => void,
  ) {
    const { length } = typeGraph.bins;
    [this.#ownAt, this.#pendingAt, this.#globalAt] = [length, length + 1, length + 2];
    this.#vector = new Int32Array(length + 3);
    this.#transitions = typeGraph.roles.map((_, role) => transitionsOf(typeGraph, role));
    this.#debts = debtsOf(typeGraph);
    this.#factorials = range(1 + maximum(sizes)).map(logFactorial);

    const [first, top] = this.#start(sizes, depth);
    const shift = new Total();
    for (let layer = first, left = sum(sizes); ; left--) {
      const best = layer.size > 0 ? maximum(layer.logs.subarray(0, layer.size)) : 0;
      for (let i = 0; i < layer.size; i++) layer.logs[i] -= best;
      shift.add(best);
      this.#layers.push(layer);
      this.#floors.push((this.#floor = -depth - shift.value));
      spend(0, layer.bytes);
      if (left === 0 || layer.size === 0) break;
      layer = this.#removeOne(layer);
    }
    this.logShare = shift.value + Math.log(sum(this.#accepted()));
    this.logZ = this.logShare === -Infinity ? -Infinity : top + this.logShare;
  }

  /** Adds to the uses of the choices, by a pass from the last layer to the first. */
  credit(uses: number): void {
    const weights = this.#accepted();
    const total = sum(weights);
    let flows = weights.map((weight) => (uses * weight) / total);
    for (let t = this.#layers.length - 2; t >= 0; t--) {
      const moves: Moves[] = (this.#moves = []);
      this.#floor = this.#floors[t];
      const byLayer = new Map([[this.#removeOne(this.#layers[t]), flows]]);
      for (const { source, target, places, logs, credit } of moves.reverse()) {
        const from = getOrCreate(byLayer, source, () => new Float64Array(source.size));
        const to = byLayer.get(target) ?? [];
        for (let m = 0; m < logs.length; m++) {
          const place = places.values[3 * m + 1];
          const flow =
            to[place] > 0 ? to[place] * Math.exp(logs.values[m] - target.logs[place]) : 0;
          from[places.values[3 * m]] += flow;
          if (flow > 0) credit(places.values[3 * m + 2], flow);
        }
      }
      flows = lookUp(byLayer, this.#layers[t]);
    }
  }

  /** The weights of the last layer's vectors, with 0 where the global counters fail. */
  #accepted(): Float64Array {
    const { size, width, numbers, logs } = this.#layers[this.#layers.length - 1];
    return Float64Array.from(range(size), (i) =>
      this.typeGraph.global.accepts(numbers[i * width + this.#globalAt]) ? Math.exp(logs[i]) : 0,
    );
  }

  /** Every way to give 1-types to the individuals, with the weight that it would have if no counter mattered. */
  #start(sizes: readonly number[], depth: number): [Layer, number] {
    const { roles, bins, ceilings, globalStart } = this.typeGraph;
    const vector = this.#vector;
    const homes = roles.map(({ start }, r) =>
      bins.findIndex(({ role, state }) => role === r && state === start),
    );
    const live = range(roles.length).filter((r) => homes[r] >= 0);
    const pairs = live.flatMap((a) =>
      live.flatMap((b) => {
        const choices = roles[a].links[b];
        return choices && a <= b ? { a: homes[a], b: homes[b], log: logTotal(choices) } : [];
      }),
    );
    const visit = (unit: number, before: number, found: (log: number) => void): void => {
      if (unit === sizes.length) {
        this.spend(MOVE + NUMBER * pairs.length, 0);
        const counts = pairs.map(({ a, b }) =>
          a === b ? (vector[a] * (vector[a] - 1)) / 2 : vector[a] * vector[b],
        );
        return found(
          pairs.reduce(
            (log, pair, i) => (counts[i] > 0 ? log + counts[i] * pair.log : log),
            before,
          ),
        );
      }
      if (sizes[unit] === 0) return visit(unit + 1, before, found);
      const own = live.filter((r) => roles[r].unit === unit);
      compositions(
        sizes[unit],
        own.map((r) => ceilings[r]),
      ).forEach((tally, log) => {
        own.forEach((r, i) => (vector[homes[r]] = tally[i]));
        visit(unit + 1, before + log, found);
      });
    };

    const layer = new Layer(vector.length);
    let top = -Infinity;
    vector[this.#globalAt] = globalStart;
    if (globalStart !== DEAD) visit(0, 0, (log) => (top = Math.max(top, log)));
    if (top === -Infinity) return [layer.finish(), top];
    visit(0, 0, (log) => {
      if (log >= top - depth) layer.add(vector, log - top);
      else if (log > -Infinity) this.dropped++;
    });
    return [layer.finish(), top];
  }

  #removeOne(layer: Layer): Layer {
    const { bins } = this.typeGraph;
    const { width, numbers, size } = layer;
    const firstBins = range(size).map((place) => {
      let bin = 0;
      while (numbers[place * width + bin] === 0) bin++;
      return bin;
    });
    const next = new Layer(width);
    for (const role of new Set(firstBins.map((bin) => bins[bin].role))) {
      const { transitions, fatal } = this.#transitions[role];
      const isPresent = bins.map(() => false);
      const vector = this.#vector;
      let own = this.#advance(layer, new Layer(width), undefined, (place, log, emit) => {
        const bin = bins[firstBins[place]];
        vector[firstBins[place]]--;
        vector[this.#ownAt] = bin.state;
        if (bin.role !== role || fatal.some((other) => vector[other] > 0)) return;
        for (let other = 0; other < bins.length; other++) isPresent[other] ||= vector[other] > 0;
        emit(place, log, 0);
      }).finish();
      for (const transition of transitions) {
        if (isPresent[transition.from]) own = this.#transition(own, transition, role);
      }
      this.#end(own, next, role);
    }
    return next.finish();
  }

  #transition(layer: Layer, transition: Transition, role: number): Layer {
    const { from, to, choice, logChance, logPass, isFirst, logSurvival, rest } = transition;
    const { global, roles } = this.typeGraph;
    const { states } = roles[role];
    const [vector, factorials] = [this.#vector, this.#factorials];
    const [OWN, PENDING, GLOBAL] = [this.#ownAt, this.#pendingAt, this.#globalAt];
    const chance = Math.exp(logChance);
    // The tag k ≥ 0 says that k members made this choice, and −m that m are shared among the rest, which change nothing.
    const credit = (members: number, uses: number): void => {
      if (members >= 0) choice.uses += members * uses;
      else for (const { choice, share } of rest) choice.uses -= members * share * uses;
    };
    const changesNothing = (later: Transition["rest"][number]): boolean =>
      later.to === from &&
      states.add(vector[OWN], later.choice.own) === vector[OWN] &&
      global.add(vector[GLOBAL], later.choice.global) === vector[GLOBAL];

    return this.#advance(layer, new Layer(layer.width), credit, (place, given, emit) => {
      const members = vector[isFirst ? from : PENDING];
      if (members === 0) return emit(place, given, 0);
      const log = given + members * logSurvival;
      if (isFirst) vector[from] = 0;
      if (rest.every(changesNothing)) {
        vector[from] += members;
        vector[PENDING] = 0;
        return emit(place, log, -members);
      }
      const own = vector[OWN];
      const shared = vector[GLOBAL];
      const there = vector[to];
      for (let k = rest.length === 1 ? members : 0; k <= members; k++) {
        vector[OWN] = states.add(own, choice.own, k);
        vector[GLOBAL] = global.add(shared, choice.global, k);
        if (vector[OWN] === DEAD || vector[GLOBAL] === DEAD) return;
        const ways = factorials[members] - factorials[k] - factorials[members - k];
        const weight = log + ways + k * logChance + (k < members ? (members - k) * logPass : 0);
        vector[to] = there + k;
        vector[PENDING] = members - k;
        if (!this.#isAffordable(role, from)) continue;
        emit(place, weight, k);
        // Past its mean, a binomial only falls.
        if (weight < this.#floor && k > chance * members) return void (this.dropped += members - k);
      }
    }).finish();
  }

  /** Whether the global counters have room for the witnesses that everyone still lacks, the one at hand included. */
  #isAffordable(role: number, pendingBin: number): boolean {
    const vector = this.#vector;
    for (const { counter, of, byBin } of this.#debts) {
      let debt = of(role, vector[this.#ownAt]) + vector[this.#pendingAt] * byBin[pendingBin];
      for (let bin = 0; bin < byBin.length; bin++) debt += vector[bin] * byBin[bin];
      if (debt > this.typeGraph.global.room(vector[this.#globalAt], counter)) return false;
    }
    return true;
  }

  /** Once the individual being removed has all its links, sums over the values of its own atoms that fit its counts. */
  #end(layer: Layer, next: Layer, role: number): void {
    const { roles, global, ceilings } = this.typeGraph;
    const vector = this.#vector;
    const made: LinkChoice[] = [];
    this.#advance(
      layer,
      next,
      (tag, uses) => (made[tag].uses += uses),
      (place, log, emit) => {
        const [choices, before] = [
          roles[role].endings(vector[this.#ownAt]),
          vector[this.#globalAt],
        ];
        vector[this.#ownAt] = 0;
        for (const choice of choices) {
          vector[this.#globalAt] = global.add(before, choice.global);
          if (vector[this.#globalAt] === DEAD) continue;
          if (!made.includes(choice)) made.push(choice);
          emit(place, log + choice.logWeight - ceilings[role], made.indexOf(choice));
        }
      },
    );
  }

  /** Loads each vector of a layer, and lets `move` change it and emit it, any number of times. */
  #advance(
    source: Layer,
    target: Layer,
    credit: Moves["credit"] = () => undefined,
    move: (place: number, log: number, emit: Emit) => void,
  ): Layer {
    const [vector, floor] = [this.#vector, this.#floor];
    const { width, numbers, logs } = source;
    const kept = this.#moves && {
      source,
      target,
      credit,
      places: new Growing(Int32Array),
      logs: new Growing(Float64Array),
    };
    if (kept) this.#moves?.push(kept);
    let moves = 0;
    const emit: Emit = (place, log, tag) => {
      moves++;
      if (log < floor) return void this.dropped++;
      const to = target.add(vector, log);
      if (!kept) return;
      kept.places.push(place);
      kept.places.push(to);
      kept.places.push(tag);
      kept.logs.push(log);
    };
    for (let place = 0; place < source.size; place++) {
      for (let i = 0; i < width; i++) vector[i] = numbers[place * width + i];
      move(place, logs[place], emit);
      if (moves > 1e4 || place === source.size - 1) {
        this.spend(moves * (MOVE + NUMBER * width), 0);
        moves = 0;
      }
    }
    this.spend(LAYER + (source.size + target.size) * (MOVE + NUMBER * width), 0);
    return target;
  }
}
