import { InputError, type Position, type Source, UnsupportedError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";

export interface Token extends Position {
  readonly kind: "name" | "number" | "string" | "symbol" | "end";
  /** Symbols in their ASCII spelling, strings without their quotes. */
  readonly text: string;
  readonly end: number;
  readonly startsLine: boolean;
}

const SPELLINGS = new Map(
  Object.entries({
    "−": "-",
    "–": "-",
    "¬": "!",
    "∧": "^",
    "∨": "v",
    "⇒": "=>",
    "→": "=>",
    "⟹": "=>",
    "⇔": "<=>",
    "↔": "<=>",
    "⟺": "<=>",
    "≠": "!=",
    "≤": "<=",
    "≥": ">=",
    "=/=": "!=",
    "<>": "!=",
    "…": "...",
    "[": "(",
    "]": ")",
  }),
);

const SPACE = /\s+|\/\/.*/y;
const NUMBER = /(?:\d+\.\d+|\d+\.(?!\.)(?=[ \t]+[^\s/]|[eE][-+\d])|\.\d+|\d+)(?:[eE][-+−]?\d+)?/y;
const NAME = /[\p{L}\p{N}_][\p{L}\p{M}\p{N}_'’]*(?:-[\p{L}\p{N}][\p{L}\p{M}\p{N}_'’]*){0,99}/uy;
/** Most names. NAME takes longer to compile than a small model does to solve. */
const PLAIN_NAME = /\w+(?![\w'-]|[^\0-\x7f])/y;
const STRING = /"(?:[^"\\\n]|\\.){0,4096}"|“[^”\n]*”|'[^'\n]*'|‘[^’\n]*’/y;
const ARGUMENT = /[^\s,;()[\]"?=<>]{1,200}(?=\s*[,)])/y;
const SYMBOL = /<=>|=\/=|=>|!=|<->|->|<>|<=|>=|\.\.\.|#include|[^]/uy;

/** A cursor over the tokens of a text, which it reads on demand. */
export class Tokens {
  readonly #ahead: Token[] = [];
  #offset = 0;
  /** Where the last token taken ends. */
  taken = 0;
  #statement = 0;
  #depth = 0;

  constructor(readonly source: Source) {}

  peek(distance = 0): Token {
    while (this.#ahead.length <= distance) this.#ahead.push(this.#read());
    return this.#ahead[distance];
  }

  next(): Token {
    const token = this.peek();
    this.#ahead.shift();
    this.taken = token.end;
    return token;
  }

  /** What is wrong with the next token is then no fault of the line before. */
  beginStatement(): void {
    this.#statement = this.taken;
  }

  /** Reads the next token again up to its first hyphen, where that is a minus: `t-1`. */
  splitAtHyphen(): void {
    const { kind, text } = this.peek();
    if (kind === "name" && text.includes("-")) this.#readAgainAs(text.split("-")[0]);
  }

  /** Reads the next token again up to the end of its argument: pracmln's constants may be `ja!_` or `0.5l.`. */
  widenToArgument(): void {
    const { kind, offset, end } = this.peek();
    if ((kind !== "name" && kind !== "number") || /[,)]/.test(this.source.text[end])) return;
    ARGUMENT.lastIndex = offset;
    const text = ARGUMENT.exec(this.source.text)?.[0] ?? "";
    if (offset + text.length > end) this.#readAgainAs(text);
  }

  #readAgainAs(text: string): void {
    const token = this.peek();
    this.#offset = token.offset + text.length;
    const kind = Number.isNaN(Number(text)) ? "name" : "number";
    this.#ahead.splice(0, Infinity, { ...token, kind, text, end: this.#offset });
  }

  /** Whether the token at this distance is the given symbol. */
  is(symbol: string, distance = 0): boolean {
    const token = this.peek(distance);
    return token.kind === "symbol" && token.text === symbol;
  }

  accept(symbol: string): boolean {
    if (!this.is(symbol)) return false;
    this.next();
    return true;
  }

  /** Accepts a symbol unless it starts a new line. */
  acceptOnLine(symbol: string): boolean {
    return !this.peek().startsLine && this.accept(symbol);
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) throw this.expected(`"${symbol}"`);
  }

  /** Takes a name. `what` says in the error what it should have named. */
  expectName(what: string): Token {
    if (this.peek().kind !== "name") throw this.expected(what);
    return this.next();
  }

  /** Reads a part of a formula that lies one level deeper. */
  nested<T>(parse: () => T): T {
    if (++this.#depth > LIMITS.nesting) {
      const message = `this formula is nested deeper than the limit of ${LIMITS.nesting} levels`;
      throw new UnsupportedError(`${message}; split it into several`, this.peek());
    }
    const part = parse();
    this.#depth--;
    return part;
  }

  /** Items between commas, up to and including the closing symbol. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.accept(close)) return items;
    do items.push(item());
    while (this.accept(","));
    if (!this.accept(close)) throw this.expected(`"," or "${close}"`);
    return items;
  }

  /** An error at the next token, or at the end of this line if the line is unfinished. */
  expected(what: string): InputError {
    const token = this.peek();
    const typed = this.source.text.slice(token.offset, Math.min(token.end, token.offset + 40));
    const found = token.kind === "end" ? "the end of the text" : `"${typed}"`;
    if (!token.startsLine || this.taken === this.#statement) {
      return new InputError(`expected ${what}, but found ${found}`, token);
    }
    const at = { source: this.source, offset: this.taken };
    return new InputError(`expected ${what} after this, but found ${found}`, at);
  }

  #read(): Token {
    const startsLine = this.#skipSpace();
    const offset = this.#offset;
    const token = (kind: Token["kind"], typed: string, text = typed): Token => {
      this.#offset += typed.length;
      return { source: this.source, offset, end: this.#offset, kind, text, startsLine };
    };
    if (offset >= this.source.text.length) return { ...token("end", ""), startsLine: true };

    const first = this.source.text[offset];
    if ("(),^".includes(first)) return token("symbol", first);
    const number = first <= "9" ? this.#match(NUMBER) : "";
    const name = /[^\w\x80-\uffff]/.test(first) ? "" : this.#match(PLAIN_NAME) || this.#match(NAME);
    // "2nd" is a name, but "2P(x)" at the start of a line is a weight and an atom.
    if (number && (startsLine || number.length >= name.length || /[.]/.test(number))) {
      return token("number", number, number.replace("−", "-"));
    }
    if (name) return token("name", name);
    const quoted = this.#match(STRING);
    if (quoted) return token("string", quoted, quoted.slice(1, -1).replace(/\\(["\\])/g, "$1"));
    const symbol = this.#match(SYMBOL);
    if (symbol === '"') throw this.#unclosed("quotation mark");
    if (symbol === "∃") return token("name", symbol, "EXIST");
    if (symbol === "∀") return token("name", symbol, "FORALL");
    return token("symbol", symbol, SPELLINGS.get(symbol));
  }

  /** Skips white space and comments, and tells whether a new line began. */
  #skipSpace(): boolean {
    const { text } = this.source;
    const start = this.#offset;
    for (;;) {
      // No white space or comment starts with one of these.
      const next = text[this.#offset];
      if (this.#offset === start && next > " " && next <= "~" && next !== "/") return start === 0;
      const space = this.#match(SPACE);
      if (space) this.#offset += space.length;
      else if (text.startsWith("/*", this.#offset)) {
        const close = text.indexOf("*/", this.#offset + 2);
        if (close < 0) throw this.#unclosed("comment");
        this.#offset = close + 2;
      } else return start === 0 || text.slice(start, this.#offset).includes("\n");
    }
  }

  #match(pattern: RegExp): string {
    pattern.lastIndex = this.#offset;
    return pattern.exec(this.source.text)?.[0] ?? "";
  }

  #unclosed(what: string): InputError {
    const at = { source: this.source, offset: this.#offset };
    return new InputError(`this ${what} is never closed`, at);
  }
}

/** A name, number or string where only a constant can stand. */
export function parseConstant(tokens: Tokens): string {
  const sign = tokens.is("-") && tokens.peek(1).kind === "number" ? tokens.next().text : "";
  const { kind } = tokens.peek();
  if (kind === "symbol" || kind === "end") throw tokens.expected("a constant");
  return sign + tokens.next().text;
}
