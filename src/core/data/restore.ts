import { fieldOf } from '../columns.ts';
import type { DataType } from '../types.ts';
import { parseIsoTime } from '../units.ts';

/** Sets an own field, also one named `__proto__`. */
export function setField(object: Record<string, unknown>, name: string, value: unknown): void {
  if (name !== '__proto__') object[name] = value;
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
}

/** Whether this is an object with fields, as opposed to a list, a Date or a scalar. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/**
 * Gives a value that was read from a file the form in memory that `type` has. What does not fit the type stays as it
 * is. Objects are changed in place.
 */
export function restore(value: unknown, type: DataType): unknown {
  switch (type.kind) {
    case 'int64':
      return typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value;
    case 'float':
    case 'decimal':
      return typeof value === 'bigint' ? Number(value) : value;
    case 'timestamp': {
      const ms = typeof value === 'string' ? parseIsoTime(value) : undefined;
      return ms === undefined ? value : new Date(ms);
    }
    case 'array':
      return Array.isArray(value) ? value.map((item) => restore(item, type.items)) : value;
    case 'object':
      if (!isRecord(value)) return value;
      for (const field of type.fields) {
        const inner = fieldOf(value, field.name);
        if (inner !== undefined) setField(value, field.name, restore(inner, field.type));
      }
      return value;
    default:
      return value;
  }
}
