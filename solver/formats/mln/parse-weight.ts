import { InputError, type Position, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import type { Weight } from "../syntax.js";
import { startsCardinality } from "./parse-count.js";
import { quantifierOf } from "./parse-formula.js";
import { isVariableName, startsComparison, type Vocabulary } from "./parse-term.js";
import type { Tokens } from "./tokens.js";

const FUNCTIONS = new Map([
  ["log", Math.log],
  ["ln", Math.log],
  ["logx", (x: number) => (x === 0 ? -100 : Math.log(x))],
  ["exp", Math.exp],
  ["sqrt", Math.sqrt],
]);

/** `@1.5`, `w:` or `@w:`, if one of these is at the cursor. */
export function parseTuffyWeight(tokens: Tokens, vocabulary: Vocabulary): Weight | undefined {
  const mark = Number(tokens.is("@"));
  const { kind, text } = tokens.peek(mark);
  if (
    kind === "name" &&
    isVariableName(text) &&
    tokens.is(":", mark + 1) &&
    !tokens.is("-", mark + 2)
  ) {
    for (let i = 0; i < mark + 2; i++) tokens.next();
    return { coefficient: 1, variable: text, isFixed: true };
  }
  if (mark === 0 || !(kind === "number" || tokens.is("-", 1) || tokens.is("+", 1))) {
    return undefined;
  }
  tokens.next();
  const weight = parseWeight(tokens, vocabulary);
  return weight.parameter === undefined ? { ...weight, isFixed: true } : weight;
}

/** Whether the statement at the cursor opens with a weight, not with its formula. */
export function startsWithWeight(tokens: Tokens, vocabulary: Vocabulary): boolean {
  const { predicates } = vocabulary;
  const first = tokens.peek();
  const second = tokens.peek(1);
  // In "2 |A| <= 5." the number is a coefficient, as a hard formula has no weight.
  if (startsCardinality(tokens)) {
    return [first, second].some(({ kind }) => kind === "number") && !endsHard(tokens);
  }
  if (marksVariable(tokens, 1) && first.kind !== "symbol" && !predicates.has(first.text)) {
    return true;
  }
  const isCall =
    FUNCTIONS.has(first.text) ||
    (first.kind !== "symbol" && tokens.is("(", 1) && second.offset > first.end);
  if (!isCall && startsComparison(tokens, vocabulary)) return false;
  if (tokens.is("(")) {
    return second.kind === "number"
      ? opensNumber(tokens)
      : (FUNCTIONS.has(second.text) && !predicates.has(second.text)) ||
          (tokens.is("-", 1) && opensNumber(tokens));
  }
  if (first.kind === "number" || tokens.is("-")) return true;
  if (tokens.is("+")) return !tokens.is("=", 2) && !tokens.is("!=", 2);
  if (first.kind !== "name" || predicates.has(first.text) || quantifierOf(first)) return false;
  if (tokens.is("(", 1)) return FUNCTIONS.has(first.text) || second.offset > first.end;
  if (second.kind === "symbol") return ["!", "*", "/", "+", "-", "?", "|"].includes(second.text);
  return second.text !== "v" || predicates.has("v") || tokens.is("=", 2) || tokens.is("!=", 2);
}

/** Whether the line at the cursor ends in a ".". */
function endsHard(tokens: Tokens): boolean {
  let last = 0;
  while (!tokens.peek(last + 1).startsLine) last++;
  return tokens.is(".", last);
}

/** In `2 +x = y`, the plus belongs to the variable. */
function marksVariable(tokens: Tokens, at: number): boolean {
  const [plus, next] = [tokens.peek(at), tokens.peek(at + 1)];
  const isApart = /\s/.test(tokens.source.text[plus.offset - 1]) && next.offset === plus.end;
  return tokens.is("+", at) && isApart && next.kind === "name" && !FUNCTIONS.has(next.text);
}

/** Whether the bracket at the cursor closes without a comparison in it. */
function opensNumber(tokens: Tokens): boolean {
  let i = 1;
  while (i < LIMITS.nesting && !tokens.is(")", i) && !/[<>=]/.test(tokens.peek(i).text)) i++;
  return tokens.is(")", i);
}

/** Arithmetic on numbers, times at most one parameter: `-W`, `Triangle/6`, `log(0.3) - log(0.7)`. */
export function parseWeight(tokens: Tokens, { predicates }: Vocabulary): Weight {
  const start = tokens.peek();

  function total(depth: number): Weight {
    let weight = product(depth);
    while (
      (tokens.is("+") || tokens.is("-")) &&
      !tokens.peek().startsLine &&
      !marksVariable(tokens, 0)
    ) {
      const { coefficient, parameter } = product(depth);
      if (parameter !== weight.parameter) throw notLinear();
      weight = { ...weight, coefficient: weight.coefficient + coefficient };
    }
    return weight;
  }

  function product(depth: number): Weight {
    let weight = factor(depth);
    // In "2 *P(x)" the star belongs to the atom.
    while (tokens.is("/") || (tokens.is("*") && !predicates.has(tokens.peek(1).text))) {
      const divide = tokens.next().text === "/";
      const right = factor(depth);
      if (right.parameter && (divide || weight.parameter)) throw notLinear();
      const left = weight.coefficient;
      const coefficient = divide ? left / right.coefficient : left * right.coefficient;
      weight = { ...weight, ...right, coefficient };
    }
    return weight;
  }

  function factor(depth: number): Weight {
    if (depth > LIMITS.nesting) throw new UnsupportedError("this weight is nested too deep", start);
    if (tokens.accept("+")) return factor(depth + 1);
    if (tokens.accept("-")) {
      const weight = factor(depth + 1);
      return { ...weight, coefficient: 0 - weight.coefficient };
    }
    if (tokens.accept("(")) {
      const inner = total(depth + 1);
      tokens.expect(")");
      return inner;
    }
    if (/^\d/.test(tokens.peek().text)) tokens.splitAtHyphen();
    const { kind, text } = tokens.peek();
    if (kind === "number") return { coefficient: Number(tokens.next().text) };
    if (kind !== "name" || predicates.has(text)) throw tokens.expected("a number or a parameter");
    tokens.next();
    if (/^(inf|infinity|nan)$/i.test(text)) return { coefficient: NaN };
    const apply = FUNCTIONS.get(text);
    if (!apply || !tokens.accept("(")) return { coefficient: 1, parameter: text };
    const argument = total(depth + 1);
    if (argument.parameter) throw notLinear();
    tokens.expect(")");
    return { coefficient: apply(argument.coefficient) };
  }

  function notLinear(): InputError {
    return new InputError("a weight must be a number, or a number times one parameter", start);
  }

  const weight = total(0);
  if (tokens.is(",") && tokens.peek(1).kind === "number") {
    throw new InputError("write this weight with a decimal point and no comma", tokens.peek());
  }
  checkWeight(weight.coefficient, start);
  return weight;
}

export function checkWeight(value: number, at: Position): number {
  if (Math.abs(value) <= LIMITS.weight) return value;
  throw new InputError(
    `this weight is not a finite number within ±${LIMITS.weight.toExponential()}; for a hard formula, drop the weight and end with "."`,
    at,
  );
}
