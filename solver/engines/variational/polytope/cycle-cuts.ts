import FlatQueue from "flatqueue";
import { collect, type Cut, named, type Separator } from "../../../optimize/program.js";
import { type FixedGraph, fixNode } from "../lifting/fixed-graph.js";
import type { LiftedGraph } from "../lifting/graph.js";
import { probability, type Tables } from "./tables.js";

const AGREE = [0b00, 0b11];
const DIFFER = [0b01, 0b10];

/**
 * Cycle inequalities. Around a cycle the value flips an even number of times, so for any odd set F of
 * its edges, Σ_F P(ends agree) + Σ_rest P(ends differ) ≥ 1. The left side is the length of a path
 * between the two copies of a node in the mirrored graph, where the edges of F change sides.
 */
export function cycleCuts(graph: LiftedGraph, { tableOf }: Tables): Separator {
  const tables = graph.edges.map(tableOf);
  const anchors = graph.nodes.map((_, node) => fixNode(graph, node));
  // A move is 2 · edge orbit + 1 if it changes sides, and 2 · edge orbit if it does not.
  const lengths = new Float64Array(2 * tables.length);
  const shortestOddWalk = mirrorSearch(lengths);

  function toCut(moves: number[]): Cut {
    const terms: [number, number][] = [];
    for (const move of moves) {
      const table = tables[move >> 1];
      for (const config of move & 1 ? AGREE : DIFFER) {
        if (table[config] >= 0) terms.push([table[config], 1]);
      }
    }
    return named(`cycle ${moves.sort((a, b) => a - b).join()}`, collect(terms, -1));
  }

  return (entries, tolerance) => {
    for (let edge = 0; edge < tables.length; edge++) {
      const table = tables[edge];
      lengths[2 * edge] = probability(table, entries, 1) + probability(table, entries, 2);
      lengths[2 * edge + 1] = probability(table, entries, 0) + probability(table, entries, 3);
    }
    const cuts: Cut[] = [];
    for (const fixed of anchors) {
      const moves = shortestOddWalk(fixed, 1 - tolerance);
      // Along one edge and back, the length is 1 but for rounding.
      if (moves && moves.length > 2) cuts.push(toCut(moves));
    }
    return cuts;
  };
}

/**
 * Dijkstra's algorithm on states 2 · node + side. The mirror image of the search is the search from
 * the anchor's other copy, so the two meet once it has covered half the length.
 */
function mirrorSearch(
  lengths: Float64Array,
): (fixed: FixedGraph, limit: number) => number[] | undefined {
  const heap = new FlatQueue<number>();
  let distance = new Float64Array(0);
  let [previous, lastMove, settled] = [new Int32Array(0), new Int32Array(0), new Int32Array(0)];
  const touched: number[] = [];

  function makeRoom(states: number): void {
    const grow = <T extends Float64Array | Int32Array>(old: T, larger: T): T => (
      larger.set(old),
      larger
    );
    distance = grow(distance, new Float64Array(2 * states).fill(Infinity));
    [previous, lastMove, settled] = [previous, lastMove, settled].map((old) =>
      grow(old, new Int32Array(2 * states)),
    );
  }

  function movesTo(end: number): number[] {
    const moves: number[] = [];
    for (let state = end; previous[state] >= 0; state = previous[state]) {
      moves.push(lastMove[state]);
    }
    return moves;
  }

  function reach(state: number, length: number, from: number, move: number): void {
    if (distance[state] === Infinity) touched.push(state);
    distance[state] = length;
    previous[state] = from;
    lastMove[state] = move;
    heap.push(state, length);
  }

  return ({ anchor, nodes, arcs }, limit) => {
    let best = limit;
    let walk: number[] | undefined;
    if (distance.length < 2 * nodes.length) makeRoom(2 * nodes.length);
    reach(2 * anchor, 0, -1, -1);
    for (
      let state = heap.pop() ?? -1;
      state >= 0 && 2 * distance[state] < best;
      state = heap.pop() ?? -1
    ) {
      if (settled[state]) continue;
      settled[state] = 1;
      const outgoing = arcs(state >> 1);
      if (distance.length < 2 * nodes.length) makeRoom(2 * nodes.length);
      for (const { to, edge } of outgoing) {
        for (let flip = 0; flip < 2; flip++) {
          const move = 2 * edge + flip;
          const next = 2 * to + ((state & 1) ^ flip);
          const length = distance[state] + lengths[move];
          if (length + distance[next ^ 1] < best) {
            best = length + distance[next ^ 1];
            walk = [...movesTo(state), move, ...movesTo(next ^ 1)];
          }
          if (length < distance[next] && 2 * length < best) reach(next, length, state, move);
        }
      }
    }
    for (const state of touched) {
      distance[state] = Infinity;
      settled[state] = 0;
    }
    touched.length = 0;
    heap.clear();
    return walk;
  };
}
