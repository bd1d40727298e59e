// Cuts a SQL script into statements of tokens. Comments, client commands and the data of COPY are passed over.
import { InputError, type Place } from '../../core/errors.ts';

export interface Token {
  /** A `word` is a keyword or a bare name, and a `name` was in quotes. */
  readonly kind: 'word' | 'name' | 'text' | 'number' | 'sign';
  /** Without quotes and escapes. */
  readonly value: string;
  readonly place: Place;
  /** Whether white space stands before it. */
  readonly spaced?: boolean;
}

const MYSQL_SIGNS = /\btable\s+(?:if\s+not\s+exists\s+)?`|\)\s*engine\s*=|\bauto_increment\b/i;
const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', '%': '\\%', _: '\\_' };

const BLANK = /\s+|--.*|#(?![>#-]).*|##.*|\\[a-z].*/y;
const DELIMITER = /delimiter[ \t]+(\S+)/iy;
const BATCH_END = /go[ \t]*$/imy;
const DOLLAR_QUOTE = /\$(?:[a-z_]\w*)?\$/iy;
const TEXT_PREFIX = /(?:[en]|_[a-z\d]+)(?=')/iy;
const BRACKETED_NAME = /\[[\p{L}_][^\]\n'",]*\]/uy;
const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?(?![\p{L}_])/iuy;
const WORD = /[\p{L}\p{N}_][\p{L}\p{N}\p{M}_$]*/uy;
const SIGN = /::|<=>|<>|!=|<=|>=|\|\||&&|->>?|!?~~?\*?|./suy;
/** Statements that hold rows, which can be most of a dump. */
const DATA_STATEMENTS = new Set(['insert', 'replace']);

export function looksLikeMysql(text: string): boolean {
  return MYSQL_SIGNS.test(text);
}

const isWord = (token: Token | undefined, word: string): boolean =>
  token?.kind === 'word' && token.value.toLowerCase() === word;

class Scanner {
  readonly #text: string;
  readonly #file: string;
  readonly #mysql: boolean;
  #at = 0;
  #delimiter = ';';
  #line = 1;
  #lineStart = 0;
  #lineEnd: number;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
    this.#mysql = looksLikeMysql(text);
    this.#lineEnd = text.indexOf('\n');
  }

  *statements(): Generator<Token[]> {
    let tokens: Token[] = [];
    while (this.#skipBlanks()) {
      const delimiter = tokens.length === 0 && this.#take(DELIMITER);
      if (delimiter) this.#delimiter = delimiter[1];
      else if (this.#takeEnd()) {
        if (isWord(tokens[0], 'copy') && tokens.some((token) => isWord(token, 'stdin'))) this.#skipCopyData();
        if (tokens.length > 0) yield tokens;
        tokens = [];
      } else {
        const spaced = /\s/.test(this.#text.charAt(this.#at - 1));
        const token = { ...this.#token(tokens.at(-1)), spaced };
        if (tokens.length !== 1 || !DATA_STATEMENTS.has(tokens[0].value.toLowerCase())) tokens.push(token);
      }
    }
    if (tokens.length > 0) yield tokens;
  }

  #place(): Place {
    while (this.#lineEnd >= 0 && this.#lineEnd < this.#at) {
      this.#line++;
      this.#lineStart = this.#lineEnd + 1;
      this.#lineEnd = this.#text.indexOf('\n', this.#lineStart);
    }
    return { file: this.#file, line: this.#line, column: this.#at - this.#lineStart + 1 };
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.#text);
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  #takeEnd(): boolean {
    if (this.#text[this.#at - 1] === '\n' && this.#take(BATCH_END)) return true;
    if (!this.#text.startsWith(this.#delimiter, this.#at)) return false;
    this.#at += this.#delimiter.length;
    return true;
  }

  /** The text up to `end`, which is passed too. */
  #through(end: string, what: string, place: Place): string {
    const found = this.#text.indexOf(end, this.#at);
    if (found < 0) throw new InputError(`this ${what} never ends; expected a closing ${end}`, place);
    const text = this.#text.slice(this.#at, found);
    this.#at = found + end.length;
    return text;
  }

  /** Whether anything is left. */
  #skipBlanks(): boolean {
    for (;;) {
      if (this.#text.startsWith('/*', this.#at)) this.#through('*/', 'comment', this.#place());
      else if (!this.#take(BLANK)) return this.#at < this.#text.length;
    }
  }

  #skipCopyData(): void {
    const end = this.#text.indexOf('\n\\.', this.#at);
    this.#at = end < 0 ? this.#text.length : end + 3;
  }

  #quoted(backslashes: boolean, place: Place): string {
    const text = this.#text;
    const quote = text[this.#at++];
    let value = '';
    while (this.#at < text.length) {
      const character = text[this.#at++];
      if (character === '\\' && backslashes) value += ESCAPES[text[this.#at++]] ?? text[this.#at - 1];
      else if (character !== quote) value += character;
      else if (text[this.#at] === quote) value += text[this.#at++];
      else return value;
    }
    throw new InputError(`this quote never ends; expected a closing ${quote}`, place);
  }

  #token(previous: Token | undefined): Token {
    const place = this.#place();
    const prefix = this.#take(TEXT_PREFIX)?.[0].toLowerCase();
    const first = this.#text[this.#at];
    // A COMMENT on a column is MySQL's syntax, whatever the rest of the file is.
    const backslashes = this.#mysql || isWord(previous, 'comment');
    if (first === "'") return { kind: 'text', value: this.#quoted(backslashes || prefix === 'e', place), place };
    if (first === '"' || first === '`') {
      return { kind: 'name', value: this.#quoted(backslashes && first === '"', place), place };
    }
    const dollars = this.#mysql ? null : this.#take(DOLLAR_QUOTE);
    if (dollars) return { kind: 'text', value: this.#through(dollars[0], 'quote', place), place };
    const bracketed = isWord(previous, 'array') ? null : this.#take(BRACKETED_NAME);
    if (bracketed) return { kind: 'name', value: bracketed[0].slice(1, -1), place };
    const number = this.#take(NUMBER);
    if (number) return { kind: 'number', value: number[0], place };
    const start = this.#at;
    const word = this.#take(WORD)?.[0].split(this.#delimiter)[0];
    if (!word) return { kind: 'sign', value: this.#take(SIGN)?.[0] ?? '', place };
    this.#at = start + word.length;
    return { kind: 'word', value: word, place };
  }
}

export function statementsOf(text: string, file: string): Iterable<Token[]> {
  return new Scanner(text, file).statements();
}
