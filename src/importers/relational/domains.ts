// Which values a domain has: combining constraints, and testing a constant or an expression against them.
import { RE2JS } from 're2js';
import { unscaledOf } from '../../core/decimal.ts';
import { toJson } from '../../core/json.ts';
import { DAY_MS, parseIsoTime } from '../../core/units.ts';
import { call, type Expr, expr, literal } from '../expr.ts';
import type { Bound, Domain, Numeric } from './model.ts';

/** Numbers are compared and divided exactly, as whole multiples of 10^-FINE_SCALE. */
export const FINE_SCALE = 24;
export const fine = (value: Numeric): bigint => unscaledOf(value, FINE_SCALE);

export function isTime({ kind }: Pick<Domain, 'kind'>): boolean {
  return kind === 'date' || kind === 'timestamp' || kind === 'time';
}

function tighter(a: Bound | undefined, b: Bound | undefined, side: 1 | -1): Bound | undefined {
  if (!a || !b) return a ?? b;
  if (fine(a.value) === fine(b.value)) return a.excluded ? a : b;
  return a.value > b.value === side > 0 ? a : b;
}

function either<T>(a: T | undefined, b: T | undefined, combine: (a: T, b: T) => T): T | undefined {
  return a === undefined || b === undefined ? (a ?? b) : combine(a, b);
}

function merged<T>(a: readonly T[] | undefined, b: readonly T[] | undefined): readonly T[] | undefined {
  return either(a, b, (some, more) => [...new Map([...some, ...more].map((item) => [toJson(item), item])).values()]);
}

/** The values of `domain` that also meet the constraints of `more`. */
export function narrowed(domain: Domain, more: Partial<Domain>): Domain {
  return {
    ...domain,
    min: tighter(domain.min, more.min, 1),
    max: tighter(domain.max, more.max, -1),
    limits: either(domain.limits, more.limits, (a, b) => [(a[0] > b[0] ? a : b)[0], (a[1] < b[1] ? a : b)[1]]),
    scale: either(domain.scale, more.scale, Math.min),
    minLength: either(domain.minLength, more.minLength, Math.max),
    maxLength: either(domain.maxLength, more.maxLength, Math.min),
    multiples: merged(domain.multiples, more.multiples),
    patterns: merged(domain.patterns, more.patterns),
    excluded: merged(domain.excluded, more.excluded),
    values: either(domain.values, more.values, (a, b) => a.filter((value) => b.includes(value))),
    format: domain.format ?? more.format,
    letterCase: domain.letterCase ?? more.letterCase,
  };
}

function parseTimeOfDay(text: string): number | undefined {
  const [, hours, minutes, seconds = '0'] = /^T?(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?/.exec(text.trim()) ?? [];
  const ms = Math.round((Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000);
  return ms <= DAY_MS ? ms : undefined;
}

/** A constant from a schema as a value of this kind, or undefined if it is none. */
export function valueOfKind(kind: Domain['kind'], raw: unknown): unknown {
  if (raw === null || raw === undefined) return undefined;
  if (typeof raw === 'object') return kind === (Array.isArray(raw) ? 'array' : 'object') ? raw : undefined;
  const text = String(raw);
  switch (kind) {
    case 'number':
      if (typeof raw === 'bigint') return raw;
      return text.trim() !== '' && Number.isFinite(Number(raw)) ? Number(raw) : undefined;
    case 'boolean':
      return /^(t|true|y|yes|1)$/i.test(text) || (/^(f|false|n|no|0)$/i.test(text) ? false : undefined);
    case 'date':
    case 'timestamp':
      return parseIsoTime(text);
    case 'time':
      return parseTimeOfDay(text);
    default:
      return kind === 'text' ? text : undefined;
  }
}

/** The least and the greatest value in fine units, as far as there are any. */
export function fineBounds({ min, max, limits }: Domain): [bigint | undefined, bigint | undefined] {
  const low = tighter(min, limits && { value: limits[0] }, 1);
  const high = tighter(max, limits && { value: limits[1] }, -1);
  return [
    low && fine(low.value) + BigInt(low.excluded ?? false),
    high && fine(high.value) - BigInt(high.excluded ?? false),
  ];
}

/** A pattern that RE2 cannot read, such as one with a lookahead, is taken to match. */
function occursIn(pattern: string, text: string): boolean {
  try {
    return RE2JS.compile(pattern).matcher(text).find();
  } catch {
    return true;
  }
}

export function admits(domain: Domain, value: unknown): boolean {
  const { values, excluded, minLength = 0, maxLength = Infinity, patterns = [], multiples = [], scale } = domain;
  if (excluded?.includes(value) || values?.includes(value) === false) return false;
  if (typeof value === 'string') {
    const { length } = [...value];
    return length >= minLength && length <= maxLength && patterns.every(({ test }) => occursIn(test, value));
  }
  if (typeof value !== 'number' && typeof value !== 'bigint') return true;
  const units = fine(value);
  const [low = units, high = units] = fineBounds(domain);
  const steps = [...multiples, ...(scale === undefined || scale > FINE_SCALE ? [] : [Number(`1e-${scale}`)])];
  return units >= low && units <= high && steps.every((step) => units % fine(step) === 0n);
}

/** A value of the domain as an event holds it, before any `written` pattern. */
export function shown({ kind }: Pick<Domain, 'kind'>, value: unknown): unknown {
  if (!isTime({ kind })) return value;
  const text = new Date(Number(value)).toISOString();
  return kind === 'timestamp' ? text : kind === 'date' ? text.slice(0, 10) : text.slice(11, 19);
}

/** What must be true for a value that was not drawn from the domain to be within it. */
export function testsOf(domain: Domain, value: Expr): Expr[] {
  const { kind, min, max, limits, minLength, maxLength, letterCase, values, excluded } = domain;
  const onAxis = kind === 'date' || kind === 'timestamp';
  const subject = onAxis ? call('toEpoch', value) : value;
  const constant = (known: unknown): Expr => literal(onAxis ? known : shown(domain, known));
  const tests = [
    min && (min.excluded ? expr`${subject} > ${constant(min.value)}` : expr`${subject} >= ${constant(min.value)}`),
    max && (max.excluded ? expr`${subject} < ${constant(max.value)}` : expr`${subject} <= ${constant(max.value)}`),
    limits && expr`${subject} >= ${limits[0]} && ${subject} <= ${limits[1]}`,
    minLength ? expr`length(${value}) >= ${minLength}` : undefined,
    maxLength === undefined ? undefined : expr`length(${value}) <= ${maxLength}`,
    letterCase && expr`${value} == ${call(letterCase, value)}`,
    values && call('contains', values.map(constant), subject),
    excluded && expr`!${call('contains', excluded.map(constant), subject)}`,
    ...(domain.multiples ?? []).map((step) => expr`round(${value} / ${step}, 9) % 1 == 0`),
    ...(domain.patterns ?? []).map(({ test }) => call('matches', value, test)),
  ];
  return tests.filter((test) => test !== undefined);
}

/** Undefined for no tests. Each must bind tighter than `&&`. */
export function allOf(tests: readonly Expr[]): Expr | undefined {
  return tests.length === 0 ? undefined : tests.reduce((all, test) => expr`${all} && ${test}`);
}
