import {
  choices,
  counted,
  InputError,
  type Position,
  UnsupportedError,
} from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { plainTerm, type Predicate, type Term } from "../syntax.js";
import type { Ambiguity } from "./ambiguities.js";
import { parseConstant, type Tokens } from "./tokens.js";

export type Predicates = ReadonlyMap<string, Predicate>;

/** What a formula is read against. */
export interface Vocabulary {
  readonly predicates: Predicates;
  /** As in pracmln: variables are written `?x`, and every other name is a constant. */
  readonly marksVariables: boolean;
  /** Gains the places that another tool would read otherwise. */
  readonly ambiguities?: Ambiguity[];
}

/** From loose to tight. */
export const OPERATORS = [
  ["+", "-"],
  ["*", "/", "%"],
];
export const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="] as const;

/** Alchemy's names for the operators. */
const NAMED = new Map(
  Object.entries({ plus: "+", minus: "-", times: "*", dividedBy: "/", mod: "%", succ: "+" }),
);

/** A name that does not start with a capital or a digit is a variable. */
export function isVariableName(name: string): boolean {
  return name < "\x80" ? /^[a-z_?]/.test(name) : /^\p{Ll}/u.test(name);
}

/** The variable at the cursor, if there is one. */
export function acceptVariable(tokens: Tokens, { marksVariables }: Vocabulary): Term | undefined {
  const at = tokens.peek();
  const isMarked = tokens.is("?") && tokens.peek(1).kind === "name";
  if (!isMarked && (marksVariables || at.kind !== "name" || !isVariableName(at.text))) {
    return undefined;
  }
  if (isMarked) tokens.next();
  tokens.splitAtHyphen();
  return plainTerm("variable", (isMarked ? "?" : "") + tokens.next().text, at);
}

/** The `++` of `t++`, or `--`. In `t--1` the second sign is the number's. */
function isStep(tokens: Tokens, at: number): boolean {
  const { text, end } = tokens.peek(at);
  if ((text !== "+" && text !== "-") || !tokens.is(text, at) || !tokens.is(text, at + 1)) {
    return false;
  }
  const next = tokens.peek(at + 2);
  return tokens.peek(at + 1).offset === end && (next.kind !== "number" || next.startsLine);
}

/** Whether the tokens from the cursor are a term and then a comparison. */
export function startsComparison(tokens: Tokens, { predicates }: Vocabulary): boolean {
  let [depth, wantsOperand] = [0, true];
  for (let i = 0; i < 4 * LIMITS.formulaTerms && depth >= 0; i++) {
    const { kind, text, startsLine } = tokens.peek(i);
    if (kind !== "symbol") {
      const declared = kind === "name" ? predicates.get(text) : undefined;
      const isCall = tokens.is("(", i + 1) && kind === "name";
      if (!wantsOperand || kind === "end" || (isCall && declared && !declared.isFunction)) {
        return false;
      }
      wantsOperand = isCall;
    } else if (/^[!<>]?=$|^[<>]$/.test(text)) return depth === 0 && i > 0;
    else if (text === "(" && wantsOperand) depth++;
    else if (text === ")") [depth, wantsOperand] = [depth - 1, false];
    else if (isStep(tokens, i)) i++;
    else if (
      text === "?" ||
      (text === "," && depth > 0) ||
      ("+-*/%".includes(text) && !(startsLine && i > 0))
    ) {
      wantsOperand = true;
    } else return false;
  }
  return false;
}

export function parseTerm(tokens: Tokens, vocabulary: Vocabulary): Term {
  // Most terms are one name.
  const [first, next] = [tokens.peek(), tokens.peek(1)];
  if (
    first.kind === "name" &&
    (next.text === ")" || next.text === ",") &&
    !first.text.includes("-")
  ) {
    return acceptVariable(tokens, vocabulary) ?? plainTerm("constant", tokens.next().text, first);
  }
  let size = 0;
  const continues = (symbol: string, distance = 0): boolean =>
    tokens.is(symbol, distance) && !tokens.peek(distance).startsLine;
  const arithmetic = (name: string, args: Term[]): Term => ({
    kind: "arithmetic",
    name,
    args,
    perConstant: false,
    at: args[0].at,
  });
  const one = ({ at }: Term): Term => plainTerm("constant", "1", at);

  function grow(): void {
    if (++size <= LIMITS.nesting) return;
    throw new UnsupportedError(
      `this term passes the limit of ${LIMITS.nesting} parts`,
      tokens.peek(),
    );
  }

  /** `before` collects the operators within one pair of brackets. */
  function operation(level: number, before: string[] = []): Term {
    if (level === OPERATORS.length) return stepped();
    let left = operation(level + 1, before);
    while (OPERATORS[level].some((symbol) => continues(symbol))) {
      const at = tokens.next();
      const { text } = at;
      if (text === "/") vocabulary.ambiguities?.push({ kind: "division", at });
      if (/[-+].*%$|%[*/]$/.test(before.join("") + text)) {
        vocabulary.ambiguities?.push({ kind: "remainder", at });
      }
      before.push(text);
      if (/^\d/.test(tokens.peek().text)) tokens.splitAtHyphen();
      left = arithmetic(text, [left, operation(level + 1, before)]);
    }
    return left;
  }

  function stepped(): Term {
    let term = operand();
    while (isStep(tokens, 0)) {
      grow();
      tokens.next();
      term = arithmetic(tokens.next().text, [term, one(term)]);
    }
    return term;
  }

  function operand(): Term {
    grow();
    const at = tokens.peek();
    if (tokens.accept("(")) {
      const inner = operation(0);
      tokens.expect(")");
      return inner;
    }
    if (at.kind === "name" && continues("(", 1)) return call();
    const perConstant = tokens.accept("+");
    const variable = acceptVariable(tokens, vocabulary);
    if (variable) return { ...variable, perConstant };
    if (perConstant || (at.kind === "symbol" && at.text !== "-")) {
      throw tokens.expected(perConstant ? "a variable" : "a variable or a constant");
    }
    if (vocabulary.marksVariables && at.kind === "name") tokens.widenToArgument();
    return plainTerm("constant", parseConstant(tokens), at);
  }

  function call(): Term {
    const at = tokens.next();
    const name = at.text;
    const declared = vocabulary.predicates.get(name);
    const operator = declared ? undefined : NAMED.get(name);
    if (!declared?.isFunction && !operator) {
      const advice = declared
        ? `${name} is a predicate, and cannot stand as a term`
        : `unknown function ${name}; declare it with its value's type first, as in "size ${name}(parcel)"`;
      throw new InputError(advice, at);
    }
    tokens.expect("(");
    const args = tokens.list(")", () => operation(0));
    const arity = declared ? declared.types.length - 1 : name === "succ" ? 1 : 2;
    if (args.length !== arity) {
      throw new InputError(
        `${name} takes ${counted(arity, "argument")}, but has ${args.length} here`,
        at,
      );
    }
    return operator
      ? arithmetic(operator, [args[0], args[1] ?? one(args[0])])
      : { kind: "function", name, args, perConstant: false, at };
  }

  return operation(0);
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
