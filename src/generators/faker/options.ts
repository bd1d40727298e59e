// Checks for the arguments of faker functions. Each one gives the value back in the form that the function uses.
import { isRecord } from '../../core/data/restore.ts';
import { InputError, show } from '../../core/errors.ts';
import { toText } from '../../core/json.ts';
import { suggestion } from '../../core/suggest.ts';
import { parseIsoTime } from '../../core/units.ts';
import { checkOrder, refuse } from '../params.ts';

/** The most characters that one call may ask for. */
export const MAX_CHARACTERS = 100_000;
/** The most words, sentences, paragraphs or items that one call may ask for. */
export const MAX_ITEMS = 10_000;

export interface Check<Value> {
  (value: unknown, name: string): Value;
  /** Which objects are a value of this option, rather than a set of named options. */
  readonly objects?: 'ranges' | 'all';
}

export interface Range {
  readonly min: number;
  readonly max: number;
}

export const number: Check<number> = (value, name) => {
  const parsed = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return typeof parsed === 'number' && Number.isFinite(parsed) ? parsed : refuse(name, 'a number', value);
};

export const positive: Check<number> = (value, name) => {
  const parsed = number(value, name);
  return parsed > 0 ? parsed : refuse(name, 'a number above 0', value);
};

export function within(min: number, max: number): Check<number> {
  return (value, name) => {
    const parsed = number(value, name);
    return parsed >= min && parsed <= max ? parsed : refuse(name, `a number from ${min} to ${max}`, value);
  };
}

export function whole(min: number, max: number): Check<number> {
  return (value, name) => {
    const parsed = number(value, name);
    const fits = Number.isInteger(parsed) && parsed >= min && parsed <= max;
    return fits ? parsed : refuse(name, `a whole number from ${min} to ${max}`, value);
  };
}

export const bigWhole: Check<bigint> = (value, name) => {
  const digits = typeof value === 'string' && /^-?\d{1,20}$/.test(value);
  const readable = digits || typeof value === 'bigint' || Number.isInteger(value);
  return readable ? BigInt(value as string) : refuse(name, 'a whole number', value);
};

/** A number, or `{ min, max }`. A number alone is both bounds, unless the range starts at `floor`. */
export function rangeOf(bound: Check<number>, floor?: number): Check<Range> {
  const check = (value: unknown, name: string): Range => {
    if (!isRecord(value)) return { min: floor ?? bound(value, name), max: bound(value, name) };
    if (Object.keys(value).some((key) => key !== 'min' && key !== 'max')) refuse(name, 'only min and max', value);
    const range = { min: bound(value.min ?? 0, `${name}.min`), max: bound(value.max, `${name}.max`) };
    checkOrder(range.min, range.max, `${name}.min`, `${name}.max`);
    return range;
  };
  return Object.assign(check, { objects: 'ranges' as const });
}

export const length = rangeOf(whole(0, MAX_CHARACTERS));
export const count = rangeOf(whole(0, MAX_ITEMS));
export const places = whole(0, 20);

export const flag: Check<boolean> = (value, name) =>
  typeof value === 'boolean' || value === 0 || value === 1 ? Boolean(value) : refuse(name, 'true or false', value);

/** Numbers count as text, because Fibber reads `"123"` in `args` as a number. */
export function textUpTo(limit: number): Check<string> {
  return (value, name) => {
    if (typeof value === 'object' || typeof value === 'boolean') refuse(name, 'text', value);
    const text = String(value);
    return text.length <= limit ? text : refuse(name, `at most ${limit} characters`, text);
  };
}

export const text = textUpTo(MAX_CHARACTERS);
export const shortText = textUpTo(200);

export function choose(value: unknown, name: string, choices: readonly string[]): string {
  if (choices.includes(value as string)) return value as string;
  throw new InputError(`${name}: found ${show(value)}${suggestion(toText(value), choices) || ', which is unknown'}`);
}

export function oneOf<const Choice extends string>(...choices: Choice[]): Check<Choice> {
  return (value, name) => choose(value, name, choices) as Choice;
}

export const list: Check<readonly unknown[]> = (value, name) =>
  Array.isArray(value) ? value : refuse(name, 'a list', value);

export function listOf<Item>(item: Check<Item>): Check<Item[]> {
  return (value, name) => list(value, name).map((entry) => item(entry, name));
}

/** One text, or a list of them. */
export const texts: Check<string[]> = (value, name) => listOf(text)([value].flat(), name);

/** Text, taken apart, or a list of short pieces. */
export const characters: Check<string[]> = (value, name) =>
  Array.isArray(value) ? listOf(textUpTo(16))(value, name) : [...text(value, name)];

export const anything: Check<unknown> = Object.assign((value: unknown) => value, { objects: 'all' as const });

export const record: Check<Record<string, unknown>> = Object.assign(
  (value: unknown, name: string) => (isRecord(value) ? value : refuse(name, 'an object', value)),
  { objects: 'all' as const },
);

export type Sex = 'female' | 'male' | 'generic';

/** Up to faker 6, 0 was male and 1 female. */
export const sex: Check<Sex> = (value, name) => {
  if (value === 0 || value === 1) return value === 0 ? 'male' : 'female';
  return oneOf('female', 'male', 'generic')(typeof value === 'string' ? value.toLowerCase() : value, name);
};

const YEAR_FIRST = /^(?<year>\d{4})(?:[-/](?<month>\d\d?)(?:[-/](?<day>\d\d?)(?<rest>[T ].*)?)?)?$/;
const MONTH_FIRST = /^(?<month>\d\d?)[-/](?<day>\d\d?)[-/](?<year>\d{4})(?<rest> .*)?$/;
const MONTH_NAME = /^(?=.*\b\d{4}\b).*\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)/i;
const ZONE = /\b(?:UTC?|GMT|[ECMP][SD]T)\b|:\d\d\s*(?:Z|[-+]\d\d:?\d\d)$/i;

/** The forms of date that `new Date(text)` reads, but in UTC where it would use the host's zone. */
function parseDate(date: string): number | undefined {
  const parts = (YEAR_FIRST.exec(date) ?? MONTH_FIRST.exec(date))?.groups;
  if (parts) {
    const { year, month = '1', day = '1', rest = '' } = parts;
    return parseIsoTime(`${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}${rest}`);
  }
  const bare = date.replace(/\s*\(.*/s, '');
  return MONTH_NAME.test(bare) ? Date.parse(ZONE.test(bare) ? bare : `${bare} UTC`) : undefined;
}

/** The furthest from 1970 that a Date can be, in milliseconds. */
export const DATE_LIMIT_MS = 8.64e15;

/** Epoch milliseconds. */
export const time: Check<number> = (value, name) => {
  let ms = value instanceof Date ? value.getTime() : value;
  if (typeof ms === 'string' && ms.length <= 100) ms = parseDate(ms.trim());
  if (typeof ms === 'number' && Math.abs(ms) <= DATE_LIMIT_MS) return Math.floor(ms);
  return refuse(name, 'a date such as "2024-01-31" or "01-31-2024", or epoch milliseconds', value);
};

export function required<Value>(value: Value | undefined, name: string): Value {
  if (value === undefined) throw new InputError(`${name} is missing`);
  return value;
}
