import { InputError, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { toSource } from "../decode.js";
import type { Evidence, Fact, GroundAtom } from "../syntax.js";
import { parseType } from "./parse-declaration.js";
import { parseConstant, Tokens } from "./tokens.js";

/**
 * Reads the text of a `.db` file: `P(A)`, `!P(A)`, `?P(A)`, `0.8 P(A)`, `L = sizeOf(Box)` and
 * `road = {R1, R2}`. Every argument is a constant.
 */
export function parseEvidence(text: string, { file }: { file?: string } = {}): Evidence {
  const tokens = new Tokens(toSource(text, file ?? "evidence", LIMITS.fileSize));
  const evidence = readWorld(tokens);
  if (tokens.peek().kind !== "end") {
    throw new InputError(
      '"---" separates worlds, which only `ltrw learn` takes; keep one',
      tokens.peek(),
    );
  }
  const isEmpty =
    evidence.facts.length === 0 && !evidence.types && (file !== undefined || text.trim() !== "");
  return isEmpty
    ? {
        ...evidence,
        warnings: [
          `${tokens.source.file}:1:1: there is no fact in this evidence; is it the right file, or all in comments?`,
        ],
      }
    : evidence;
}

/** Reads up to the end of the text, or to a `---`. */
export function readWorld(tokens: Tokens): Evidence {
  const facts: Fact[] = [];
  const types: NonNullable<Evidence["types"]>[number][] = [];
  let room: number = LIMITS.rangeMembers;
  while (tokens.peek().kind !== "end" && !(tokens.is("-") && tokens.is("-", 1))) {
    const { source, offset } = tokens.peek();
    tokens.beginStatement();
    if (tokens.is("=", 1) && tokens.is("{", 2)) {
      room -=
        types[types.push({ ...parseType(tokens, room), at: { source, offset } }) - 1].members
          .length;
    } else facts.push(parseFact(tokens));
    if (
      tokens.accept(".") ||
      tokens.accept(";") ||
      tokens.accept(",") ||
      tokens.peek().startsLine
    ) {
      continue;
    }
    if (tokens.peek().kind === "number") {
      throw new UnsupportedError(
        "a value after an atom is for Alchemy's hybrid models, which are not supported; a probability goes first, as in 0.8 Wet(R1)",
        tokens.peek(),
      );
    }
    throw tokens.expected("one atom per line, as in Smokes(Anna)");
  }
  return types.length > 0 ? { facts, types } : { facts };
}

function parseFact(tokens: Tokens): Fact {
  const start = tokens.peek();
  if (tokens.is("=", 1) || (tokens.is("-") && tokens.is("=", 2))) {
    const value = parseConstant(tokens);
    tokens.expect("=");
    if (!tokens.is("(", 1)) {
      throw tokens.expected(
        "a function's arguments, as in L = sizeOf(Box), or a list, as in road = {R1, R2}",
      );
    }
    return withValue(parseGroundAtom(tokens), value);
  }
  const given =
    start.kind === "number" || tokens.is("-") ? Number(parseConstant(tokens)) : undefined;
  if (given !== undefined && tokens.is(",")) {
    throw new InputError("write this probability with a decimal point", start);
  }
  if (given !== undefined && !(given >= 0 && given <= 1)) {
    throw new InputError(
      `a number before an atom is its probability, from 0 to 1, but this is ${given}`,
      start,
    );
  }
  const value = tokens.accept("!")
    ? "false"
    : given === undefined && tokens.accept("?")
      ? "unknown"
      : "true";
  const { predicate, args, at } = parseGroundAtom(tokens);
  if (given === undefined) {
    return value === "true" && tokens.accept("=")
      ? withValue({ predicate, args, at }, parseConstant(tokens))
      : { predicate, args, at, value };
  }
  const probability = value === "true" ? given : 1 - given;
  if (probability === 0 || probability === 1) {
    return { predicate, args, at, value: probability ? "true" : "false" };
  }
  return { predicate, args, at, value: "unknown", probability };
}

function withValue({ predicate, args, at }: GroundAtom, value: string): Fact {
  return { predicate, args: [...args, value], at, value: "true" };
}

/** Takes text or parsed facts from a caller whose types nobody may have checked. */
export function toEvidence<T extends Evidence>(given: T | string, what: string): T | Evidence {
  if (typeof given === "string") {
    return parseEvidence(given, what === "evidence" ? {} : { file: what });
  }
  if (Array.isArray(given?.facts)) return given;
  throw new InputError(`the ${what} must be the text of a .db file, or what parseEvidence returns`);
}

export function joinEvidence(parts: readonly Evidence[]): Evidence {
  return {
    facts: parts.flatMap(({ facts }) => facts),
    types: parts.flatMap(({ types = [] }) => types),
    warnings: parts.flatMap(({ warnings = [] }) => warnings),
  };
}

/** In a query, an argument may also be pracmln's `?x`. */
export function parseGroundAtom(tokens: Tokens, isQuery = false): GroundAtom {
  const { text: predicate, source, offset } = tokens.expectName("a predicate");
  const at = { source, offset };
  if (!tokens.acceptOnLine("(")) return { predicate, args: [], at };
  const args = tokens.list(")", () => {
    tokens.widenToArgument();
    const token = tokens.peek();
    const constant = (isQuery && tokens.accept("?") ? "?" : "") + parseConstant(tokens);
    if (tokens.is("(")) {
      throw new InputError(
        `a fact takes constants only; give the function's value on a line of its own, as in L = ${constant}(Box)`,
        token,
      );
    }
    if (constant === "") throw new InputError("a constant cannot be empty", token);
    return constant;
  });
  return { predicate, args, at };
}
