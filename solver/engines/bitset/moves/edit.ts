import { dot } from "../../../support/numeric.js";
import { below, pick, type Random } from "../../../support/random.js";
import { isSymmetric } from "../bits.js";
import type { DyadGibbs } from "../gibbs.js";
import type { BitAtom } from "../ground-factors.js";
import type { State } from "../state.js";

/** An edit has crossed a barrier if formulas that join dyads made one of its steps cost so many nats. */
const BARRIER = 4;
const STEPS = { edit: 150, change: 50, staged: 60, undone: 25 };

/** What a chain can change in one step: a dyad of the kind k or, if k is GROUND, the ground variable x. */
export interface Site {
  readonly k: number;
  readonly x: number;
  readonly y: number;
}
export const GROUND = -1;

/** Where an atom of some relation is among the dyads. */
interface Home {
  readonly k: number;
  /** Its bit in the dyad of its arguments, and in that of its arguments reversed; −1 where it is not there. */
  readonly bits: readonly [number, number];
}

/**
 * A change of several sites, which is then kept or undone. The state's counts are updated at every step, so a move need not
 * work out its own change of score. A move calls `begin`, then `set` or `stage` and `applyStaged`, and last `decide`.
 */
export class Edit {
  readonly state: State;
  readonly random: Random;
  /** The changed sites, with their earlier values. */
  readonly #sites: Site[] = [];
  readonly #earlier: number[] = [];
  /** By the number of a site: the configuration that its staged atoms give it. */
  readonly #staged = new Map<number, Site & { config: number }>();
  /** By the id of a relation. */
  readonly #homes: (Home | undefined)[] = [];
  readonly #size: number;
  /** The state's counts and running totals when the edit began. */
  readonly #counts: Float64Array;
  readonly #running: Float64Array;
  readonly #start = { logBase: 0, violations: 0, score: 0 };
  /**
   * The largest cost of one step so far. A step's cost is the smaller of two falls: of the whole score, and of the score of
   * the formulas that join dyads.
   */
  #steepest = 0;

  constructor(readonly gibbs: DyadGibbs) {
    [this.state, this.random] = [gibbs.state, gibbs.random];
    [this.#counts, this.#running] = [gibbs.state.counts.slice(), gibbs.state.running.slice()];
    const { kinds, places, ground } = gibbs.state.model;
    this.#size = Math.max(
      ground.network.sizes.length,
      ...places.blockAt.map(({ length }) => length),
      1,
    );
    kinds.forEach(({ atoms }, k) => {
      for (const { relation } of atoms) {
        const bitWith = (isReversed: boolean): number =>
          atoms.findIndex(
            (own) =>
              own.relation === relation &&
              (isSymmetric(relation) || (own.first === 1) === isReversed),
          );
        this.#homes[relation.id] = { k, bits: [bitWith(false), bitWith(true)] };
      }
    });
  }

  begin(): void {
    const { state, gibbs } = this;
    const start = this.#start;
    this.#steepest = 0;
    start.score = gibbs.score;
    start.logBase = gibbs.logBase;
    start.violations = state.violations;
    this.#counts.set(state.counts);
    this.#running.set(state.running);
    while (this.#sites.pop()) this.#earlier.pop();
    if (this.#staged.size > 0) this.#staged.clear();
    state.bits.work += STEPS.edit + (state.running.length >> 2);
  }

  /** A random member of a type. Half of the time each block is equally likely, so that named individuals get their turn. */
  pickMember(type: number): number {
    const { random, state } = this;
    const { sizes, places } = state.model;
    return random() < 0.5
      ? below(sizes[type], random)
      : pick(pick(places.members[type], random), random);
  }

  /** ln of the chain's target at the present world, up to a constant, if it had these weights. */
  logTarget(weights: Float64Array): number {
    const { beta, logBase } = this.gibbs;
    return beta * dot(this.state.counts, weights) + (1 - beta) * logBase;
  }

  /** The value of a site. For a dyad that is the index of its configuration, and `state.at` is left at it. */
  valueOf({ k, x, y }: Site): number {
    const { state } = this;
    if (k === GROUND) return state.values[x];
    state.at[0] = x;
    state.at[1] = y;
    return state.model.kinds[k].indexOf[state.read(state.model.kinds[k])];
  }

  sizeOf({ k, x }: Site): number {
    const { kinds, ground } = this.state.model;
    return k === GROUND ? ground.network.sizes[x] : kinds[k].configs.length;
  }

  /** Gives a site a value. Returns false, and does nothing, if evidence or a frozen kind forbids it. */
  set(site: Site, to: number): boolean {
    const { state, gibbs } = this;
    const from = this.valueOf(site);
    if (from === to) return true;
    if (site.k !== GROUND) {
      const kind = state.model.kinds[site.k];
      const pinned = state.model.pins.length > 0 ? state.pinned(kind) : 0;
      if (gibbs.base?.isFrozen[site.k] || (kind.configs[from] ^ kind.configs[to]) & pinned) {
        return false;
      }
    }
    const { weights, joining } = gibbs.scoring;
    const [score, joined] = [dot(state.counts, weights), dot(state.counts, joining)];
    if (site.k === GROUND) gibbs.assign(site.x, to);
    else {
      gibbs.scoring.fields[site.k].measure(state, from);
      gibbs.commit(site.k, from, to);
    }
    this.#sites.push(site);
    this.#earlier.push(from);
    state.bits.work += STEPS.change + 3 * state.counts.length;
    const cost = Math.min(score - dot(state.counts, weights), joined - dot(state.counts, joining));
    if (cost > this.#steepest) this.#steepest = cost;
    return true;
  }

  /** The dyad that holds an atom, with the atom's bit. An unordered dyad has its lower member first. */
  siteOf([relation, x, y]: BitAtom): (Site & { readonly bit: number }) | undefined {
    const home = this.#homes[relation.id];
    if (!home) return undefined;
    const { k, bits } = home;
    const isReversed = this.state.model.kinds[k].isUnordered ? y < x : bits[0] < 0;
    return isReversed ? { k, x: y, y: x, bit: bits[1] } : { k, x, y, bit: bits[0] };
  }

  /** Notes a value for an atom, and changes nothing yet. `withTies` also flips the atoms that hard rules tie to it. */
  stage(atom: BitAtom, value: number, withTies = false): void {
    const site = this.siteOf(atom);
    if (!site) return;
    const kind = this.state.model.kinds[site.k];
    const number = this.#numberOf(site);
    let staged = this.#staged.get(number);
    if (!staged) {
      staged = { k: site.k, x: site.x, y: site.y, config: kind.configs[this.valueOf(site)] };
      this.#staged.set(number, staged);
    }
    this.state.bits.work += STEPS.staged;
    if (((staged.config >> site.bit) & 1) === value) return;
    staged.config ^= withTies ? kind.ties[site.bit] : 1 << site.bit;
  }

  /** Sets the staged atoms. Returns false, with nothing changed, if a hard rule within a dyad or the evidence forbids it. */
  applyStaged(): boolean {
    const { kinds } = this.state.model;
    for (const { k, config } of this.#staged.values()) {
      if (kinds[k].indexOf[config] < 0) return false;
    }
    for (const site of this.#staged.values()) {
      if (this.set(site, kinds[site.k].indexOf[site.config])) continue;
      this.undo();
      return false;
    }
    return true;
  }

  /** Takes back the last change, right after it was made. */
  undoLast(): void {
    const [site, from] = [this.#sites.pop(), this.#earlier.pop()];
    if (!site || from === undefined) return;
    if (site.k === GROUND) this.gibbs.assign(site.x, from);
    else this.gibbs.commit(site.k, this.valueOf(site), from);
  }

  /** Takes back all changes. The counts are put back as they were, so nothing is counted again. */
  undo(): void {
    const { state } = this;
    const { kinds, ground } = state.model;
    state.bits.work += STEPS.undone * this.#sites.length;
    for (let site; (site = this.#sites.pop());) {
      const [now, from] = [this.valueOf(site), this.#earlier.pop() ?? 0];
      if (site.k === GROUND) ground.gates.assign(state.values, site.x, from);
      else state.write(kinds[site.k], kinds[site.k].configs[now], kinds[site.k].configs[from]);
    }
    state.counts.set(this.#counts);
    state.running.set(this.#running);
    this.gibbs.logBase = this.#start.logBase;
  }

  /**
   * Keeps the edit or undoes it, by the rule of Metropolis and Hastings (1970). `logRatio` is the log of the reverse
   * proposal's probability over this one's. Returns whether the edit was kept and has crossed a barrier.
   */
  decide(logRatio: number): boolean {
    const [{ beta, score, logBase }, start] = [this.gibbs, this.#start];
    const gain = beta * (score - start.score) + (1 - beta) * (logBase - start.logBase);
    // The penalty for a violation exceeds what one dyad can gain, but many dyads together may gain more. So at β = 1 an edit
    // that adds violations is always rejected.
    const breaksMore = beta === 1 && this.state.violations > start.violations;
    if (!breaksMore && Math.log(this.random()) < gain + logRatio) return this.hasCrossed;
    this.undo();
    return false;
  }

  /** Whether the edit has changed the world, and one of its steps was so costly that a Gibbs sweep would hardly have taken it. */
  get hasCrossed(): boolean {
    if (this.#steepest < BARRIER || this.#sites.length < 2) return false;
    const seen = new Set<number>();
    return this.#sites.some(
      (site, i) =>
        seen.size < seen.add(this.#numberOf(site)).size && this.valueOf(site) !== this.#earlier[i],
    );
  }

  #numberOf({ k, x, y }: Site): number {
    return (k * this.#size + x) * this.#size + y;
  }
}
