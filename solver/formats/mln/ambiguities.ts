// Formulas that we read in one way and another tool in another.
import { cite, type Position } from "../../support/errors.js";
import type { Predicate } from "../syntax.js";

/** What the parser notes on its way. "tuffy" marks syntax that only Tuffy has, and is no ambiguity itself. */
export interface Ambiguity {
  readonly kind: "scope" | "precedence" | "division" | "remainder" | "tuffy";
  readonly at: Position;
}

const WARNINGS = {
  scope:
    "the quantifier reaches past its bracket here, as in Alchemy, but ProbCog and pracmln end it there; put brackets around the quantifier with all that it should cover",
  precedence:
    "A v B ^ C is read as A v (B ^ C), but this looks like a model for ProbCog, which reads (A v B) ^ C; add brackets",
  division:
    "this division drops its remainder, but this looks like a model for Tuffy, which divides exactly; multiply the other side instead",
  remainder:
    "% binds as tightly as * here, but this looks like a model for Tuffy, where it binds as loosely as +; add brackets",
};

/** Of one kind, so many places are named. */
const NAMED = 3;

/** `logx`, a type such as `domColour`, or the `=/=` of pracmln's standard grammar, which is ProbCog's. */
const PROBCOG = /\blogx\s*\(|[(,]\s*dom[A-Z]\w*\s*!?\s*[,)]|=\/=/;

interface ParsedModel {
  readonly predicates: readonly Predicate[];
  /** Without comments and strings. */
  readonly code: string;
  readonly marksVariables: boolean;
}

/** Most of these shapes are everyday ones, so they get a warning only in a file that is plainly the other tool's. */
export function ambiguityWarnings(
  found: readonly Ambiguity[],
  { predicates, code, marksVariables }: ParsedModel,
): string[] {
  const isTuffys =
    found.some(({ kind }) => kind === "tuffy") || predicates.some(({ closed }) => closed);
  const isProbCogs = !marksVariables && PROBCOG.test(code);
  const matters = { scope: true, precedence: isProbCogs, division: isTuffys, remainder: isTuffys };
  return (["scope", "precedence", "division", "remainder"] as const)
    .filter((kind) => matters[kind])
    .flatMap((kind) => {
      const own = found.filter((ambiguity) => ambiguity.kind === kind);
      const more = (i: number): string =>
        i === NAMED - 1 && own.length > NAMED ? ` (and in ${own.length - NAMED} more places)` : "";
      return own.slice(0, NAMED).map(({ at }, i) => `${cite(at)}: ${WARNINGS[kind]}${more(i)}`);
    });
}
