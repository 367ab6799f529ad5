// The files of WFOMC (github.com/yuanhong-wang/WFOMC): a sentence or some rules, then the one domain, the
// weights of predicates, cardinality constraints and evidence. Predicates are declared by their use.
import { getOrCreate } from "../../support/collections.js";
import { counted, InputError, type Source, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { parseCardinality, parseThreshold, startsCardinality } from "../mln/parse-count.js";
import { atomWeights, parseType } from "../mln/parse-declaration.js";
import { parseGroundAtom } from "../mln/parse-evidence.js";
import { findPredicate } from "../mln/parse-term.js";
import { checkWeight } from "../mln/parse-weight.js";
import { printExpression } from "../mln/print.js";
import { parseConstant, type Token, Tokens } from "../mln/tokens.js";
import {
  type Connective,
  type Expression,
  type Fact,
  type Formula,
  type Model,
  plainTerm,
  type Predicate,
  type Term,
  termsOf,
  type TypeDeclaration,
} from "../syntax.js";

const COMMENT = /#.*/g;
const DOMAIN_LINE = /(?<![\\\w])([A-Za-z_]\w*)\s*=\s*[\d{]/;
const ORDER_AXIOM = /^(LEQ|PRED\d*|CIRCULAR_PRED)$/;

/** What only a line of WFOMC's has, and what only one of the Alchemy family's has. */
const SIGNS = {
  wfomc: /\\(forall|exists)|->|~|&|\)\s*\||ExactlyOne\s*\[|[(,]\s*[A-Z]\s*[,)]/,
  alchemy: /=>|\^|\sv\s|!\s*[\w(),]|\/[/*]|[(,]\s*[+?]*[a-z]\w*\s*[,)]/,
};

/** By a vote of its lines. WFOMC's evidence, which follows the domain, looks like declarations and has no vote. */
export function looksLikeWfomc(text: string): boolean {
  const plain = text.replace(COMMENT, "");
  const domain = DOMAIN_LINE.exec(plain);
  const rules = plain.slice(0, domain?.index).split("\n", 1000);
  const votes = (sign: RegExp): number => rules.filter((line) => sign.test(line)).length;
  const lead = votes(SIGNS.wfomc) - votes(SIGNS.alchemy);
  return votes(/\\(forall|exists)/) > 0 ? lead >= 0 : lead > 0 && domain !== null;
}

export function parseWfomc({ file, text }: Source): Model {
  const source = { file, text: text.replace(COMMENT, ({ length }) => " ".repeat(length)) };
  const tokens = new Tokens(source);
  const type = DOMAIN_LINE.exec(source.text)?.[1] ?? "domain";
  const predicates = new Map<string, Predicate>();
  const reader = new SentenceReader(tokens, predicates, type);
  const isAtEnd = (): boolean => tokens.peek().kind === "end";

  const formulas: Formula[] = [];
  while (!isAtEnd() && !tokens.is("=", 1)) formulas.push(...reader.rule());
  if (isAtEnd() || formulas.length === 0) {
    throw new InputError(
      "a WFOMC file has its formulas first, and then a domain, as in person = 10",
      tokens.peek(),
    );
  }
  const domain = parseType(tokens, LIMITS.rangeMembers);

  const facts: Fact[] = [];
  const weighted = new Set<string>();
  while (!isAtEnd()) {
    const at = tokens.peek();
    tokens.beginStatement();
    if (startsCardinality(tokens)) {
      formulas.push(formulaOf("hard", parseCardinality(tokens, predicates), at));
      tokens.accept(".");
    } else if (at.kind === "number" || tokens.is("-")) {
      formulas.push(...parseWeighting(tokens, predicates, weighted));
    } else if (tokens.is("=", 1)) throw new InputError("a WFOMC file has only one domain", at);
    else facts.push(parseLiteral(tokens, predicates));
  }
  const constants = formulas.flatMap(({ body }) =>
    termsOf(body).filter(({ kind }) => kind === "constant"),
  );
  for (const { name, at } of constants) checkMember(domain, name, at);
  for (const { args, at } of facts) for (const name of args) checkMember(domain, name, at);
  return {
    types: [{ ...domain, name: type }],
    predicates: [...predicates.values()],
    formulas,
    ...(facts.length > 0 && { facts }),
  };
}

/** `2.7 1 aux`: a factor for each true atom, and one for each false one. */
function parseWeighting(
  tokens: Tokens,
  predicates: ReadonlyMap<string, Predicate>,
  weighted: Set<string>,
): Formula[] {
  const factors = [0, 1].map(() => ({ at: tokens.peek(), value: Number(parseConstant(tokens)) }));
  const name = tokens.expectName("a predicate, as in 2.7 1 aux");
  if (weighted.has(name.text)) throw new InputError(`${name.text} already has weights`, name);
  weighted.add(name.text);
  const predicate = findPredicate(predicates, name.text, undefined, name);
  return atomWeights({ ...predicate, at: name }, factors, "WFOMC");
}

function parseLiteral(tokens: Tokens, predicates: ReadonlyMap<string, Predicate>): Fact {
  const value = tokens.accept("~") ? "false" : "true";
  const atom = parseGroundAtom(tokens);
  findPredicate(predicates, atom.predicate, atom.args.length, atom.at);
  tokens.accept(",");
  return { ...atom, value };
}

/** The members of `person = 3` are person0, person1 and person2. */
function checkMember(
  { name, size, members }: TypeDeclaration,
  member: string,
  at: Term["at"],
): void {
  const number = member.startsWith(name) ? member.slice(name.length) : "";
  const isNumbered = size !== undefined && /^(0|[1-9]\d*)$/.test(number) && Number(number) < size;
  if (isNumbered || members.includes(member)) return;
  const known = size === undefined ? "" : `, whose members are ${name}0 to ${name}${size - 1}`;
  throw new InputError(`${member} is not in the domain ${name}${known}`, at);
}

function formulaOf(weight: Formula["weight"], body: Expression, at: Formula["at"]): Formula {
  return { weight, body, text: printExpression(body), at };
}

/** A hard sentence as its conjuncts, with their universal variables set free. */
function conjuncts(node: Expression): Expression[] {
  if (node.kind === "forall") return conjuncts(node.body);
  return node.kind === "and" ? node.parts.flatMap(conjuncts) : [node];
}

/** From tight to loose: `~`, `&`, `|`, `->`, `<->`. A quantifier takes the brackets or the atom after its colon. */
class SentenceReader {
  constructor(
    private readonly tokens: Tokens,
    private readonly predicates: Map<string, Predicate>,
    private readonly type: string,
  ) {}

  /** `1.5 F`, `F.`, or the sentence of a `.wfomcs` file, which the domain follows at once. */
  rule(): Formula[] {
    const { tokens } = this;
    const at = tokens.peek();
    tokens.beginStatement();
    if (at.kind === "number" || tokens.is("-") || tokens.accept("+")) {
      const coefficient = checkWeight(Number(parseConstant(tokens)), at);
      return [formulaOf({ coefficient }, this.#equivalence(), at)];
    }
    const body = this.#equivalence();
    if (!tokens.accept(".") && !tokens.is("=", 1) && tokens.peek().kind !== "end") {
      throw tokens.expected('a connective, a final "." or the domain');
    }
    return conjuncts(body).map((part) => formulaOf("hard", part, termsOf(part).at(0)?.at ?? at));
  }

  #equivalence(): Expression {
    const left = this.#implication();
    if (!this.tokens.accept("<->")) return left;
    return { kind: "iff", parts: [left, this.tokens.nested(() => this.#equivalence())] };
  }

  #implication(): Expression {
    const disjunction = (): Expression =>
      this.#chain("or", "|", () => this.#chain("and", "&", () => this.#unary()));
    const left = disjunction();
    if (!this.tokens.accept("->")) return left;
    const parts = [left, disjunction()];
    if (this.tokens.is("->")) {
      throw new InputError(
        'WFOMC does not say how a chain of "->" groups; add brackets',
        this.tokens.peek(),
      );
    }
    return { kind: "implies", parts };
  }

  #chain(kind: Connective, symbol: string, operand: () => Expression): Expression {
    const parts = [operand()];
    while (this.tokens.accept(symbol)) parts.push(operand());
    return parts.length === 1 ? parts[0] : { kind, parts };
  }

  #unary(): Expression {
    const { tokens } = this;
    if (tokens.accept("~")) return { kind: "not", body: tokens.nested(() => this.#unary()) };
    if (tokens.accept("\\")) return tokens.nested(() => this.#quantified());
    if (tokens.accept("(")) {
      const inner = tokens.nested(() => this.#equivalence());
      tokens.expect(")");
      return inner;
    }
    const name = tokens.expectName("an atom");
    if (name.text === "ExactlyOne") return this.#exactlyOne(name);
    return this.#atom(name, tokens.acceptOnLine("(") ? tokens.list(")", () => this.#term()) : []);
  }

  #quantified(): Expression {
    const { tokens } = this;
    const { text } = tokens.peek();
    if (!/^(forall|exists|exists_\w*)$/.test(text)) throw tokens.expected("forall or exists");
    const keyword = tokens.next();
    const isBraced = text === "exists_" && tokens.accept("{");
    if (/mod/.test(text + tokens.peek().text + tokens.peek(1).text) && text.includes("_")) {
      throw new UnsupportedError("WFOMC's counting modulo a number is not supported", keyword);
    }
    const threshold = text.includes("_") ? parseThreshold(tokens) : undefined;
    if (isBraced) tokens.expect("}");
    const variables = [this.#term()];
    if (variables[0].kind !== "variable") {
      throw new InputError("a variable of WFOMC's is one capital letter", variables[0].at);
    }
    tokens.expect(":");
    const body = this.#unary();
    if (threshold) return { kind: "counting", ...threshold, variables, body };
    return { kind: text === "forall" ? "forall" : "exists", variables, body };
  }

  /** Everyone has exactly one of some unary predicates. */
  #exactlyOne(at: Token): Expression {
    const { tokens } = this;
    const x = this.#variable("X", at);
    tokens.expect("(");
    const atoms = tokens.list(")", () => this.#atom(tokens.expectName("a predicate"), [x]));
    if (atoms.length === 0) throw new InputError("ExactlyOne needs a predicate", at);
    const exclusions = atoms.flatMap((a, i) =>
      atoms
        .slice(0, i)
        .map((b): Expression => ({ kind: "not", body: { kind: "and", parts: [b, a] } })),
    );
    const body: Expression =
      atoms.length === 1
        ? atoms[0]
        : { kind: "and", parts: [{ kind: "or", parts: atoms }, ...exclusions] };
    return { kind: "forall", variables: [x], body };
  }

  #atom(at: Token, args: Term[]): Expression {
    const name = at.text;
    if (ORDER_AXIOM.test(name) && args.length === 2) {
      throw new UnsupportedError(
        `WFOMC's order axiom ${name} is not supported; number the members, as in t = {1,...,10}, and compare them with <=`,
        at,
      );
    }
    const { types } = getOrCreate(this.predicates, name, () => ({
      name,
      types: args.map(() => this.type),
      exactlyOne: [],
      at,
    }));
    if (types.length !== args.length) {
      const earlier = counted(types.length, "argument");
      throw new InputError(`${name} has ${earlier} earlier, but ${args.length} here`, at);
    }
    return { kind: "atom", predicate: name, args, bothSigns: false };
  }

  #term(): Term {
    const at = this.tokens.expectName("a variable or a constant");
    if (/^[A-Z]$/.test(at.text)) return this.#variable(at.text, at);
    if (/^[a-z]/.test(at.text)) return plainTerm("constant", at.text, at);
    throw new InputError(
      "in WFOMC's files a variable is one capital letter, and a constant starts in lower case",
      at,
    );
  }

  /** Spelt as our variables are. A member may have that letter as its name, so the variable gets a mark. */
  #variable(letter: string, at: Token): Term {
    const name = letter.toLowerCase();
    const isTaken = new RegExp(`[{,]\\s*${name}\\s*[,}]`).test(this.tokens.source.text);
    return plainTerm("variable", isTaken ? `${name}_` : name, at);
  }
}
