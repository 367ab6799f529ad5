import { InputError, type Position } from "../../support/errors.js";
import type { Comparison, Connective, Expression, Quantifier, Term } from "../syntax.js";
import type { Ambiguity } from "./ambiguities.js";
import {
  parseCardinality,
  parseThreshold,
  startsCardinality,
  startsThreshold,
} from "./parse-count.js";
import {
  acceptVariable,
  COMPARISONS,
  findPredicate,
  parseTerm,
  startsComparison,
  type Vocabulary,
} from "./parse-term.js";
import type { Token, Tokens } from "./tokens.js";

/** Alchemy's names for the comparisons. */
const NAMED = new Map<string, Comparison>(
  Object.entries({
    lessThan: "<",
    lessThanEq: "<=",
    greaterThan: ">",
    greaterThanEq: ">=",
  } as const),
);

/** From tight to loose. */
const CONNECTIVES: readonly { text: string; kind: Connective }[] = [
  { text: "^", kind: "and" },
  { text: "v", kind: "or" },
  { text: "=>", kind: "implies" },
  { text: "<=>", kind: "iff" },
];

/** Whether the rest of the line has one of pracmln's variables, before any further quantifier. */
function usesAgain(tokens: Tokens, variables: readonly Term[]): boolean {
  for (let i = 1; !tokens.peek(i).startsLine && !quantifierOf(tokens.peek(i)); i++) {
    if (tokens.is("?", i) && variables.some(({ name }) => name === `?${tokens.peek(i + 1).text}`)) {
      return true;
    }
  }
  return false;
}

export function quantifierOf({ kind, text }: Token): Quantifier | undefined {
  if (kind !== "name") return undefined;
  return /^exists?$/i.test(text) ? "exists" : /^forall$/i.test(text) ? "forall" : undefined;
}

/** `EXIST=2 y`. */
export function startsCounting(tokens: Tokens): boolean {
  return quantifierOf(tokens.peek()) === "exists" && startsThreshold(tokens, 1);
}

/**
 * From tight to loose: `!`, `^`, `v`, `=>`, `<=>`, quantifiers. A formula goes on past a line end
 * that has a connective on either side. With `commas`, those stand for `^` before an `=>`, as in Tuffy.
 */
export function parseFormula(tokens: Tokens, vocabulary: Vocabulary, commas = false): Expression {
  const { predicates } = vocabulary;
  const term = (): Term => parseTerm(tokens, vocabulary);
  const note = (kind: Ambiguity["kind"], at: Position): void =>
    void vocabulary.ambiguities?.push({ kind, at });
  /** The implications and conjunctions that stand without brackets. */
  const bare = new Set<Expression>();
  /** A bracket that has been read, and turns out to be the first operand of what follows. */
  let readAhead: Expression | undefined;
  /** Within so many square brackets, Tuffy's conditions have connectives of their own. */
  let conditions = 0;

  function equivalence(): Expression {
    const left = implication();
    return tokens.accept("<=>") ? { kind: "iff", parts: [left, tokens.nested(equivalence)] } : left;
  }

  function implication(): Expression {
    const body = [disjunction()];
    const comma = tokens.peek();
    while (commas && tokens.accept(",")) body.push(disjunction());
    if (body.length > 1) note("tuffy", comma);
    const at = tokens.peek();
    if (!tokens.accept("=>")) {
      if (body.length > 1) {
        throw new InputError('a comma means "and" only before "=>"; write ^ here', comma);
      }
      return body[0];
    }
    const right = tokens.nested(implication);
    const parts = [body.length > 1 ? ({ kind: "and", parts: body } as const) : body[0], right];
    const implies: Expression = {
      kind: "implies",
      parts,
      ...(right.kind === "implies" && bare.has(right) ? { at } : {}),
    };
    bare.add(implies);
    return implies;
  }

  function disjunction(): Expression {
    const parts = [conjunction()];
    const at = tokens.peek();
    while (acceptOr() || acceptTuffys("OR", "|")) parts.push(conjunction());
    if (parts.length === 1) return parts[0];
    if (parts.some((part) => bare.has(part))) note("precedence", at);
    return { kind: "or", parts };
  }

  function conjunction(): Expression {
    const parts = [unary()];
    while (tokens.accept("^") || acceptTuffys("AND", "&")) parts.push(unary());
    if (parts.length === 1) return parts[0];
    const and: Expression = { kind: "and", parts };
    bare.add(and);
    return and;
  }

  /** A connective that Tuffy writes as a word, or in a condition also as a doubled sign. */
  function acceptTuffys(word: string, sign?: string): boolean {
    const at = tokens.peek();
    const isWord =
      at.kind === "name" &&
      at.text === word &&
      !predicates.has(word) &&
      (conditions > 0 || !at.startsLine);
    const isSign = conditions > 0 && sign !== undefined && tokens.is(sign) && tokens.is(sign, 1);
    if (!isWord && !isSign) return false;
    note("tuffy", at);
    tokens.next();
    if (isSign) tokens.next();
    return true;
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
    const known = readAhead;
    readAhead = undefined;
    if (known) return known;
    if (tokens.accept("!") || (conditions > 0 && acceptTuffys("NOT"))) {
      return { kind: "not", body: tokens.nested(unary) };
    }
    if (tokens.accept("*")) return atom(true);
    const first = tokens.peek();
    const quantifier = quantifierOf(first);
    if (startsCounting(tokens)) return quantified("exists");
    if (startsCardinality(tokens)) return parseCardinality(tokens, predicates);
    if (startsComparison(tokens, vocabulary)) return comparison();
    if (tokens.accept("(")) {
      const isSquare = Number(tokens.source.text[first.offset] === "[");
      conditions += isSquare;
      const inner = tokens.nested(equivalence);
      conditions -= isSquare;
      bare.delete(inner);
      tokens.expect(")");
      return inner;
    }
    if (quantifier && !predicates.has(first.text)) return quantified(quantifier);
    return tokens.is("+") || tokens.is("?") ? comparison() : atom(false);
  }

  function quantified(kind: Quantifier): Expression {
    const counts = startsCounting(tokens);
    tokens.next();
    const threshold = counts ? parseThreshold(tokens) : undefined;
    const variables: Term[] = [];
    do {
      const variable = acceptVariable(tokens, vocabulary);
      if (!variable) throw tokens.expected("a variable");
      variables.push(variable);
    } while (tokens.accept(","));
    const body = tokens.nested(() => scopeOf(variables));
    return threshold
      ? { kind: "counting", ...threshold, variables, body }
      : { kind, variables, body };
  }

  /** A quantifier reaches as far as it can. In pracmln's dialect, one that has a bracket ends with that. */
  function scopeOf(variables: readonly Term[]): Expression {
    if (!tokens.is("(") || startsComparison(tokens, vocabulary)) return equivalence();
    const bracket = unary();
    const next = tokens.peek();
    const follows = CONNECTIVES.findIndex(
      ({ text }) => text === next.text && next.kind !== "string",
    );
    // Learned models of earlier releases have `EXIST ?y (A v B) ^ C(?y)`, where the bracket only groups A and B.
    const onlyGroups =
      CONNECTIVES.slice(follows).some(({ kind }) => kind === bracket.kind) &&
      usesAgain(tokens, variables);
    if (follows >= 0 && vocabulary.marksVariables && !onlyGroups) return bracket;
    if (follows >= 0) note("scope", next);
    readAhead = bracket;
    return equivalence();
  }

  function comparison(): Expression {
    const left = term();
    const operator = COMPARISONS.find((symbol) => tokens.accept(symbol));
    if (!operator) throw tokens.expected('a comparison such as "=" or "<"');
    const args = [left, term()];
    if (operator === "=") return { kind: "equal", args };
    return operator === "!="
      ? { kind: "not", body: { kind: "equal", args } }
      : { kind: "compare", operator, args };
  }

  function atom(bothSigns: boolean): Expression {
    const name = tokens.expectName("an atom");
    const args = tokens.acceptOnLine("(") ? tokens.list(")", term) : [];
    const operator =
      predicates.has(name.text) || args.length !== 2 ? undefined : NAMED.get(name.text);
    if (operator) return { kind: "compare", operator, args };
    findPredicate(predicates, name.text, args.length, name);
    return { kind: "atom", predicate: name.text, args, bothSigns };
  }

  return equivalence();
}
