// One function expression, such as `range(0|1|6)[25%]`, as a field of a given type.
import { InputError, type Place, show } from '../../core/errors.ts';
import { call, expr, literal } from '../expr.ts';
import type { Field } from '../fields.ts';
import type { ImportContext } from '../importer.ts';
import { entryNamed } from '../options.ts';
import { cannotCast, castText, fits, type SparkType } from './casts.ts';

const DEFAULT_DELIMITER = '|';
const OTHER_DELIMITERS = [';', ',', '~', '^', '#', '!', '@', '&', '/', ':'];
/** A double has no more decimals than this to round to. */
const MOST_DECIMALS = 15;

interface Site {
  readonly type: SparkType;
  readonly delimiter: string;
  readonly place: Place;
  readonly context: ImportContext;
}

/** The expression without its `[N%]`, and that chance in percent. */
export function splitNullRate(written: string): [string, number | undefined] {
  const [whole, rate] = /\[([^[\]()]*)\]$/.exec(written) ?? [];
  if (whole === undefined) return [written, undefined];
  const percent = /^\s*\d+(\.\d+)?\s*%\s*$/.test(rate) ? Number.parseFloat(rate) : Number.NaN;
  if (!(percent <= 100)) throw new InputError(`expected a null rate from [0%] to [100%], found ${show(whole)}`);
  return [written.slice(0, -whole.length).trim(), percent];
}

function callOf(written: string): { name: string; inner: string } | undefined {
  const [, name, inner] = /^(\w+)\s*\((.*)\)[^()]*$/s.exec(written) ?? [];
  return name === undefined ? undefined : { name: name.toLowerCase(), inner };
}

/** Fluff is told its argument delimiter in code. Here it is the one with which `range` and `date` can be read. */
export function argumentDelimiter(expressions: readonly string[], place: Place, context: ImportContext): string {
  const calls = expressions.flatMap((written) => callOf(written) ?? []).filter(({ name }) => name !== 'const');
  if (calls.some(({ inner }) => inner.includes(DEFAULT_DELIMITER))) return DEFAULT_DELIMITER;
  const fixed = calls.filter(({ name }) => name === 'range' || name === 'date');
  const reads = (delimiter: string): boolean =>
    fixed.every(({ name, inner }) => [3, name === 'range' ? 2 : 3].includes(inner.split(delimiter).length));
  if (fixed.length > 0) return OTHER_DELIMITERS.find(reads) ?? DEFAULT_DELIMITER;
  const guessed = OTHER_DELIMITERS.slice(0, 4).find((sign) => calls.some(({ inner }) => inner.includes(sign)));
  if (guessed) context.warn(`no list has "|" between its items, so "${guessed}" is taken to divide them`, place);
  return guessed ?? DEFAULT_DELIMITER;
}

function argumentsOf(inner: string, { delimiter }: Site): string[] {
  return inner.split(delimiter).map((part) => part.trim());
}

function castItem(text: string, { type, context, place }: Site): unknown {
  const value = castText(text, type);
  if (value === undefined) context.warn(`${show(text)} is not of type ${type.native}, so it becomes null`, place);
  return value ?? null;
}

function range(inner: string, site: Site): Field {
  const { type } = site;
  const parts = argumentsOf(inner, site);
  const [min, max, decimals = 16] = parts.map((part) => (part === '' ? Number.NaN : Number(part)));
  if (parts.length > 3 || !Number.isFinite(min) || !Number.isFinite(max) || !Number.isInteger(decimals)) {
    throw new InputError(`expected range(min|max|precision) with numbers, found ${show(`range(${inner})`)}`);
  }
  if (min > max) throw new InputError(`min ${min} is above max ${max}; swap them`);
  if (!fits(min, type) || max > (type.limit ?? max)) throw new InputError(`${min} to ${max} does not fit the type`);
  // The upper bound is left out, so the last value is one step below it.
  const below = Math.ceil(Number((max * 10 ** decimals).toPrecision(15))) - 1;
  const last = Math.max(min, Number(`${below}e${-decimals}`));
  const rounded = decimals <= MOST_DECIMALS && Math.abs(below) < 1e15;
  const value = rounded ? call('float', min, last, decimals) : call('float', min, max);
  if (type.kind === 'date') cannotCast('a number', type);
  if (type.kind === 'timestamp') return { value: call('fromEpoch', value, 's') };
  if (type.kind === 'string' && decimals <= 0) return { value: call('toFixed', value, 1) };
  return { value, type: type.native === 'float' ? undefined : type.native };
}

function date(inner: string, site: Site): Field {
  const { type } = site;
  const parts = argumentsOf(inner, site);
  if (parts.length !== 3) throw new InputError(`expected date(start|end|format), found ${show(`date(${inner})`)}`);
  const [start, end, format] = parts;
  const [from, to] = [start, end].map((bound) => call('parseTime', bound, format));
  const time = call('timestamp', from, start === end ? to : expr`${to} - 1`, '1s');
  const text = call('formatTime', time, format);
  if (type.kind === 'string') return { value: text };
  // Going through the text drops what the format leaves out.
  if (type.kind === 'timestamp' || type.kind === 'date') {
    return { value: call('parseTime', text, format), type: type.kind === 'date' ? 'date' : undefined };
  }
  const isNumber = type.kind !== 'boolean' && [start, end].every((bound) => castText(bound, type) !== undefined);
  return isNumber ? { value: text, type: type.native } : cannotCast(`a date as ${show(format)}`, type);
}

function list(inner: string, site: Site): Field {
  const parts = inner.split(site.delimiter);
  const items = parts.slice(0, Math.max(1, parts.findLastIndex((part) => part !== '') + 1)).map((part) => part.trim());
  const values = items.map((item) => (item === '' ? null : castItem(item, site)));
  return { value: call('pick', values), type: site.type.native };
}

const FUNCTIONS: Readonly<Record<string, (inner: string, site: Site) => Field>> = {
  range,
  date,
  list,
  const: (inner, site) => ({ value: literal(castItem(inner.trim(), site)), type: site.type.native }),
  uuid: (_inner, { type }) => (type.kind === 'string' ? { value: call('uuid') } : cannotCast('a UUID', type)),
  bool(_inner, { type }) {
    if (type.kind === 'date' || type.kind === 'timestamp') cannotCast('a boolean', type);
    return { value: call('bool'), type: type.kind === 'boolean' ? undefined : type.native };
  },
};

/** `written` has no null rate. */
export function fieldOf(written: string, site: Site): Field {
  const found = written.endsWith(')') ? callOf(written) : undefined;
  if (!found) throw new InputError(`expected a function such as range(0|1), or $name, found ${show(written)}`);
  return entryNamed(FUNCTIONS, found.name, 'function')(found.inner, site);
}
