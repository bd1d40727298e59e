import { InputError, type Place, show } from '../../core/errors.ts';
import type { Token } from './tokens.ts';

const CLOSERS: Readonly<Record<string, string | undefined>> = { '(': ')', '[': ']' };

/** Reads a run of tokens. A phrase is lower-case keywords and signs with spaces between, such as `not null`. */
export class Cursor {
  readonly #tokens: readonly Token[];
  /** Where problems are reported once no token is left. */
  readonly #end: Place;
  #at = 0;

  constructor(tokens: readonly Token[], end: Place) {
    this.#tokens = tokens;
    this.#end = tokens.at(-1)?.place ?? end;
  }

  get done(): boolean {
    return this.#at >= this.#tokens.length;
  }

  get place(): Place {
    return this.peek()?.place ?? this.#end;
  }

  peek(ahead = 0): Token | undefined {
    return this.#tokens[this.#at + ahead];
  }

  /** A cursor over what is left, which moves on its own. */
  fork(): Cursor {
    return new Cursor(this.#tokens.slice(this.#at), this.#end);
  }

  fail(expected: string): never {
    const found = this.done ? 'nothing more' : show(this.peek()?.value);
    throw new InputError(`expected ${expected}, found ${found}`, this.place);
  }

  next(expected = 'more'): Token {
    return this.done ? this.fail(expected) : this.#tokens[this.#at++];
  }

  /** The first of these phrases that comes next. */
  sees(...phrases: string[]): string | undefined {
    return phrases.find((phrase) =>
      phrase.split(' ').every((part, ahead) => {
        const token = this.peek(ahead);
        return (token?.kind === 'word' || token?.kind === 'sign') && token.value.toLowerCase() === part;
      }),
    );
  }

  take(...phrases: string[]): string | undefined {
    const phrase = this.sees(...phrases);
    if (phrase) this.#at += phrase.split(' ').length;
    return phrase;
  }

  expect(phrase: string): void {
    if (!this.take(phrase)) this.fail(`"${phrase.toUpperCase()}"`);
  }

  name(expected: string): string {
    const kind = this.peek()?.kind;
    return kind === 'word' || kind === 'name' || kind === 'text' ? this.next().value : this.fail(expected);
  }

  /** The parts of a name such as `shop.orders`. */
  path(expected: string): string[] {
    const parts = [this.name(expected)];
    while (this.take('.')) parts.push(this.name(expected));
    return parts;
  }

  /** What stands between the next bracket and its partner. */
  group(opener = '('): Cursor {
    const { place } = this;
    this.expect(opener);
    const start = this.#at;
    for (let depth = 1; depth > 0; ) {
      if (this.done) throw new InputError(`this "${opener}" is never closed; expected "${CLOSERS[opener]}"`, place);
      const { kind, value } = this.next();
      if (kind === 'sign') depth += Number(value === opener) - Number(value === CLOSERS[opener]);
    }
    return new Cursor(this.#tokens.slice(start, this.#at - 1), place);
  }

  /** Passes one token, or a whole bracket. */
  skip(): void {
    const opener = this.sees('(', '[');
    if (opener) this.group(opener);
    else this.next();
  }

  /** Passes everything up to and including one of the phrases, outside brackets. */
  seek(...phrases: string[]): string | undefined {
    while (!this.done && !this.sees(...phrases)) this.skip();
    return this.take(...phrases);
  }

  /** All that is left, cut at the commas outside brackets. Those of a type such as `map<a, b>` do not count. */
  split(): Cursor[] {
    const parts: Cursor[] = [];
    while (!this.done) {
      const start = this.#at;
      for (let angles = 0; !this.done && (angles > 0 || !this.sees(',')); this.skip()) {
        if (this.sees('array <', 'map <', 'struct <')) angles++;
        else if (angles > 0 && this.sees('>')) angles--;
      }
      if (this.#at > start) parts.push(new Cursor(this.#tokens.slice(start, this.#at), this.#end));
      this.take(',');
    }
    return parts;
  }

  /** What is left, written out for a message. */
  toString(): string {
    const tokens = this.#tokens.slice(this.#at);
    const spelled = ({ kind, value, spaced }: Token, position: number): string => {
      const gap = position > 0 && spaced ? ' ' : '';
      return gap + (kind === 'text' ? `'${value}'` : value);
    };
    return tokens.map(spelled).join('');
  }
}
