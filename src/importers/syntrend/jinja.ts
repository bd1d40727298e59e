// Parses a Jinja expression. From loosest to tightest:
//   a if c else b | or | and | not | comparisons, in | + - | ~ | * / // % | ** | filters, tests | sign | members, calls
import { InputError, show } from '../../core/errors.ts';

/** Bounds the depth of the tree too, which a long chain of operators adds to. */
const MAX_TOKENS = 2000;
const MAX_DEPTH = 50;

export interface Arguments {
  readonly positional: readonly Jinja[];
  readonly named: ReadonlyMap<string, Jinja>;
}

export type Jinja =
  | { readonly kind: 'literal'; readonly value: string | number | bigint | boolean | null }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'list'; readonly items: readonly Jinja[] }
  | { readonly kind: 'dict'; readonly entries: readonly (readonly [Jinja, Jinja])[] }
  | { readonly kind: 'member'; readonly object: Jinja; readonly key: Jinja }
  | { readonly kind: 'slice'; readonly object: Jinja; readonly bounds: readonly (Jinja | undefined)[] }
  | { readonly kind: 'call'; readonly callee: Jinja; readonly args: Arguments }
  | { readonly kind: 'filter' | 'test'; readonly name: string; readonly value: Jinja; readonly args: Arguments }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Jinja }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Jinja; readonly right: Jinja }
  | { readonly kind: 'conditional'; readonly test: Jinja; readonly yes: Jinja; readonly no: Jinja };

interface Token {
  readonly kind: 'number' | 'text' | 'word' | 'sign' | 'end';
  readonly text: string;
  readonly offset: number;
}

const TOKEN =
  /\s*(?:(?<number>0[xob][\da-f_]+|(?<!\.)\d[\d_]*(?:\.\d[\d_]*)?(?:e[-+]?\d+)?|\d+)|(?<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|(?<word>[\p{L}_][\p{L}\p{N}_]*)|(?<sign>\*\*|\/\/|[=!<>]=|\S))/gisuy;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', '\\': '\\', '"': '"', "'": "'" };
const CONSTANTS = new Map(
  Object.entries({ true: true, True: true, false: false, False: false, none: null, None: null }),
);
const KEYWORDS = ['if', 'else', 'and', 'or', 'not', 'in', 'is'];
const COMPARISONS = ['==', '!=', '<', '<=', '>', '>=', 'in'];
const ARITHMETIC_LEVELS = [['+', '-'], ['~'], ['*', '/', '//', '%'], ['**']];

const NO_ARGUMENTS: Arguments = { positional: [], named: new Map() };

function tokensOf(source: string): Token[] {
  const tokens: Token[] = [];
  for (const match of source.matchAll(TOKEN)) {
    const [kind, text] = Object.entries(match.groups ?? {}).find(([, found]) => found) as [Token['kind'], string];
    if (tokens.push({ kind, text, offset: match.index + match[0].length - text.length }) > MAX_TOKENS) {
      throw new InputError(`an expression may have ${MAX_TOKENS} names, values and signs`);
    }
  }
  return [...tokens, { kind: 'end', text: '', offset: source.length }];
}

function unquoted(text: string): string {
  return text
    .slice(1, -1)
    .replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)/gs, (whole, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? whole),
    );
}

const not = (operand: Jinja): Jinja => ({ kind: 'unary', operator: 'not', operand });

class Parser {
  readonly #source: string;
  readonly #tokens: Token[];
  #at = 0;
  #depth = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokensOf(source);
  }

  whole(): Jinja {
    const node = this.#expression();
    return this.#next.kind === 'end' ? node : this.#fail('an operator or the end');
  }

  get #next(): Token {
    return this.#tokens[this.#at];
  }

  #fail(expected: string): never {
    const { kind, text, offset } = this.#next;
    const found = kind === 'end' ? 'the end' : `${show(text)} at character ${offset + 1}`;
    throw new InputError(`cannot read the expression ${show(this.#source)}: expected ${expected}, found ${found}`);
  }

  #take(...texts: string[]): string | undefined {
    return texts.includes(this.#next.text) ? this.#tokens[this.#at++].text : undefined;
  }

  #expect(text: string): void {
    if (!this.#take(text)) this.#fail(show(text));
  }

  #word(): string {
    return this.#next.kind === 'word' ? this.#tokens[this.#at++].text : this.#fail('a name');
  }

  #expression(): Jinja {
    if (++this.#depth > MAX_DEPTH) throw new InputError(`an expression may nest ${MAX_DEPTH} deep`);
    const or = (): Jinja => this.#chain(['or'], () => this.#chain(['and'], () => this.#negation()));
    let node = or();
    while (this.#take('if')) {
      const test = or();
      const no: Jinja = this.#take('else') ? this.#expression() : { kind: 'literal', value: null };
      node = { kind: 'conditional', test, yes: node, no };
    }
    this.#depth--;
    return node;
  }

  /** Operators of one level, which all group from the left. */
  #chain(operators: readonly string[], operand: () => Jinja): Jinja {
    let left = operand();
    for (let operator = this.#take(...operators); operator; operator = this.#take(...operators)) {
      left = { kind: 'binary', operator, left, right: operand() };
    }
    return left;
  }

  #negation(): Jinja {
    return this.#take('not') ? not(this.#negation()) : this.#comparison();
  }

  /** `a < b < c` means `a < b and b < c`. */
  #comparison(): Jinja {
    let left = this.#arithmetic(0);
    let result: Jinja | undefined;
    for (;;) {
      const negated = this.#next.text === 'not' && this.#tokens[this.#at + 1].text === 'in' && this.#take('not');
      const operator = this.#take(...COMPARISONS);
      if (!operator) return result ?? left;
      const right = this.#arithmetic(0);
      const compared: Jinja = { kind: 'binary', operator, left, right };
      const link = negated ? not(compared) : compared;
      result = result ? { kind: 'binary', operator: 'and', left: result, right: link } : link;
      left = right;
    }
  }

  #arithmetic(level: number): Jinja {
    const operators = ARITHMETIC_LEVELS[level];
    return operators ? this.#chain(operators, () => this.#arithmetic(level + 1)) : this.#filtered();
  }

  #filtered(): Jinja {
    let value = this.#signed();
    for (let sign = this.#take('|', 'is'); sign; sign = this.#take('|', 'is')) {
      const negated = sign === 'is' && this.#take('not');
      const name = this.#word();
      let args = this.#take('(') ? this.#arguments() : NO_ARGUMENTS;
      const { kind, text } = this.#next;
      // A test may take one argument without brackets: `n is divisibleby 3`.
      const startsValue = kind === 'sign' ? '[{'.includes(text) : kind !== 'end' && !KEYWORDS.includes(text);
      if (sign === 'is' && args === NO_ARGUMENTS && startsValue) args = { ...args, positional: [this.#signed()] };
      value = { kind: sign === 'is' ? 'test' : 'filter', name, value, args };
      if (negated) value = not(value);
    }
    return value;
  }

  #signed(): Jinja {
    const operator = this.#take('-', '+');
    if (operator) return { kind: 'unary', operator, operand: this.#signed() };
    let node = this.#primary();
    for (let sign = this.#take('.', '[', '('); sign; sign = this.#take('.', '[', '(')) {
      if (sign === '(') node = { kind: 'call', callee: node, args: this.#arguments() };
      else if (sign === '[') node = this.#subscript(node);
      else {
        const key: Jinja = this.#next.kind === 'number' ? this.#primary() : { kind: 'literal', value: this.#word() };
        node = { kind: 'member', object: node, key };
      }
    }
    return node;
  }

  #subscript(object: Jinja): Jinja {
    const bound = (): Jinja | undefined => ([':', ']'].includes(this.#next.text) ? undefined : this.#expression());
    const bounds = [bound()];
    while (bounds.length < 3 && this.#take(':')) bounds.push(bound());
    const node: Jinja =
      bounds.length > 1
        ? { kind: 'slice', object, bounds }
        : { kind: 'member', object, key: bounds[0] ?? this.#fail('a value') };
    this.#expect(']');
    return node;
  }

  #separated<Item>(closer: string, item: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.#take(closer)) {
      items.push(item());
      if (!this.#take(',') && this.#next.text !== closer) this.#fail(`"," or ${show(closer)}`);
    }
    return items;
  }

  #arguments(): Arguments {
    const positional: Jinja[] = [];
    const named = new Map<string, Jinja>();
    this.#separated(')', () => {
      if (this.#tokens[this.#at + 1]?.text !== '=') return positional.push(this.#expression());
      const name = this.#word();
      this.#expect('=');
      return named.set(name, this.#expression());
    });
    return { positional, named };
  }

  #primary(): Jinja {
    if (this.#take('[')) return { kind: 'list', items: this.#separated(']', () => this.#expression()) };
    if (this.#take('(')) {
      const items = this.#separated(')', () => this.#expression());
      return items.length === 1 && this.#tokens[this.#at - 2].text !== ',' ? items[0] : { kind: 'list', items };
    }
    if (this.#take('{')) {
      const entry = (): [Jinja, Jinja] => {
        const key = this.#expression();
        this.#expect(':');
        return [key, this.#expression()];
      };
      return { kind: 'dict', entries: this.#separated('}', entry) };
    }
    const { kind, text } = this.#next;
    const digits = text.replaceAll('_', '');
    const unreadable = kind === 'number' && !Number.isFinite(Number(digits));
    if (kind === 'sign' || kind === 'end' || unreadable || KEYWORDS.includes(text)) this.#fail('a value');
    this.#at++;
    if (kind === 'word') {
      const value = CONSTANTS.get(text);
      return value === undefined ? { kind: 'name', name: text } : { kind: 'literal', value };
    }
    if (kind === 'number') {
      const wide = /^\d{16,19}$/.test(digits) && !Number.isSafeInteger(Number(digits));
      return { kind: 'literal', value: wide ? BigInt(digits) : Number(digits) };
    }
    let value = unquoted(text);
    while (this.#next.kind === 'text') value += unquoted(this.#tokens[this.#at++].text);
    return { kind: 'literal', value };
  }
}

/** Throws an InputError without a place. Braces around the whole expression are allowed. */
export function parseJinja(source: string): Jinja {
  return new Parser(/^\s*\{\{(.*)\}\}\s*$/s.exec(source)?.[1] ?? source).whole();
}
