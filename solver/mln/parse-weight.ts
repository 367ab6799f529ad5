import { InputError, type Position, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Predicates, quantifierOf } from "./parse-formula.js";
import type { Weight } from "./syntax.js";
import type { Tokens } from "./tokens.js";

const FUNCTIONS = new Map([
  ["log", Math.log],
  ["ln", Math.log],
  ["exp", Math.exp],
  ["sqrt", Math.sqrt],
]);

/** Whether the statement at the cursor opens with a weight, not with its formula. */
export function startsWithWeight(tokens: Tokens, predicates: Predicates): boolean {
  const first = tokens.peek();
  const second = tokens.peek(1);
  if (tokens.is("=", 1) || tokens.is("!=", 1)) return false;
  if (first.kind === "number" || tokens.is("-")) return true;
  if (tokens.is("+")) return !tokens.is("=", 2) && !tokens.is("!=", 2);
  if (first.kind !== "name" || predicates.has(first.text) || quantifierOf(first)) return false;
  if (tokens.is("(", 1)) return FUNCTIONS.has(first.text) || second.offset > first.end;
  if (second.kind === "symbol") return ["!", "*", "/", "+"].includes(second.text);
  return second.text !== "v" || predicates.has("v") || tokens.is("=", 2) || tokens.is("!=", 2);
}

/** A product or quotient of numbers and at most one parameter: `-W`, `Triangle/6`, `log(4)/2`. */
export function parseWeight(tokens: Tokens, predicates: Predicates): Weight {
  const start = tokens.peek();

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
    const { kind, text } = tokens.peek();
    if (kind === "number") return { coefficient: Number(tokens.next().text) };
    if (kind !== "name" || predicates.has(text)) throw tokens.expected("a number or a parameter");
    tokens.next();
    if (/^(inf|infinity|nan)$/i.test(text)) return { coefficient: NaN };
    const apply = FUNCTIONS.get(text);
    if (!apply || !tokens.accept("(")) return { coefficient: 1, parameter: text };
    const argument = product(depth + 1);
    if (argument.parameter) throw notLinear();
    tokens.expect(")");
    return { coefficient: apply(argument.coefficient) };
  }

  function notLinear(): InputError {
    return new InputError("a weight must be a number, or a number times one parameter", start);
  }

  const weight = product(0);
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
