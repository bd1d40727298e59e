// What generated code calls when a value's type is known only as it runs.
import { InputError, show } from '../core/errors.ts';
import { toJson, toText } from '../core/json.ts';
import type { DataType } from '../core/types.ts';
import { parseIsoTime } from '../core/units.ts';
import { roundTo } from '../generators/numbers.ts';
import { MAX_TEXT_LENGTH } from '../generators/params.ts';
import { MAX_VALUES } from '../schema/declarations.ts';
import type { Frame } from './frame.ts';

function mismatch(expected: string, value: unknown): never {
  throw new InputError(`expected ${expected}, found ${show(value)}`);
}

/** A member of any value. Only a value's own data can be reached; anything else is null. */
export function member(object: unknown, key: unknown): unknown {
  if (object === null || object === undefined || typeof key === 'object') return null;
  const name = String(key);
  return Object.hasOwn(object, name) ? ((object as Record<string, unknown>)[name] ?? null) : null;
}

export function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  if (value === null || value instanceof Date || typeof value === 'boolean' || typeof value === 'bigint') {
    return Number(value);
  }
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : Number.NaN;
  return Number.isNaN(number) ? mismatch('a number', value) : number;
}

/** Epoch milliseconds. */
export function toTime(value: unknown): number {
  const ms = typeof value === 'string' ? parseIsoTime(value) : toNumber(value);
  return ms !== undefined && Math.abs(ms) <= 8.64e15
    ? ms
    : mismatch('a time, as ISO 8601 or epoch milliseconds', value);
}

export function toTimestamp(value: unknown): Date {
  return new Date(toTime(value));
}

export function toList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : mismatch('a list', value);
}

export function checkedText(text: string): string {
  if (text.length > MAX_TEXT_LENGTH) throw new InputError(`text may have ${MAX_TEXT_LENGTH} characters`);
  return text;
}

/** Many texts, each within its own limit, could together fill the heap. */
const MAX_EVENT_TEXT = 4 * MAX_TEXT_LENGTH;

export function countedText(text: string | null, frame: Frame): string | null {
  if (text !== null) frame.characters += text.length;
  if (frame.characters > MAX_EVENT_TEXT) {
    throw new InputError(`this event has made over ${MAX_EVENT_TEXT} characters; ask for fewer or shorter texts`);
  }
  return text;
}

/** The length of an array whose count is an expression. */
export function checkedCount(value: unknown, frame: Frame, weight: number): number {
  const count = Math.max(0, Math.floor(toNumber(value)) || 0);
  frame.elements += count * weight;
  if (frame.elements > MAX_VALUES) throw new InputError(`count ${count} takes this event past ${MAX_VALUES} values`);
  return count;
}

export function add(left: unknown, right: unknown): unknown {
  if (typeof left === 'string' || typeof right === 'string') return checkedText(toText(left) + toText(right));
  return toNumber(left) + toNumber(right);
}

/** Timestamps are equal by their time, and lists and objects by their content. */
export function equal(left: unknown, right: unknown, strict: boolean): boolean {
  if (left === null || right === null) return left === right;
  if (typeof left === 'object' || typeof right === 'object') return toJson(left) === toJson(right);
  const mixedNumbers = typeof left === 'bigint' || typeof right === 'bigint';
  // biome-ignore lint/suspicious/noDoubleEquals: this is the `==` of expressions
  return strict && !mixedNumbers ? left === right : left == right;
}

/** A value that `<` orders without calling anything on it. */
export function orderable(value: unknown): unknown {
  return typeof value === 'object' ? toNumber(value) : value;
}

export function toInt64(value: unknown): bigint {
  const exact = typeof value === 'bigint' || (typeof value === 'string' && /^-?\d{1,19}$/.test(value));
  const whole = exact ? BigInt(value) : BigInt(Math.trunc(toNumber(value)));
  return BigInt.asIntN(64, whole) === whole ? whole : mismatch('a whole number that fits 64 signed bits', value);
}

function toInt(value: unknown): number {
  const whole = Math.trunc(toNumber(value)) + 0;
  return Number.isSafeInteger(whole) ? whole : mismatch('a whole number within ±2^53 (or use type: int64)', value);
}

/** The function behind a field's `type`, for values that are not null. Undefined where nothing changes. */
export function converter(to: DataType): ((value: unknown) => unknown) | undefined {
  switch (to.kind) {
    case 'int':
      return toInt;
    case 'int64':
      return toInt64;
    case 'float':
      return toNumber;
    case 'string':
      return toText;
    case 'boolean':
      return (value) => (typeof value === 'string' ? !/^(false|no|n|off|0|)$/i.test(value) : Boolean(value));
    case 'timestamp':
      return toTimestamp;
    case 'date':
      return (value) => toTimestamp(value).toISOString().slice(0, -14);
    case 'bytes':
      return (value) => Buffer.from(toText(value)).toString('base64');
    case 'decimal': {
      const limit = Number(`1e${to.precision - to.scale}`);
      return (value) => {
        const rounded = roundTo(toNumber(value), to.scale);
        return Math.abs(rounded) < limit ? rounded : mismatch(`a decimal(${to.precision},${to.scale})`, value);
      };
    }
    default:
      return undefined;
  }
}
