// A condition of SQL as a native expression, with SQL's third truth value. Times are epoch milliseconds within it.

import { InputError, show } from '../../core/errors.ts';
import { DAY_MS } from '../../core/units.ts';
import { call, Expr, expr, literal } from '../expr.ts';
import { isTime, shown, valueOfKind } from './domains.ts';
import type { Column, Domain, Pattern } from './model.ts';
import { type Call, callOf, isCall, OPPOSITES, type Term } from './terms.ts';
import { patternOf } from './texts.ts';

interface Operand {
  /** It binds tighter than any operator. */
  readonly value: Expr;
  readonly kind: Domain['kind'];
  readonly whole?: boolean;
  /** The values that make it null if they are. */
  readonly nulls: readonly Expr[];
}

const MAX_LENGTH = 20_000;
const MATCHES = ['like', 'ilike', 'similar to', '~', '~*'];
const PREDICATES = ['and', 'or', 'not', 'in', 'is null', 'same', ...MATCHES];
export const CLOCKS = ['now', 'current_date'];
/** The start of the run, which is not after the time at which its rows are loaded. */
const START = expr`($time - round($elapsed * 1000))`;
// biome-ignore format: a table
const UNITS: readonly (readonly [RegExp, string, number])[] = [
  [/^y/, 'y', 365 * DAY_MS], [/^mon/, 'mo', 30 * DAY_MS], [/^w/, 'w', 7 * DAY_MS], [/^d/, 'd', DAY_MS],
  [/^h/, 'h', 3_600_000], [/^min/, 'm', 60_000], [/^s/, 's', 1000],
];
const FUNCTIONS = new Map<string, Domain['kind']>([
  ...['lower', 'upper', 'trim'].map((name) => [name, 'text'] as const),
  ...['length', 'abs', 'round', 'floor', 'ceil', 'sign', 'year', 'month'].map((name) => [name, 'number'] as const),
]);
const POSIX_CLASSES = new Map(
  Object.entries({
    alpha: 'A-Za-z',
    digit: '0-9',
    alnum: 'A-Za-z0-9',
    upper: 'A-Z',
    lower: 'a-z',
    space: ' ',
    xdigit: '0-9A-Fa-f',
  }),
);

function refuse(what: string): never {
  throw new InputError(`${what} is not understood`);
}

/** The pattern of LIKE, SIMILAR TO or a regular expression. */
export function patternIn({ name, args: [, written] }: Call): Pattern {
  if (written.kind !== 'constant' || typeof written.value !== 'string') return refuse('a pattern that is no constant');
  const text = written.value.replace(/\[:(\w+):\]/g, (found, known) => POSIX_CLASSES.get(known) ?? refuse(found));
  const caseless = name === 'ilike' || name === '~*' ? '(?i)' : '';
  if (name.startsWith('~')) {
    if (/\(\?[^:]|\\[1-9bBmMyYAZ]/.test(text)) refuse(`the lookaround, flag or backreference in ${show(text)}`);
    return { ...patternOf(text, true), test: caseless + text };
  }
  const special = name === 'similar to' ? /\\.|\[[^\]]*\]|[%_.^$]/g : /\\.|[%_.*+?^${}()|[\]]/g;
  const spelled = (any: string): string =>
    text.replace(special, (found) => {
      if (found === '%' || found === '_') return found === '%' ? `${any}*` : any;
      if (found.length === 1) return `\\${found}`;
      return /^\\[%_]/.test(found) ? found[1] : found;
    });
  return { test: `${caseless}^(?:${spelled('.')})$`, sample: spelled('[a-z]') };
}

function intervalOf({ args: [written] }: Call): { amount: number; unit: string; ms: number } {
  const text = written.kind === 'constant' ? String(written.value).trim().toLowerCase() : '';
  const clock = valueOfKind('time', text);
  if (typeof clock === 'number') return { amount: clock, unit: 'ms', ms: clock };
  const [, amount, word = ''] = /^(-?\d+) *([a-z]+)$/.exec(text) ?? [];
  const [, unit, ms] = UNITS.find(([pattern]) => pattern.test(word)) ?? refuse(`the interval ${show(text)}`);
  return { amount: Number(amount), unit, ms: Number(amount) * ms };
}

function joined(operator: '&&' | '||', tests: readonly Expr[]): Expr {
  return tests.length === 1 ? tests[0] : new Expr(`(${tests.map(({ text }) => text).join(` ${operator} `)})`);
}

/** Whether any of the values is null, or else whether none is. */
function nullTest(values: readonly Expr[], isNull: boolean): Expr {
  const tests = [...new Set(values.map(({ text }) => text))].map(
    (text) => new Expr(`${text} ${isNull ? '==' : '!='} null`),
  );
  return tests.length === 0 ? literal(!isNull) : joined(isNull ? '||' : '&&', tests);
}

function orNull({ value, nulls }: Operand): Expr {
  return nulls.length === 0 ? value : call('when', nullTest(nulls, false), value);
}

/** Each method throws an InputError, without a place, for a term that it cannot translate. */
export class Conditions {
  readonly #columns: ReadonlyMap<string, Column>;
  readonly #read: (column: string) => Expr;

  constructor(columns: ReadonlyMap<string, Column>, read: (column: string) => Expr) {
    this.#columns = columns;
    this.#read = read;
  }

  /** True unless the term is false. */
  passes(term: Term): Expr {
    return this.#is(term, true, true);
  }

  value(term: Term): Expr {
    return this.#operand(term).value;
  }

  /** Whether the term has this truth value. `ifNull` is the answer where a null gives it neither. */
  #is(term: Term, truth: boolean, ifNull = false): Expr {
    if (term.kind === 'call') {
      const { name, args } = term;
      const within = (inner: Term): Expr => this.#is(inner, truth, ifNull);
      if (name === 'not') return this.#is(args[0], !truth, ifNull);
      if (name === 'and' || name === 'or') return joined((name === 'and') === truth ? '&&' : '||', args.map(within));
      if (name === 'in') return within(callOf('or', ...args.slice(1).map((item) => callOf('=', args[0], item))));
      if (name === 'is null') return nullTest(this.#operand(args[0]).nulls, truth);
    }
    const { value, nulls } = this.#test(term, truth);
    return nulls.length === 0 ? value : joined(ifNull ? '||' : '&&', [nullTest(nulls, ifNull), value]);
  }

  #test(term: Term, truth: boolean): Pick<Operand, 'value' | 'nulls'> {
    const told = ({ value, nulls }: Operand) => ({ value: truth ? value : expr`!${value}`, nulls });
    if (term.kind !== 'call' || !(PREDICATES.includes(term.name) || OPPOSITES.has(term.name)))
      return told(this.#operand(term));
    const { name, args } = term;
    const subject = this.#operand(args[0]);
    if (MATCHES.includes(name))
      return told({ ...subject, value: call('matches', subject.value, patternIn(term).test) });
    const right = this.#operand(args[1], subject.kind);
    const left = subject.kind === right.kind ? subject : this.#operand(args[0], right.kind);
    const written = name === 'same' ? '=' : name;
    const meant = truth ? written : String(OPPOSITES.get(written));
    const operator = new Expr({ '=': '==', '<>': '!=' }[meant] ?? meant);
    if (name === 'same') return { value: expr`${orNull(left)} ${operator} ${orNull(right)}`, nulls: [] };
    return { value: expr`${left.value} ${operator} ${right.value}`, nulls: [...left.nulls, ...right.nulls] };
  }

  /** A constant is read as a value of the kind `like`, if it can be. */
  #operand(term: Term, like?: Domain['kind']): Operand {
    const operand = this.#unchecked(term, like);
    // Operands are repeated in their tests for null, so a short condition can double at each level.
    const length = [operand.value, ...operand.nulls].reduce((sum, { text }) => sum + text.length, 0);
    return length > MAX_LENGTH ? refuse('so long a condition') : operand;
  }

  #unchecked(term: Term, like: Domain['kind'] | undefined): Operand {
    if (term.kind === 'constant') {
      const typed = like && valueOfKind(like, term.value);
      const value = typed === undefined ? term.value : like === 'time' ? shown({ kind: like }, typed) : typed;
      const kind = like && typed !== undefined ? like : typeof value === 'string' ? 'text' : 'number';
      const spelled = Number(value) < 0 && kind !== 'text' ? expr`(${value})` : literal(value);
      return { value: spelled, kind, whole: Number.isInteger(value), nulls: value === null ? [spelled] : [] };
    }
    if (term.kind === 'call') return this.#call(term, like);
    const { domain, nullable } = this.#columns.get(term.name) ?? refuse(`the column ${show(term.name)}`);
    const read = this.#read(term.name);
    const { kind, written, scale } = domain;
    if (written || domain.braces) return { value: read, kind: 'other', nulls: nullable ? [read] : [] };
    const value = kind === 'date' || kind === 'timestamp' ? call('toEpoch', read) : read;
    return { value, kind, whole: scale === 0, nulls: nullable ? [read] : [] };
  }

  #arithmetic({ name, args }: Call): Operand {
    const [left, right] = args.map((term) => this.#operand(term));
    const nulls = [...left.nulls, ...right.nulls];
    if (left.kind === 'time' || right.kind === 'time') refuse('arithmetic on a time of day');
    const sign = name === '-' ? -1 : 1;
    if (isTime(left) && isTime(right)) {
      const unit = left.kind === 'date' && right.kind === 'date' ? DAY_MS : 1;
      return { value: expr`((${left.value} - ${right.value}) / ${unit})`, kind: 'number', nulls };
    }
    if (isTime(left)) {
      const span = isCall(args[1], 'interval') ? intervalOf(args[1]) : { amount: right.value, unit: 'd' };
      return {
        ...left,
        value: call('toEpoch', call('addTime', left.value, expr`${sign} * ${span.amount}`, span.unit)),
        nulls,
      };
    }
    const whole = left.whole && right.whole;
    const sum = expr`${left.value} ${new Expr(name)} ${right.value}`;
    // Rounding removes the error of binary fractions, which a database's decimals do not have.
    const value = !whole ? call('round', sum, 8) : name === '/' ? call('trunc', sum) : expr`(${sum})`;
    return { value, kind: 'number', whole, nulls };
  }

  #call(term: Call, like: Domain['kind'] | undefined): Operand {
    const { name, args } = term;
    const made = (value: Expr, kind: Domain['kind']): Operand => ({ value, kind, nulls: [value] });
    if (PREDICATES.includes(name) || OPPOSITES.has(name)) {
      const [isTrue, mayBeTrue] = [this.#is(term, true), this.#is(term, true, true)];
      const value = expr`(${isTrue})`;
      if (isTrue.text === mayBeTrue.text) return { value, kind: 'boolean', whole: true, nulls: [] };
      return { value, kind: 'boolean', whole: true, nulls: [call('when', expr`${value} == (${mayBeTrue})`, true)] };
    }
    if (name === 'now') return { value: START, kind: 'timestamp', nulls: [] };
    if (name === 'current_date') return this.#call(callOf('date', callOf('now')), like);
    if (name === 'interval') return { value: literal(intervalOf(term).ms), kind: 'number', nulls: [] };
    if (['+', '-', '*', '/', '%'].includes(name) && args.length === 2) return this.#arithmetic(term);
    if (name === 'num_nonnulls' || name === 'num_nulls') {
      const counted = args.map((inner) => this.#is(callOf('is null', inner), name === 'num_nulls'));
      return { value: call('sum', counted), kind: 'number', whole: true, nulls: [] };
    }
    const operands = args
      .slice(name === 'if' ? 1 : 0)
      .map((inner) => this.#operand(inner, name === 'if' ? like : undefined));
    const [first = refuse(`${name}()`)] = operands;
    const values = operands.map(({ value }) => value);
    const nulls = operands.flatMap((operand) => operand.nulls);
    if (name === 'coalesce') return made(call(name, ...operands.map(orNull)), first.kind);
    if (name === 'if') return made(call('when', this.#is(args[0], true), ...operands.map(orNull)), first.kind);
    if (name === '||' || name === 'concat') return { value: call('join', values), kind: 'text', nulls };
    if (name === 'date') return { value: call('toEpoch', call('toDate', first.value)), kind: 'date', nulls };
    const kind = first.kind === 'other' ? undefined : FUNCTIONS.get(name);
    return kind
      ? { value: call(name, ...values.slice(0, name === 'round' ? 2 : 1)), kind, nulls }
      : refuse(`${name}()`);
  }
}
