import { MAX_NESTING } from '../core/document.ts';
import { InputError, show } from '../core/errors.ts';
import { type DataType, describeType } from '../core/types.ts';
import { parseIsoTime } from '../core/units.ts';
import { roundTo } from './numbers.ts';

const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function describe(value: unknown): string {
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'a list';
  if (isPlainObject(value)) return `an object with the fields ${show(Object.keys(value))}`;
  return typeof value === 'object' && value !== null ? `an instance of ${value.constructor?.name}` : show(value);
}

/** The copy, or undefined if the value is not of that kind. */
function copyAs(value: unknown, type: DataType, depth: number): unknown {
  switch (type.kind) {
    case 'null':
      return undefined;
    case 'boolean':
    case 'string':
      return typeof value === type.kind ? value : undefined;
    case 'int':
      return Number.isSafeInteger(value) ? value : undefined;
    case 'int64':
      if (Number.isSafeInteger(value)) return BigInt(value as number);
      return typeof value === 'bigint' && BigInt.asIntN(64, value) === value ? value : undefined;
    case 'float':
      return Number.isFinite(value) ? value : undefined;
    case 'decimal': {
      const rounded = typeof value === 'number' ? roundTo(value, type.scale) : Number.NaN;
      return Math.abs(rounded) < Number(`1e${type.precision - type.scale}`) ? rounded : undefined;
    }
    case 'timestamp':
      return value instanceof Date && !Number.isNaN(value.getTime()) ? new Date(value) : undefined;
    case 'date':
      return typeof value === 'string' && value.length === 10 && parseIsoTime(value) !== undefined ? value : undefined;
    case 'bytes':
      if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
      return typeof value === 'string' && value.length % 4 === 0 && BASE64.test(value) ? value : undefined;
    case 'array':
      return Array.isArray(value) ? Array.from(value, (item) => conform(item, type.items, depth + 1)) : undefined;
    case 'object': {
      if (!isPlainObject(value)) return undefined;
      if (Object.keys(value).some((key) => !type.fields.some(({ name }) => name === key))) return undefined;
      const own = (name: string): unknown => (Object.hasOwn(value, name) ? value[name] : undefined);
      return Object.fromEntries(
        type.fields.map(({ name, type: inner, optional }) => [
          name,
          optional && own(name) === undefined ? undefined : conform(own(name), inner, depth + 1),
        ]),
      );
    }
    case 'any':
      if (Array.isArray(value)) return copyAs(value, { kind: 'array', items: type }, depth);
      if (isPlainObject(value)) {
        return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, conform(inner, type, depth + 1)]));
      }
      if (value instanceof Date) return copyAs(value, { kind: 'timestamp' }, depth);
      if (value instanceof Uint8Array) return copyAs(value, { kind: 'bytes' }, depth);
      return ['string', 'boolean', 'bigint'].includes(typeof value) || Number.isFinite(value) ? value : undefined;
  }
}

/** A copy of a foreign value, in the form that `type` has in memory. Throws an InputError if it has another type. */
export function conform(value: unknown, type: DataType, depth = 0): unknown {
  if (depth > MAX_NESTING) throw new InputError(`expected at most ${MAX_NESTING} levels of nesting, found more`);
  const absent = value === null || value === undefined;
  if (absent && type.nullable) return null;
  const copy = absent ? undefined : copyAs(value, type, depth);
  if (copy !== undefined) return copy;
  const expected = type.kind === 'any' ? 'plain data' : describeType(type);
  throw new InputError(`expected ${expected}, found ${describe(value)}`);
}
