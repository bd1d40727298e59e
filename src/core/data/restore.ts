import { fieldOf, hasFields } from '../columns.ts';
import type { DataType } from '../types.ts';
import { readIsoTime } from './dates.ts';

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
      const ms = typeof value === 'string' ? readIsoTime(value) : undefined;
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

/** Undoes what flat columns do to nested values: an absent field and a null object both leave empty cells. */
export function refold(value: unknown, type: DataType): unknown {
  if (!hasFields(type) || !isRecord(value)) return value;
  const isBlank = (inner: unknown): boolean =>
    inner === null || (isRecord(inner) && Object.values(inner).every(isBlank));
  for (const field of type.fields) {
    if (!Object.hasOwn(value, field.name)) continue;
    const inner = value[field.name];
    const blank = hasFields(field.type) ? isBlank(inner) : inner === null;
    if (blank && field.type.nullable) setField(value, field.name, null);
    else if (blank && field.optional) delete value[field.name];
    else refold(inner, field.type);
  }
  return value;
}

/** Sets a nested field, and makes the objects on the way to it. */
export function setPath(record: Record<string, unknown>, path: readonly string[], value: unknown): void {
  let object = record;
  for (let i = 0; i < path.length - 1; i++) {
    if (!Object.hasOwn(object, path[i]) || !isRecord(object[path[i]])) setField(object, path[i], {});
    object = object[path[i]] as Record<string, unknown>;
  }
  setField(object, path[path.length - 1], value);
}
