import { counted, InputError, type Position, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import {
  type Expression,
  type Formula,
  generalAtom,
  isWholeNumber,
  type Predicate,
  type TypeDeclaration,
} from "../syntax.js";
import { startsCounting } from "./parse-formula.js";
import type { Predicates } from "./parse-term.js";
import { printExpression } from "./print.js";
import { parseConstant, type Tokens } from "./tokens.js";

/** `person = 100`, `person = {…}` or both, as opposed to a formula that starts `x = y`. */
export function startsType(tokens: Tokens): boolean {
  if (tokens.peek().kind !== "name" || !tokens.is("=", 1) || startsCounting(tokens)) return false;
  const [value, after] = [tokens.peek(2), tokens.peek(3)];
  if (value.kind === "symbol") return !["+", "?", "("].includes(value.text);
  const isOpen = after.text === "+" && (tokens.peek(4).startsLine || tokens.is("{", 4));
  if ((after.startsLine || isOpen) && value.kind === "number") return true;
  return (
    !["^", "v", "=>", "<=>", ".", "(", ",", "+", "-", "*", "/", "%"].includes(after.text) &&
    !value.text.includes("-")
  );
}

/** `room` is how many more members ranges may add. */
export function parseType(tokens: Tokens, room: number): TypeDeclaration {
  const name = tokens.next();
  tokens.expect("=");
  let size: number | undefined;
  if (!tokens.is("{")) {
    const at = tokens.peek();
    size = checkDomainSize(name.text, parseConstant(tokens), at);
  }
  const slack = (["?", "+"] as const).find((mark) => size && tokens.acceptOnLine(mark));
  const members = new Set<string>();
  if (tokens.accept("{")) {
    let previous = "";
    tokens.list("}", () => {
      const at = tokens.peek();
      if (!tokens.accept("...")) return members.add((previous = parseConstant(tokens)));
      tokens.accept(",");
      const last = parseConstant(tokens);
      for (const member of integerRange(previous, last, room - members.size, at)) {
        members.add(member);
      }
      previous = last;
      return members;
    });
  }
  if (size !== undefined && size < members.size) {
    const listed = counted(members.size, "member");
    throw new InputError(`${name.text} has size ${size}, but lists ${listed}`, name);
  }
  return {
    name: name.text,
    ...(size === undefined ? {} : { size }),
    ...(slack && { slack }),
    members: [...members],
  };
}

function integerRange(first: string, last: string, room: number, at: Position): string[] {
  const length = Number(last) - Number(first) + 1;
  if (![first, last].every((end) => isWholeNumber(end)) || length < 1) {
    throw new InputError("a range runs upwards between whole numbers, as in {1,...,20}", at);
  }
  // The first member has been counted.
  if (length - 1 > room) {
    const limit = counted(LIMITS.rangeMembers, "member");
    throw new UnsupportedError(`ranges pass the limit of ${limit}; give the type a size`, at);
  }
  return Array.from({ length }, (_, i) => String(Number(first) + i));
}

export function checkDomainSize(type: string, value: unknown, at?: Position): number {
  const size = typeof value === "string" && at ? Number(value) : value;
  if (typeof size === "number" && Number.isInteger(size) && size >= 1) {
    if (size <= LIMITS.domainSize) return size;
  }
  const limit = LIMITS.domainSize.toExponential();
  throw new InputError(
    `the domain size of ${type} must be a whole number from 1 to ${limit}, but is ${String(value)}`,
    at,
  );
}

/**
 * How many tokens at the cursor look like `Name(type, type!)` and end their line, but for weights; 0 if they do not.
 */
export function signatureLength(tokens: Tokens, predicates: Predicates, from = 0): number {
  if (tokens.peek(from).kind !== "name") return 0;
  let i = from + 1;
  if (tokens.is("(", i) && !tokens.peek(i).startsLine) {
    do {
      const { kind, text } = tokens.peek(++i);
      if (kind !== "name" || predicates.get(text)?.types.length === 0) break;
      if (namesArgument(tokens, i)) i++;
      i += tokens.is("!", i + 1) ? 2 : 1;
    } while (tokens.is(",", i) && i < 4 * LIMITS.formulaTerms);
    if (!tokens.is(")", i++)) return 0;
  }
  const hasWeights = /^[-+]?\d/.test(tokens.peek(i).text + tokens.peek(i + 1).text) && i > from + 1;
  return tokens.peek(i).startsLine ||
    hasWeights ||
    (tokens.peek(i).kind === "number" && tokens.peek(i + 1).kind === "number")
    ? i - from
    : 0;
}

/** Tuffy may name an argument after its type: `Sure(item thing, float_ w)`. The same type twice lacks a comma. */
function namesArgument(tokens: Tokens, type: number): boolean {
  const { kind, text, startsLine } = tokens.peek(type + 1);
  return kind === "name" && !startsLine && text !== tokens.peek(type).text && text !== "v";
}

export function parsePredicate(tokens: Tokens): Predicate {
  const closed = tokens.accept("*");
  const at = tokens.next();
  const args = tokens.acceptOnLine("(")
    ? tokens.list(")", () => {
        const isNamed = namesArgument(tokens, 0);
        const type = tokens.next().text;
        if (isNamed) tokens.next();
        return { type, marked: tokens.accept("!") };
      })
    : [];
  return {
    name: at.text,
    types: args.map(({ type }) => type),
    exactlyOne: args.flatMap(({ marked }, i) => (marked ? [i] : [])),
    ...(closed ? { closed } : {}),
    at,
  };
}

/** `size sizeOf(parcel)`, as opposed to a parameter before an atom. */
export function startsFunction(
  tokens: Tokens,
  predicates: Predicates,
  isType: (name: string) => boolean,
): boolean {
  const [result, name] = [tokens.peek(), tokens.peek(1)];
  if (
    result.kind !== "name" ||
    name.startsLine ||
    !tokens.is("(", 2) ||
    !signatureLength(tokens, predicates, 1)
  ) {
    return false;
  }
  if (predicates.has(name.text)) return predicates.get(name.text)?.isFunction === true;
  return isType(result.text) || /^\p{Ll}./u.test(result.text) || isType(tokens.peek(3).text);
}

export function parseFunction(tokens: Tokens): Predicate {
  const result = tokens.next().text;
  const { name, types, exactlyOne, at } = parsePredicate(tokens);
  if (exactlyOne.length > 0) {
    throw new InputError('a function takes no "!": it has exactly one value', at);
  }
  return { name, types: [...types, result], exactlyOne: [types.length], isFunction: true, at };
}

/** Forclift's `p(person) 3.67 1.0`: factors for each true and each false atom, as formulas. */
export function parseAtomWeights(tokens: Tokens, predicate: Predicate): Formula[] {
  if (tokens.peek().startsLine) return [];
  const factors = [0, 1].map(() => {
    const at = tokens.peek();
    if (at.startsLine) throw tokens.expected("the weight of a false atom");
    return { at, value: Number(parseConstant(tokens)) };
  });
  return atomWeights(predicate, factors, "Forclift");
}

/** `factors` are for a true atom and for a false one, in a file of the given tool. */
export function atomWeights(
  predicate: Predicate,
  factors: readonly { readonly value: number; readonly at: Position }[],
  tool: string,
): Formula[] {
  const atom = generalAtom(predicate);
  const literals: Expression[] = [atom, { kind: "not", body: atom }];
  return factors.flatMap(({ value, at }, i): Formula[] => {
    if (value < 0) {
      throw new UnsupportedError(
        `${tool}'s negative atom weights give no distribution, and are not supported; write the quantifier that they stand for`,
        at,
      );
    }
    if (!Number.isFinite(value)) {
      throw new InputError("an atom's weight must be a finite number", at);
    }
    const [weight, body] =
      value === 0
        ? (["hard", literals[1 - i]] as const)
        : [{ coefficient: Math.log(value) }, literals[i]];
    return value === 1 ? [] : [{ weight, body, text: printExpression(body), at: predicate.at }];
  });
}
