import { InputError, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { toSource } from "./decode.js";
import { functionCall } from "./parse-formula.js";
import type { Evidence, Fact, GroundAtom } from "./syntax.js";
import { parseConstant, Tokens } from "./tokens.js";

/** Reads the text of a `.db` file: `P(A)`, `!P(A)` and `?P(A)`. Every argument is a constant. */
export function parseEvidence(
  text: string,
  { file = "evidence" }: { file?: string } = {},
): Evidence {
  const tokens = new Tokens(toSource(text, file, LIMITS.fileSize));
  const facts: Fact[] = [];
  while (tokens.peek().kind !== "end") {
    if (tokens.peek().kind === "number") throw softEvidence(tokens);
    if (tokens.is("=", 1)) throw functionCall(tokens.peek(2));
    const value = tokens.accept("!") ? "false" : tokens.accept("?") ? "unknown" : "true";
    const { predicate, args, at } = parseGroundAtom(tokens);
    facts.push({ predicate, args, at, value });
    if (tokens.accept(".") || tokens.accept(";") || tokens.accept(",")) continue;
    if (tokens.peek().startsLine) continue;
    if (tokens.peek().kind === "number") throw softEvidence(tokens);
    throw tokens.expected("one atom per line, as in Smokes(Anna)");
  }
  return { facts };
}

/** Takes text or parsed facts from a caller whose types nobody may have checked. */
export function toEvidence<T extends Evidence>(given: T | string, what: string): T | Evidence {
  if (typeof given === "string") return parseEvidence(given, { file: what });
  if (Array.isArray(given?.facts)) return given;
  throw new InputError(`the ${what} must be the text of a .db file, or what parseEvidence returns`);
}

function softEvidence(tokens: Tokens): UnsupportedError {
  return new UnsupportedError(
    "evidence with a weight or probability is not supported; put a weighted formula in the model",
    tokens.peek(),
  );
}

export function parseGroundAtom(tokens: Tokens): GroundAtom {
  if (tokens.peek().kind !== "name") throw tokens.expected("a predicate");
  const { text: predicate, source, offset } = tokens.next();
  const at = { source, offset };
  if (tokens.peek().startsLine || !tokens.accept("(")) return { predicate, args: [], at };
  const args = tokens.list(")", () => {
    const token = tokens.peek();
    const constant = parseConstant(tokens);
    if (tokens.is("(")) throw functionCall(token);
    if (constant === "") throw new InputError("a constant cannot be empty", token);
    return constant;
  });
  return { predicate, args, at };
}
