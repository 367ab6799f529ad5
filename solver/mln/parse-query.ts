import { LIMITS } from "../limits.js";
import { toSource } from "./decode.js";
import { parseGroundAtom } from "./parse-evidence.js";
import { parseFormula, type Predicates, quantifierOf } from "./parse-formula.js";
import type { Formula, GroundAtom } from "./syntax.js";
import { Tokens } from "./tokens.js";

/** Predicates, atoms and formulas between commas: `Smokes,Friends(Anna,Bob),Rain ^ !Wet`. */
export function parseQuery(text: string, predicates: Predicates): (GroundAtom | Formula)[] {
  const tokens = new Tokens(toSource(text, "query", LIMITS.modelSize));
  const items: (GroundAtom | Formula)[] = [];
  do {
    const at = tokens.peek();
    if (startsLoneAtom(tokens)) items.push(parseGroundAtom(tokens));
    else {
      const body = parseFormula(tokens, predicates);
      items.push({
        weight: "missing",
        body,
        text: tokens.source.text.slice(at.offset, tokens.taken),
        at,
      });
    }
  } while (tokens.accept(",") || tokens.accept(";"));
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
  if (first.kind !== "name" || (quantifierOf(first) && tokens.peek(1).kind === "name")) {
    return false;
  }
  let after = 1;
  if (tokens.is("(", after)) while (tokens.peek(after).kind !== "end" && !tokens.is(")", after++));
  return tokens.peek(after).kind === "end" || tokens.is(",", after) || tokens.is(";", after);
}
