import { counted, InputError, type Position, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Predicates } from "./parse-formula.js";
import type { Predicate, TypeDeclaration } from "./syntax.js";
import { parseConstant, type Tokens } from "./tokens.js";

/** `person = 100`, `person = {…}` or both, as opposed to a formula that starts `x = y`. */
export function startsType(tokens: Tokens): boolean {
  if (tokens.peek().kind !== "name" || !tokens.is("=", 1)) return false;
  const [value, after] = [tokens.peek(2), tokens.peek(3)];
  if (value.kind === "symbol") return value.text !== "+";
  if (after.startsLine && value.kind === "number") return true;
  return !["^", "v", "=>", "<=>", ".", "("].includes(after.text);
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
  return { name: name.text, ...(size === undefined ? {} : { size }), members: [...members] };
}

function integerRange(first: string, last: string, room: number, at: Position): string[] {
  const length = Number(last) - Number(first) + 1;
  if (![first, last].every((end) => /^-?\d{1,15}$/.test(end)) || length < 1) {
    throw new InputError("a range runs upwards between whole numbers, as in {1,...,20}", at);
  }
  if (length > room) {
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
 * How many tokens at the cursor look like `Name(type, type!)` and end their line; 0 if they do not.
 */
export function signatureLength(tokens: Tokens, predicates: Predicates, from = 0): number {
  if (tokens.peek(from).kind !== "name") return 0;
  let i = from + 1;
  if (tokens.is("(", i) && !tokens.peek(i).startsLine) {
    do {
      const { kind, text } = tokens.peek(++i);
      if (kind !== "name" || predicates.get(text)?.types.length === 0) break;
      i += tokens.is("!", i + 1) ? 2 : 1;
    } while (tokens.is(",", i) && i < 4 * LIMITS.formulaTerms);
    if (!tokens.is(")", i++)) return 0;
  }
  return tokens.peek(i).startsLine ? i - from : 0;
}

export function parsePredicate(tokens: Tokens): Predicate {
  const closed = tokens.accept("*");
  const at = tokens.next();
  const opens = !tokens.peek().startsLine && tokens.accept("(");
  const args = opens
    ? tokens.list(")", () => ({ type: tokens.next().text, marked: tokens.accept("!") }))
    : [];
  return {
    name: at.text,
    types: args.map(({ type }) => type),
    exactlyOne: args.flatMap(({ marked }, i) => (marked ? [i] : [])),
    ...(closed ? { closed } : {}),
    at,
  };
}
