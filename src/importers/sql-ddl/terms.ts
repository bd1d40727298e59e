// Parses SQL expressions, in the spellings that people and dumps use.
import { InputError } from '../../core/errors.ts';
import { type Constant, callOf, type Term } from '../relational/terms.ts';
import type { Cursor } from './cursor.ts';
import { readTypeName, type TypeName } from './type-names.ts';

const MAX_DEPTH = 50;
const COMPARISONS = ['=', '<>', '!=', '<=', '>=', '<', '>'];
const MATCHES = ['like', 'ilike', 'similar to', 'regexp', 'rlike', '~~*', '~~', '~*', '~'];
const CLOCKS = ['current_date', 'current_timestamp', 'localtimestamp', 'sysdate'];
// biome-ignore format: one line per family
const SPELLINGS = new Map(Object.entries({
  '!=': '<>', mod: '%',
  '~~': 'like', '~~*': 'ilike', regexp: '~', rlike: '~', regexp_like: '~',
  char_length: 'length', character_length: 'length', octet_length: 'length', len: 'length',
  cardinality: 'length', array_length: 'length',
  btrim: 'trim', lcase: 'lower', ucase: 'upper', ifnull: 'coalesce', nvl: 'coalesce', ceiling: 'ceil',
  current_timestamp: 'now', localtimestamp: 'now', sysdate: 'now', getdate: 'now', curdate: 'current_date',
}));
const NUMBER_TYPE = /^((small|big)?int(eger|\d)?|numeric|decimal|real|double precision|float\d?)$/;

const constant = (value: Constant): Term => ({ kind: 'constant', value });
const apply = (name: string, ...args: Term[]): Term => callOf(SPELLINGS.get(name) ?? name, ...args);

function numberOf(text: string): Term {
  return constant(/^-?\d+$/.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text));
}

/** Dumps cast nearly everything, mostly to the type that it has already. */
function cast(term: Term, { name, dimensions }: TypeName): Term {
  if (term.kind !== 'constant') return name === 'date' && dimensions === 0 ? apply('date', term) : term;
  const { value } = term;
  if (typeof value !== 'string') return term;
  if (dimensions > 0) {
    const items = value.slice(1, -1).match(/"[^"]*"|[^,]+/g) ?? [];
    const single = { name, args: [], unsigned: false, dimensions: 0, place: { file: '' } };
    return apply('array', ...items.map((item) => cast(constant(item.trim().replaceAll('"', '')), single)));
  }
  if (name === 'interval') return apply('interval', term);
  return NUMBER_TYPE.test(name) ? numberOf(value) : term;
}

class Parser {
  readonly #cursor: Cursor;
  readonly #depth: number;

  constructor(cursor: Cursor, depth: number) {
    if (depth > MAX_DEPTH) throw new InputError(`it is nested more than ${MAX_DEPTH} deep`, cursor.place);
    this.#cursor = cursor;
    this.#depth = depth;
  }

  whole(): Term {
    const term = this.#either();
    return this.#cursor.done ? term : this.#cursor.fail('an operator');
  }

  #inner(cursor = this.#cursor): Parser {
    return new Parser(cursor, this.#depth + 1);
  }

  #list(opener = '('): Term[] {
    const items = this.#cursor.group(opener).split();
    return items.map((item) => this.#inner(item).whole());
  }

  #joined(word: string, operand: () => Term): Term {
    const terms = [operand()];
    while (this.#cursor.take(word)) terms.push(operand());
    return terms.length === 1 ? terms[0] : { kind: 'call', name: word, args: terms };
  }

  #chain(operators: string[], operand: () => Term): Term {
    let term = operand();
    for (let length = 0; this.#cursor.sees(...operators); length++) {
      if (length > MAX_DEPTH) this.#cursor.fail(`at most ${MAX_DEPTH} operators in a row`);
      term = apply(this.#cursor.next().value.toLowerCase(), term, operand());
    }
    return term;
  }

  #either(): Term {
    return this.#joined('or', () => this.#joined('and', () => this.#negation()));
  }

  #negation(): Term {
    if (this.#cursor.take('not')) return apply('not', this.#inner().#negation());
    const term = this.#comparison();
    if (!this.#cursor.take('is')) return term;
    const negated = Boolean(this.#cursor.take('not'));
    if (this.#cursor.take('distinct from')) {
      const same = apply('same', term, this.#sum());
      return negated ? same : apply('not', same);
    }
    const test = this.#cursor.take('null') ? apply('is null', term) : apply('same', term, this.#primary());
    return negated ? apply('not', test) : test;
  }

  #comparison(): Term {
    const cursor = this.#cursor;
    const left = this.#sum();
    const operator = cursor.take(...COMPARISONS);
    const quantifier = operator && cursor.take('any', 'some', 'all');
    if (operator && quantifier) {
      const [list] = this.#list();
      if (list?.kind !== 'call' || list.name !== 'array') return cursor.fail('a list of values before this');
      if (operator === '=' && quantifier !== 'all') return apply('in', left, ...list.args);
      return apply(quantifier === 'all' ? 'and' : 'or', ...list.args.map((item) => apply(operator, left, item)));
    }
    if (operator) return apply(operator, left, this.#sum());
    const unlike = cursor.take('!~~*', '!~~', '!~*', '!~');
    if (unlike) return apply('not', apply(unlike.slice(1), left, this.#sum()));
    const negated = cursor.take('not');
    const test = this.#test(left);
    return negated ? apply('not', test ?? cursor.fail('IN, BETWEEN or LIKE')) : (test ?? left);
  }

  #test(left: Term): Term | undefined {
    const cursor = this.#cursor;
    if (cursor.take('in')) return apply('in', left, ...this.#list());
    const match = cursor.take(...MATCHES);
    if (match) return apply(match, left, this.#sum());
    if (!cursor.take('between')) return undefined;
    const least = this.#sum();
    cursor.expect('and');
    return apply('and', apply('>=', left, least), apply('<=', left, this.#sum()));
  }

  #sum(): Term {
    return this.#chain(['+', '-', '||'], () => this.#chain(['*', '/', '%', 'mod'], () => this.#signed()));
  }

  #signed(): Term {
    const sign = this.#cursor.take('-', '+');
    let term = sign ? this.#inner().#signed() : this.#primary();
    while (this.#cursor.take('::')) term = cast(term, readTypeName(this.#cursor));
    if (sign !== '-') return term;
    const value = term.kind === 'constant' ? term.value : undefined;
    return typeof value === 'number' || typeof value === 'bigint' ? constant(-value) : apply('-', constant(0), term);
  }

  #case(): Term {
    const cursor = this.#cursor;
    const subject = cursor.sees('when') ? undefined : this.#either();
    const branches: [Term, Term][] = [];
    while (cursor.take('when')) {
      const test = this.#either();
      cursor.expect('then');
      branches.push([subject ? apply('=', subject, test) : test, this.#either()]);
    }
    const otherwise = cursor.take('else') ? this.#either() : constant(null);
    cursor.expect('end');
    return branches.reduceRight((rest, [test, value]) => apply('if', test, value, rest), otherwise);
  }

  #primary(): Term {
    const cursor = this.#cursor;
    if (cursor.sees('(')) return this.#inner(cursor.group()).whole();
    if (cursor.sees('array [') && cursor.next()) return apply('array', ...this.#list('['));
    if (cursor.take('case')) return this.#inner().#case();
    if (cursor.sees('cast (') && cursor.next()) {
      const inside = cursor.group();
      const term = this.#inner(inside).#either();
      inside.expect('as');
      return cast(term, readTypeName(inside));
    }
    const keyword = cursor.take('null', 'true', 'false', ...CLOCKS);
    if (keyword && !CLOCKS.includes(keyword)) return constant(keyword === 'null' ? null : keyword === 'true');
    if (keyword && cursor.sees('(')) cursor.skip();
    if (keyword) return apply(keyword);
    // These only say where trim() cuts, and it cuts at both ends anyway.
    cursor.take('both from');
    if (cursor.sees('interval') && /^(year|month|week|day|hour|minute|second)$/i.test(cursor.peek(2)?.value ?? '')) {
      cursor.next();
      return apply('interval', constant(`${cursor.next().value} ${cursor.next().value}`));
    }
    if (cursor.sees('date', 'time', 'timestamp', 'interval') && cursor.peek(1)?.kind === 'text') {
      const type = readTypeName(cursor);
      return cast(constant(cursor.next().value), type);
    }
    const kind = cursor.peek()?.kind;
    if (kind === 'text') return constant(cursor.next().value);
    if (kind === 'number') return numberOf(cursor.next().value);
    const [name] = cursor.path('a value').slice(-1);
    return cursor.sees('(') ? apply(name.toLowerCase(), ...this.#list()) : { kind: 'column', name };
  }
}

/** Reads all that is left. Throws an InputError for what it does not know. */
export function readTerm(cursor: Cursor): Term {
  return new Parser(cursor, 0).whole();
}
