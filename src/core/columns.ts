import { type NameRules, safeNames } from './names.ts';
import { type DataType, type FieldType, type ObjectType, orNull } from './types.ts';

/** The name under which a format with fields holds an event that is not an object. */
export const SCALAR_FIELD = 'value';

export interface Column {
  readonly name: string;
  /** The fields that lead from the event to the value. It is empty when the column holds the whole event. */
  readonly path: readonly string[];
  /** Nullable also when the field, or an object around it, is optional or nullable. Arrays stay whole. */
  readonly type: DataType;
}

/** Whether this is an object with at least one field. */
export function hasFields(type: DataType): type is ObjectType {
  return type.kind === 'object' && type.fields.length > 0;
}

/** A field's type in a format that writes an absent field as null. */
export function storedType({ type, optional }: FieldType): DataType {
  return optional ? orNull(type) : type;
}

function leavesOf(type: DataType, path: readonly string[]): Omit<Column, 'name'>[] {
  if (!hasFields(type)) return [{ path, type }];
  return type.fields.flatMap((field) =>
    leavesOf(type.nullable ? orNull(field.type) : storedType(field), [...path, field.name]),
  );
}

/** An event's type as flat columns with distinct names. A nested field is named by its path, joined by `separator`. */
export function columnsOf(type: DataType, separator = '.', rules: NameRules = { clean: (name) => name }): Column[] {
  const leaves = leavesOf(type, []);
  const names = safeNames(
    leaves.map(({ path }) => (path.length === 0 ? SCALAR_FIELD : path.join(separator))),
    rules,
  );
  return leaves.map((leaf, i) => ({ ...leaf, name: names[i] }));
}

/** An object's own field, or undefined if `value` is no object or has no such field. */
export function fieldOf(value: unknown, name: string): unknown {
  const found = typeof value === 'object' && value !== null && Object.hasOwn(value, name);
  return found ? (value as Record<string, unknown>)[name] : undefined;
}

/** What an event of any shape holds at `path`, or null. */
export function valueAt(event: unknown, path: readonly string[]): unknown {
  let value = event;
  for (const name of path) value = fieldOf(value, name);
  return value ?? null;
}
