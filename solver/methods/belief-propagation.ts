import { disjointSets } from "../collections.js";
import { constantScore, scoreTable } from "../lifting/lift.js";
import { entropy, entropyTerm, range, softmax, sum } from "../numeric.js";
import { nodesOf } from "./beliefs.js";
import type { Prepare } from "./method.js";

const MAX_ITERATIONS = 10_000;
/** How far one undamped round may move an atom's log-odds, relative to max(1, |log-odds|). */
const TOLERANCE = 1e-10;
/** Loops of hard formulas can feed a message without end. */
const LARGEST_MESSAGE = 1e100;

/** The messages from the scopes of one factor orbit to the atoms at one of their positions. */
interface Link {
  readonly node: number;
  /** How many such messages one ground atom receives. */
  readonly degree: number;
  /** The first position that a symmetry of the scope makes equal to this one. */
  readonly twin: number;
}

/**
 * Lifted loopy belief propagation, with one factor per distinct scope. All messages start equal and
 * are updated together, so those of one orbit stay equal and one number stands for them all.
 * Messages are log-odds, infinite where a hard formula forces the atom.
 */
export const beliefPropagation: Prepare = (lifted, { damping, maxIterations = MAX_ITERATIONS }) => {
  const { graph, factors } = lifted;
  const links = factors.map((factor): Link[] => {
    const twins = disjointSets(factor.atoms.length);
    for (const symmetry of factor.symmetries) symmetry.forEach((to, from) => twins.union(from, to));
    return nodesOf(graph, factor).map((node, i) => ({
      node,
      degree: factor.size / graph.nodes[node].size,
      twin: twins.find(i),
    }));
  });

  /** Each atom's log-odds: the sum of its messages. */
  function fieldsOf(messages: readonly number[][]): Float64Array {
    const fields = new Float64Array(graph.nodes.length);
    links.forEach((own, f) =>
      own.forEach(({ node, degree }, i) => (fields[node] += degree * messages[f][i])),
    );
    if (fields.some(Number.isNaN)) throw lifted.conflict();
    return fields;
  }

  return (weights) => {
    const potentials = factors.map((factor) =>
      scoreTable(factor, weights).map((score) => score / factor.size),
    );
    const messages = links.map((own) => own.map(() => 0));
    let fields = fieldsOf(messages);
    const cavities = (f: number): number[] =>
      links[f].map(({ node }, i) =>
        Number.isFinite(fields[node]) ? fields[node] - messages[f][i] : fields[node],
      );

    let iterations = 0;
    let converged = factors.length === 0;
    for (; !converged && iterations < maxIterations; iterations++) {
      converged = true;
      links.forEach((own, f) => {
        const incoming = cavities(f);
        own.forEach(({ node, degree, twin }, i) => {
          const old = messages[f][i];
          const fresh = twin < i ? messages[f][twin] : message(potentials[f], incoming, i);
          const allowed = (TOLERANCE * Math.max(1, Math.abs(fields[node]))) / Math.max(1, degree);
          const moved =
            Math.abs(fresh - old) > Math.max(allowed, 8 * Number.EPSILON * Math.abs(old));
          if (moved) converged = false;
          if (Number.isFinite(old)) {
            messages[f][i] = twin < i ? fresh : damping * old + (1 - damping) * fresh;
          }
        });
      });
      fields = fieldsOf(messages);
    }

    // The Bethe free energy: Σ_factors (E[θ] + H) + Σ_atoms (1 − degree) H.
    const marginals = fields.map((field) => 1 / (1 + Math.exp(-field)));
    const atomEntropy = (node: number): number =>
      entropyTerm(marginals[node]) + entropyTerm(1 / (1 + Math.exp(fields[node])));
    let logZ =
      constantScore(lifted, weights) +
      sum(graph.nodes.map(({ size }, node) => size * atomEntropy(node)));
    factors.forEach(({ size }, f) => {
      const incoming = cavities(f);
      const belief = softmax(
        Float64Array.from(
          potentials[f],
          (score, config) => score + evidenceFor(config, incoming, -1),
        ),
      );
      if (sum(belief) === 0) throw lifted.conflict();
      const energy = sum(
        range(belief.length).map((config) =>
          belief[config] > 0 ? belief[config] * potentials[f][config] : 0,
        ),
      );
      logZ +=
        size * (energy + entropy(belief) - sum(links[f].map(({ node }) => atomEntropy(node))));
    });
    return { logZ, gap: 0, converged, iterations, marginals };
  };
};

/** ln Σ over the other atoms of potential × incoming messages, for true less that for false. */
function message(potential: readonly number[], incoming: readonly number[], to: number): number {
  const top = [-Infinity, -Infinity];
  const total = [0, 0];
  for (let config = 0; config < potential.length; config++) {
    const score = potential[config] + evidenceFor(config, incoming, to);
    const value = (config >> to) & 1;
    if (score > top[value]) {
      total[value] = total[value] * Math.exp(top[value] - score) + 1;
      top[value] = score;
    } else if (score > -Infinity) total[value] += Math.exp(score - top[value]);
  }
  const logOdds = top[1] - top[0] + Math.log(total[1] / total[0]);
  return Number.isFinite(logOdds)
    ? Math.max(-LARGEST_MESSAGE, Math.min(LARGEST_MESSAGE, logOdds))
    : logOdds;
}

/** The log of the incoming messages at a configuration, each scaled so that its likelier value has 1. */
function evidenceFor(config: number, incoming: readonly number[], except: number): number {
  let total = 0;
  for (let i = 0; i < incoming.length; i++) {
    if (i !== except) total += Math.min(0, (config >> i) & 1 ? incoming[i] : -incoming[i]);
  }
  return total;
}
