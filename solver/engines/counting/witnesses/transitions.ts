import { logSumExp } from "../../../support/numeric.js";
import type { TypeGraph, LinkChoice } from "./type-graph.js";

/**
 * One step in linking an individual to the members of a bin: some of those that are still to be linked make
 * this choice. Each does so with the same chance, so their number is binomial.
 */
export interface Transition {
  readonly from: number;
  /** The bin that the choice moves them to. */
  readonly to: number;
  readonly choice: LinkChoice;
  readonly logChance: number;
  /** The log of the chance that a member makes a later choice instead; −∞ for the last choice. */
  readonly logPass: number;
  /** Whether it is the first transition from its bin, at which all the bin's members are still to be linked. */
  readonly isFirst: boolean;
  /** In the first transition, the log of the chance that a member's choice leaves its counters satisfiable; else 0. */
  readonly logSurvival: number;
  /** This choice and the later ones, with their chances among themselves. */
  readonly rest: readonly {
    readonly choice: LinkChoice;
    readonly to: number;
    readonly share: number;
  }[];
}

export const logTotal = (choices: readonly LinkChoice[]): number =>
  logSumExp(choices.map(({ logWeight }) => logWeight));

/** For one 1-type: its transitions from each bin, and the `fatal` bins, with whose members it has no allowed link. */
export function transitionsOf(
  { roles, bins }: TypeGraph,
  role: number,
): { transitions: Transition[]; fatal: number[] } {
  const fatal: number[] = [];
  const transitions = bins.flatMap((bin, from) => {
    const choices = roles[role].links[bin.role];
    if (!choices) return [];
    const open = choices
      .map((choice) => {
        const state = roles[bin.role].states.add(bin.state, choice.partner);
        return {
          choice,
          to: bins.findIndex((other) => other.role === bin.role && other.state === state),
        };
      })
      .filter(({ to }) => to >= 0)
      // The choices that change least come last, where they can take all who are left.
      .sort(
        (a, b) => a.to - b.to || b.choice.own - a.choice.own || b.choice.global - a.choice.global,
      );
    if (open.length === 0) fatal.push(from);
    const totalFrom = (i: number): number => logTotal(open.slice(i).map(({ choice }) => choice));
    return open.map(({ choice, to }, i): Transition => {
      const total = totalFrom(i);
      return {
        from,
        to,
        choice,
        logChance: choice.logWeight - total,
        logPass: totalFrom(i + 1) - total,
        isFirst: i === 0,
        logSurvival: i === 0 ? total - logTotal(choices) : 0,
        rest: open
          .slice(i)
          .map((own) => ({ ...own, share: Math.exp(own.choice.logWeight - total) })),
      };
    });
  });
  return { transitions, fatal };
}
