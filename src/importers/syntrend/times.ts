// Python's datetime, date, time and timedelta, and Syntrend's filters for them.
import { childOf, toPlain } from '../../core/document.ts';
import { InputError, show } from '../../core/errors.ts';
import { DAY_MS, parseIsoTime } from '../../core/units.ts';
import { call, Expr, expr } from '../expr.ts';
import { joined } from '../python-format.ts';
import { type Callable, constant, type Given, loose, operand, type Scope, tight, type Value } from './values.ts';

const UNIT_MS: Readonly<Record<string, number>> = { d: DAY_MS, H: 3_600_000, M: 60_000, S: 1000 };
// biome-ignore format: in the order of timedelta's arguments
const DELTA_MS = {
  days: DAY_MS, seconds: 1000, microseconds: 0.001, milliseconds: 1, minutes: 60_000, hours: 3_600_000, weeks: 7 * DAY_MS,
};
const PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second'];
const ISO_START = '^\\d{4}-\\d\\d-\\d\\d';

/** An offset such as `1d -15H`. The last of a unit counts. */
export function readOffset(text: string): { months: number; ms: number } {
  const amounts = new Map<string, number>();
  const rest = text.replace(/\s*([-+]?\d+)\s*([YmdHMS])\s*/g, (_part, amount, unit) => {
    amounts.set(unit, Number(amount));
    return '';
  });
  if (rest !== '' && rest !== '0') {
    throw new InputError(`expected an offset such as "1d -15H", in the units Y, m, d, H, M and S, found ${show(text)}`);
  }
  const ms = Object.entries(UNIT_MS).reduce((sum, [unit, size]) => sum + (amounts.get(unit) ?? 0) * size, 0);
  return { months: (amounts.get('Y') ?? 0) * 12 + (amounts.get('m') ?? 0), ms };
}

const span = (ms: number): Value => ({ ...constant(ms), kind: 'span' });

/** The parts as digits between `separators`; at load, if they are all constant. */
function digitsOf(given: Given, parts: readonly string[], separators: string): Expr {
  const pieces = parts.flatMap((part, i) => {
    const [value, width] = [given[part] ?? constant(0), part === 'year' ? 4 : 2];
    const known = value.constant && String(value.constant.value).padStart(width, '0');
    return [known ?? call('padStart', value.expr, width, '0'), separators[i] ?? ''];
  });
  return joined(pieces);
}

function toDatetime(text: Value, format: Value | undefined, scope: Scope): Value {
  if (text.kind === 'time' || text.kind === 'date') return text;
  const known = text.constant?.value;
  if (typeof known === 'string' && parseIsoTime(known) === undefined) {
    if (/^\d\d:\d\d(:\d\d)?$/.test(known)) return tight('clock', text.expr);
    if (/^(\s*-?\d+[dHMS])+$/.test(known)) return span(readOffset(known).ms);
  }
  const own = childOf(text.definition, 'format');
  const pattern = format?.expr ?? (own && toPlain(own));
  const isIso = typeof known === 'string' && parseIsoTime(known) !== undefined;
  if (pattern === undefined || isIso) return tight('time', call('toTimestamp', text.expr));
  if (text.constant) return tight('time', call('parseTime', text.expr, pattern));
  const held = scope.once(text).expr;
  const [iso, parsed] = [call('toTimestamp', held), call('parseTime', held, pattern)];
  return tight('time', call('when', call('matches', held, ISO_START), iso, parsed));
}

const seconds = (time: Value): Value => loose('number', expr`${call('toEpoch', time.expr)} / 1000`);
const parameterless = (make: (self: Value) => Value): Callable => ({ params: [], make });
const now = parameterless(() => tight('time', call('now')));

export const TIME_FILTERS: Readonly<Record<string, Callable>> = {
  to_datetime: { params: ['format_str?'], make: (self, given, { scope }) => toDatetime(self, given.format_str, scope) },
  to_timestamp: parameterless(seconds),
};

export const TIME_FUNCTIONS: Readonly<Record<string, Callable>> = {
  datetime: {
    params: PARTS.map((part, i) => (i < 3 ? part : `${part}?`)),
    make: (_self, given) => tight('time', call('toTimestamp', digitsOf(given, PARTS, '--T::'))),
  },
  date: {
    params: PARTS.slice(0, 3),
    make: (_self, given) => tight('date', call('toDate', digitsOf(given, PARTS.slice(0, 3), '--'))),
  },
  time: {
    params: ['hour?', 'minute?', 'second?'],
    make: (_self, given) => tight('clock', digitsOf(given, PARTS.slice(3), '::')),
  },
  timedelta: {
    params: Object.keys(DELTA_MS).map((unit) => `${unit}?`),
    make(_self, given) {
      const terms = Object.entries(DELTA_MS).flatMap(([unit, ms]) => {
        const amount = given[unit];
        return amount ? [expr`${operand(amount)} * ${ms}`.text] : [];
      });
      return loose('span', new Expr(terms.join(' + ') || '0'));
    },
  },
  'datetime.now': now,
  'datetime.utcnow': now,
  'datetime.today': now,
  'date.today': parameterless(() => tight('date', call('toDate', call('now')))),
  'datetime.fromtimestamp': { params: ['t'], make: (_self, { t }) => tight('time', call('fromEpoch', t?.expr, 's')) },
  'datetime.fromisoformat': {
    params: ['text'],
    make: (_self, { text }) => tight('time', call('toTimestamp', text?.expr)),
  },
  'datetime.strptime': {
    params: ['text', 'format'],
    make: (_self, { text, format }) => tight('time', call('parseTime', text?.expr, format?.expr)),
  },
};

export const TIME_METHODS: Readonly<Record<string, Callable>> = {
  strftime: {
    params: ['format'],
    make: (self, { format }) => tight('text', call('formatTime', self.expr, format?.expr)),
  },
  isoformat: parameterless((self) =>
    tight(
      'text',
      self.kind === 'time' ? call('formatTime', self.expr, '%Y-%m-%dT%H:%M:%S%:z') : call('toText', self.expr),
    ),
  ),
  timestamp: parameterless(seconds),
  date: parameterless((self) => tight('date', call('toDate', self.expr))),
  time: parameterless((self) => tight('clock', call('formatTime', self.expr, '%H:%M:%S'))),
  weekday: parameterless((self) => loose('number', expr`${call('weekday', self.expr)} - 1`)),
  isoweekday: parameterless((self) => tight('number', call('weekday', self.expr))),
  total_seconds: parameterless((self) => loose('number', expr`${operand(self)} / 1000`)),
};

/** An attribute such as `hour` of a time, or `days` of a timedelta. */
export function timePart(value: Value, name: unknown): Value {
  if (value.kind !== 'span' && PARTS.includes(String(name))) return tight('number', call(String(name), value.expr));
  if (value.kind === 'span' && name === 'days') return tight('number', expr`floor(${operand(value)} / ${DAY_MS})`);
  if (value.kind === 'span' && name === 'seconds')
    return tight('number', expr`floor(mod(${value.expr}, ${DAY_MS}) / 1000)`);
  throw new InputError(
    `unknown attribute ${show(name)}; expected one of: ${value.kind === 'span' ? 'days, seconds' : PARTS.join(', ')}`,
  );
}

/** `+` or `-` with a time or a date on one side. */
export function timeArithmetic(left: Value, operator: string, right: Value): Value {
  const side = (value: Value): Expr => (value.kind === 'date' ? call('toTimestamp', value.expr) : operand(value));
  const sum = new Expr(`${side(left).text} ${operator} ${side(right).text}`);
  if (operator === '-' && (right.kind === 'time' || right.kind === 'date')) return loose('span', sum);
  return left.kind === 'date' || right.kind === 'date' ? tight('date', call('toDate', sum)) : loose('time', sum);
}
