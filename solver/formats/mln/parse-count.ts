import { InputError } from "../../support/errors.js";
import {
  type AtomExpression,
  type Expression,
  generalAtom,
  isWholeNumber,
  type Threshold,
} from "../syntax.js";
import { COMPARISONS, findPredicate, type Predicates } from "./parse-term.js";
import type { Tokens } from "./tokens.js";

/** Whether the tokens from this distance are a comparison, a number and a variable, as after the EXIST of `EXIST<=2 y`. */
export function startsThreshold(tokens: Tokens, distance: number): boolean {
  if (!COMPARISONS.some((symbol) => tokens.is(symbol, distance))) return false;
  const after = tokens.peek(distance + 2);
  return !after.startsLine && (after.kind !== "symbol" || after.text === "?");
}

/** `<= 2`. */
export function parseThreshold(tokens: Tokens): Threshold {
  return { operator: parseOperator(tokens), bound: parseWholeNumber(tokens) };
}

/** Whether `|P|` is at the cursor, perhaps after numbers, signs and a comparison on its line. */
export function startsCardinality(tokens: Tokens): boolean {
  for (let i = 0; i === 0 || !tokens.peek(i).startsLine; i++) {
    const { kind, text } = tokens.peek(i);
    if (tokens.is("|", i)) return tokens.is("|", i + 2);
    if (kind !== "number" && !(kind === "symbol" && /^([-+*<>]|[<>!]?=)$/.test(text))) return false;
  }
  return false;
}

/** `|A| - 2 |B| <= 0`, with numbers of true atoms and whole numbers on either side. */
export function parseCardinality(tokens: Tokens, predicates: Predicates): Expression {
  const parts: AtomExpression[] = [];
  const coefficients: number[] = [];
  let bound = 0;

  /** Moves the counts to the left, and the numbers to the right. */
  function summand(sign: number): void {
    const hasNumber = !tokens.is("|");
    const number = hasNumber ? sign * parseWholeNumber(tokens) : sign;
    if (hasNumber && tokens.acceptOnLine("*")) tokens.expect("|");
    else if (hasNumber ? !tokens.acceptOnLine("|") : !tokens.accept("|")) {
      return void (bound -= number);
    }
    const name = tokens.expectName("a predicate");
    parts.push(generalAtom({ ...findPredicate(predicates, name.text, undefined, name), at: name }));
    coefficients.push(number);
    tokens.expect("|");
  }

  function side(sign: number): void {
    summand(tokens.accept("-") ? -sign : sign);
    for (;;) {
      if (tokens.acceptOnLine("+")) summand(sign);
      else if (tokens.acceptOnLine("-")) summand(-sign);
      else return;
    }
  }

  side(1);
  const operator = parseOperator(tokens);
  side(-1);
  return { kind: "cardinality", parts, coefficients, operator, bound };
}

function parseOperator(tokens: Tokens): Threshold["operator"] {
  const operator = COMPARISONS.find((symbol) => tokens.accept(symbol));
  if (!operator) throw tokens.expected('a comparison such as "=" or "<="');
  return operator;
}

function parseWholeNumber(tokens: Tokens): number {
  if (/^\d/.test(tokens.peek().text)) tokens.splitAtHyphen();
  const token = tokens.peek();
  if (token.kind !== "number") throw tokens.expected("a whole number");
  // A final "." before a space is read as a part of its number.
  if (!isWholeNumber(token.text.replace(/\.0*$/, ""))) {
    throw new InputError(`a count takes whole numbers, and ${token.text} is none`, token);
  }
  return Number(tokens.next().text);
}
