import type { Source } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { toSource } from "../decode.js";
import type { Formula, GroundAtom } from "../syntax.js";
import { parseGroundAtom } from "./parse-evidence.js";
import { parseFormula, quantifierOf } from "./parse-formula.js";
import type { Vocabulary } from "./parse-term.js";
import { Tokens } from "./tokens.js";

/** Predicates, atoms and formulas between commas or on lines of their own: `Smokes,Friends(Anna,Bob),Rain ^ !Wet`. */
export function parseQuery(
  { text, file }: Source,
  vocabulary: Vocabulary,
): (GroundAtom | Formula)[] {
  const tokens = new Tokens(toSource(text, file, LIMITS.fileSize));
  const items: (GroundAtom | Formula)[] = [];
  do {
    const at = tokens.peek();
    if (at.kind !== "end") tokens.beginStatement();
    if (startsLoneAtom(tokens)) items.push(parseGroundAtom(tokens, true));
    else {
      const body = parseFormula(tokens, vocabulary);
      items.push({
        weight: "missing",
        body,
        text: tokens.source.text.slice(at.offset, tokens.taken),
        at,
      });
    }
    tokens.accept(".");
  } while (
    tokens.accept(",") ||
    tokens.accept(";") ||
    (tokens.peek().startsLine && tokens.peek().kind !== "end")
  );
  if (tokens.peek().kind !== "end") throw tokens.expected('a connective or ","');
  return items;
}

export function parseKey(key: string): GroundAtom {
  const tokens = new Tokens(toSource(key, "key", LIMITS.modelSize));
  const atom = parseGroundAtom(tokens);
  if (tokens.peek().kind !== "end") throw tokens.expected("the end of the atom");
  return atom;
}

function startsLoneAtom(tokens: Tokens): boolean {
  const first = tokens.peek();
  if (first.kind === "end") return true;
  if (
    first.kind !== "name" ||
    (quantifierOf(first) && !tokens.is("(", 1) && tokens.peek(1).kind !== "end")
  ) {
    return false;
  }
  let after = 1;
  if (tokens.is("(", after)) {
    // An argument with a bracket or a plus in it is a term, and makes a formula.
    while (tokens.peek(++after).kind !== "end" && !tokens.is(")", after)) {
      if (tokens.is("(", after) || tokens.is("+", after)) return false;
    }
    after++;
  }
  const next = tokens.peek(after);
  return (
    next.kind === "end" ||
    (next.startsLine && next.kind === "name" && next.text !== "v") ||
    [",", ";", "."].some((end) => tokens.is(end, after))
  );
}
