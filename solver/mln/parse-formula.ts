import { choices, counted, InputError, type Position, UnsupportedError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Connective, Expression, Predicate, Quantifier, Term } from "./syntax.js";
import { parseConstant, type Token, type Tokens } from "./tokens.js";

export type Predicates = ReadonlyMap<string, Predicate>;

const ARITHMETIC = ["+", "-", "*", "/", "%", "<", ">", "<=", ">="];

export function quantifierOf({ kind, text }: Token): Quantifier | undefined {
  if (kind !== "name") return undefined;
  return /^exists?$/i.test(text) ? "exists" : /^forall$/i.test(text) ? "forall" : undefined;
}

/** A name that does not start with a capital or a digit is a variable. */
export function isVariableName(name: string): boolean {
  return /^[\p{Ll}_]/u.test(name);
}

/** The declared predicate of this name, checked against the number of arguments given. */
export function findPredicate(
  predicates: Predicates,
  name: string,
  arity: number | undefined,
  at: Position,
): Predicate {
  const predicate = predicates.get(name);
  if (!predicate) {
    throw new InputError(`unknown predicate ${name}; ${choices(predicates.keys())}`, at);
  }
  if (arity !== undefined && arity !== predicate.types.length) {
    const takes = counted(predicate.types.length, "argument");
    throw new InputError(`${name} takes ${takes}, but has ${arity} here`, at);
  }
  return predicate;
}

/**
 * From tight to loose: `!`, `^`, `v`, `=>`, `<=>`, quantifiers. A formula goes on past a line end
 * that has a connective on either side.
 */
export function parseFormula(tokens: Tokens, predicates: Predicates): Expression {
  let depth = 0;

  function nested(parse: () => Expression): Expression {
    if (++depth > LIMITS.nesting) {
      const message = `this formula is nested deeper than the limit of ${LIMITS.nesting} levels`;
      throw new UnsupportedError(`${message}; split it into several`, tokens.peek());
    }
    const expression = parse();
    depth--;
    return expression;
  }

  function equivalence(): Expression {
    const left = implication();
    return tokens.accept("<=>") ? { kind: "iff", parts: [left, nested(equivalence)] } : left;
  }

  function implication(): Expression {
    const left = chain("or", acceptOr, () => chain("and", () => tokens.accept("^"), unary));
    return tokens.accept("=>") ? { kind: "implies", parts: [left, nested(implication)] } : left;
  }

  function chain(kind: Connective, more: () => boolean, operand: () => Expression): Expression {
    const parts = [operand()];
    while (more()) parts.push(operand());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  /** The letter v is a connective, unless it opens a line as a predicate or a type. */
  function acceptOr(): boolean {
    const { kind, text, startsLine, end } = tokens.peek();
    if (kind !== "name" || text !== "v") return tokens.accept("v");
    const called = tokens.is("(", 1) && tokens.peek(1).offset === end;
    if (startsLine && ((called && predicates.has("v")) || tokens.is("=", 1))) return false;
    tokens.next();
    return true;
  }

  function unary(): Expression {
    if (tokens.accept("!")) return { kind: "not", body: nested(unary) };
    if (tokens.accept("*")) return atom(true);
    if (tokens.accept("(")) {
      const inner = nested(equivalence);
      tokens.expect(")");
      return inner;
    }
    const first = tokens.peek();
    if (first.kind === "name" && predicates.has(first.text) && !isComparison()) return atom(false);
    const quantifier = quantifierOf(first);
    if (quantifier) return quantified(quantifier);
    if (tokens.is("+") || isComparison()) return comparison();
    if (ARITHMETIC.some((symbol) => tokens.is(symbol, 1)) && !tokens.peek(1).startsLine) {
      throw arithmetic(tokens.peek(1));
    }
    return atom(false);
  }

  function isComparison(): boolean {
    return tokens.peek().kind !== "symbol" && (tokens.is("=", 1) || tokens.is("!=", 1));
  }

  function quantified(kind: Quantifier): Expression {
    tokens.next();
    const variables: Term[] = [];
    do {
      const { kind, text } = tokens.peek();
      if (kind !== "name" || !isVariableName(text)) throw tokens.expected("a variable");
      variables.push({ kind: "variable", name: text, perConstant: false, at: tokens.next() });
    } while (tokens.accept(","));
    return { kind, variables, body: nested(equivalence) };
  }

  function comparison(): Expression {
    const left = term();
    const negated = tokens.accept("!=");
    if (!negated) tokens.expect("=");
    const equal: Expression = { kind: "equal", args: [left, term()] };
    return negated ? { kind: "not", body: equal } : equal;
  }

  function atom(bothSigns: boolean): Expression {
    if (tokens.peek().kind !== "name") throw tokens.expected("an atom");
    const name = tokens.next();
    const args = !tokens.peek().startsLine && tokens.accept("(") ? tokens.list(")", term) : [];
    if (tokens.is("=") || tokens.is("!=")) throw functionCall(name);
    findPredicate(predicates, name.text, args.length, name);
    return { kind: "atom", predicate: name.text, args, bothSigns };
  }

  function term(): Term {
    const perConstant = tokens.accept("+");
    const at = tokens.peek();
    const variable = at.kind === "name" && isVariableName(at.text);
    if (!variable && (perConstant || (at.kind === "symbol" && at.text !== "-"))) {
      throw tokens.expected(perConstant ? "a variable" : "a variable or a constant");
    }
    const name = parseConstant(tokens);
    if (variable && name.includes("-")) throw arithmetic(at);
    if (!tokens.peek().startsLine) {
      if (tokens.is("(")) throw functionCall(at);
      if (ARITHMETIC.some((symbol) => tokens.is(symbol))) throw arithmetic(tokens.peek());
    }
    return { kind: variable ? "variable" : "constant", name, perConstant, at };
  }

  return equivalence();
}

function arithmetic(at: Position): UnsupportedError {
  return new UnsupportedError(
    "arithmetic and order comparisons are not supported; state the relation as a predicate with evidence",
    at,
  );
}

export function functionCall(name: Token): UnsupportedError {
  return new UnsupportedError(
    `functions are not supported; write ${name.text} as a predicate with "!" on its value's type`,
    name,
  );
}
