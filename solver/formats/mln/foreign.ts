import { InputError, UnsupportedError } from "../../support/errors.js";
import type { Tokens } from "./tokens.js";

/**
 * What other tools read and this one does not: the look of its line, its name, and what to do. The message points at
 * the group called `at`, or else at the start of the statement.
 */
const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [
    /^\s*(domain\s+\w+\s+\d|predicate\s+\w)/,
    "Forclift's factor graphs (.fg files) are not supported; write the model as an .mln file, with the log of each factor's ratio as its weight",
  ],
  [
    /^\s*\|[\w\s,]+\|\s*!?\w+\s*\(.*[<>]=/,
    'RockIt\'s cardinality formulas are not supported; write "|x| P(x, y) <= 1" as "EXIST<=1 x P(x, y)."',
  ],
  [
    /\b(?<at>domSize)\s*\(/d,
    "ProbCog's domSize is not supported; write the number in its place, or name a weight and set it with --param",
  ],
  [
    /\b(?<at>count)\s*\(\s*\w+\s*\(/d,
    'pracmln\'s and ProbCog\'s count(…) is not supported; write "count(P(x, y) | x) = 2" as "EXIST=2 y P(x, y)", and "count(P(x)) = 2" as "|P| = 2"',
  ],
  [
    /\w(?<at>\|)\w+\(.*\?/d,
    'pracmln\'s groups of predicates, as in "a|b(?x)", are not supported; write one formula for each',
  ],
  [
    /^\s*#(fuzzy|taxonomies)/i,
    "pracmln's fuzzy predicates are not supported; declare a Boolean predicate, and give soft evidence",
  ],
  [
    /^\s*#(unique|group|fix\w*|beginGroup|AdaptiveMLN\w*)/i,
    "pracmln's and ProbCog's directives are not supported; write out the formulas",
  ],
  [
    /^\s*\w+\([\w\s,!]*\w\?\s*[,)]/,
    'pracmln\'s "?" for at most one value is not supported; state it as a hard formula',
  ],
  [
    /^\s*[PR]\s*\(.*\)\s*=\s*[\d.]+\s*$(?<=\(.*\(.*)/,
    "ProbCog's probability constraints are not supported; give the formula a weight, or fit one with `ltrw learn`",
  ],
  [
    /^\s*\*{0,2}@|^\s*\*\*|^\s*\[\+?Label|\)\s*:=|^\s*[#$]\w+\(.*:-|^\s*(FD|FUNCTIONAL DEPENDENCY)\s*:/,
    'Tuffy\'s Datalog and scoping rules, labels and storage marks are not supported; "@" may only stand before a weight, and "*" once before a predicate',
  ],
  [
    /\$\{?\w/,
    'ProbCog\'s variables with "$" are not supported; write the value in their place, or name a weight and set it with --param',
  ],
  [
    /:-\s*!?\p{L}/u,
    'LoMRF\'s definite clauses and Tuffy\'s Datalog rules with ":-" are not supported; write "body => head", and the completion as a hard formula',
  ],
  [
    /(\)|^\s*[-+]?[\d.e+-]*)\s*:\s*[-+]?[\d.]/,
    "Alchemy's utility formulas, for decision networks, are not supported; drop the utility",
  ],
  [
    /\\(forall|exists)|ExactlyOne\s*\[/,
    "this line has WFOMC's syntax, but the rest of the file does not; write EXIST or FORALL, with variables in lower case",
  ],
  [
    /(?<at><?->|&|(?<=^|[\s(])~(?=\s*[\w(])|(?<=\)\s*)\|(?=\|?\s*[\w(~!]))/d,
    'this is no connective here; write ! for "not", ^ for "and", v for "or", and => or <=>',
  ],
  [
    /\)\s*\*\s*[-+]?\s*[(\w.]|\)\s*\^\s*\d+\s*($|\))|\)\s*[<>]?=?\s*-?\d*\.\d+\s*(\)|$)(?<=[<>=].*)/,
    "Alchemy's hybrid formulas, with real values, are not supported; put the values into classes",
  ],
  [
    /\b(concat|substr)\(/,
    "Alchemy's and LoMRF's string functions are not supported; state the relation as a predicate with evidence",
  ],
];

/** Reads one statement. If that fails on a construct of another tool, the error names that. */
export function orNameForeign<T>(tokens: Tokens, read: () => T): T {
  const { source, offset: start } = tokens.peek();
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || error instanceof UnsupportedError) throw error;
    // A formula may go on over several lines, and the fault is then on the last one that was read.
    const lastLine = Math.max(start, source.text.lastIndexOf("\n", tokens.taken - 1) + 1);
    for (const offset of new Set([start, lastLine])) {
      const line = plainLine(source.text.slice(offset, offset + 400));
      for (const [look, message] of FOREIGN) {
        const found = look.exec(line);
        if (found) {
          throw new UnsupportedError(message, {
            source,
            offset: offset + (found.indices?.groups?.at[0] ?? 0),
          });
        }
      }
    }
    throw error;
  }
}

/** The first line of a text, with a letter for each string and a digit for each function in a weight. Columns stay. */
function plainLine(text: string): string {
  return text
    .split(/\n|\/\//)[0]
    .replace(/"[^"]*"/g, (quoted) => "Q".padEnd(quoted.length))
    .replace(/\b(logx?|ln|exp|sqrt)\([^()]*\)/g, (call) => "1".padEnd(call.length));
}
