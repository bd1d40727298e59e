/**
 * The static type of a value. Each kind has one form in memory:
 *
 * | kind      | in memory                                        | in JSON         |
 * |-----------|--------------------------------------------------|-----------------|
 * | int       | a whole number within ±2^53                      | number          |
 * | int64     | bigint                                           | number, exact   |
 * | float     | number                                           | number          |
 * | decimal   | number, rounded to `scale` places                | number          |
 * | timestamp | Date                                             | ISO 8601 in UTC |
 * | date      | string, `YYYY-MM-DD`                             | string          |
 * | bytes     | string, base64                                   | string          |
 * | any       | any of these, or plain arrays and objects of them | as its value    |
 */
export type DataType = { readonly nullable?: boolean } & (
  | { readonly kind: 'null' | 'boolean' | 'int' | 'int64' | 'string' | 'timestamp' | 'date' | 'bytes' | 'any' }
  /** `decimals` is a hint for writers: values usually have no more places than this. */
  | { readonly kind: 'float'; readonly decimals?: number }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'array'; readonly items: DataType }
  /** Only expressions read `hidden` fields. They sit under symbols, where no encoder sees them. */
  | { readonly kind: 'object'; readonly fields: readonly FieldType[]; readonly hidden?: readonly FieldType[] }
);

export interface FieldType {
  readonly name: string;
  readonly type: DataType;
  /** The field may be absent, which in memory is `undefined`. Formats with fixed columns write null. */
  readonly optional?: boolean;
  /** The least and the greatest value of a number, or of an array's numbers, where the schema states them. */
  readonly range?: readonly [number, number];
  /** After generation the number is multiplied by `magnitude`, with probability `frequency`. */
  readonly anomaly?: { readonly magnitude: number; readonly frequency: number };
}

export type ObjectType = Extract<DataType, { kind: 'object' }>;

export const NULL: DataType = { kind: 'null', nullable: true };
export const BOOLEAN: DataType = { kind: 'boolean' };
export const INT: DataType = { kind: 'int' };
export const INT64: DataType = { kind: 'int64' };
/** The least and the greatest `int64`. Events hold no wider integer. */
export const INT64_RANGE = { min: -(2n ** 63n), max: 2n ** 63n - 1n };
export const FLOAT: DataType = { kind: 'float' };
export const STRING: DataType = { kind: 'string' };
export const TIMESTAMP: DataType = { kind: 'timestamp' };
export const DATE: DataType = { kind: 'date' };
export const BYTES: DataType = { kind: 'bytes' };
export const ANY: DataType = { kind: 'any', nullable: true };

export function arrayOf(items: DataType): DataType {
  return { kind: 'array', items };
}

export function objectOf(fields: Readonly<Record<string, DataType>>): ObjectType {
  return { kind: 'object', fields: Object.entries(fields).map(([name, type]) => ({ name, type })) };
}

export function orNull(type: DataType): DataType {
  return type.nullable ? type : { ...type, nullable: true };
}

/** Whether values of this type are JavaScript numbers. */
export function isNumber(type: DataType): boolean {
  return type.kind === 'int' || type.kind === 'float' || type.kind === 'decimal';
}

/** Whether values of this type are JavaScript strings. */
export function isText(type: DataType): boolean {
  return type.kind === 'string' || type.kind === 'date' || type.kind === 'bytes';
}

function unifyFields(a: ObjectType, b: ObjectType): DataType {
  const sameNames = a.fields.length === b.fields.length && a.fields.every(({ name }, i) => name === b.fields[i].name);
  if (!sameNames) return ANY;
  const fields = a.fields.map((field, i) => ({
    ...field,
    type: unify(field.type, b.fields[i].type),
    optional: field.optional || b.fields[i].optional,
  }));
  return { kind: 'object', fields };
}

function unifyKinds(a: DataType, b: DataType): DataType {
  if (a.kind === 'array' && b.kind === 'array') return arrayOf(unify(a.items, b.items));
  if (a.kind === 'object' && b.kind === 'object') return unifyFields(a, b);
  if (a.kind === 'decimal' && b.kind === 'decimal') {
    const scale = Math.max(a.scale, b.scale);
    return { kind: 'decimal', precision: Math.max(a.precision - a.scale, b.precision - b.scale) + scale, scale };
  }
  if (a.kind === b.kind) return a;
  if (isNumber(a) && isNumber(b)) return [a, b].find(({ kind }) => kind === 'float') ?? FLOAT;
  return isText(a) && isText(b) ? STRING : ANY;
}

/** The narrowest type that holds the values of both. */
export function unify(a: DataType, b: DataType): DataType {
  if (a === b) return a;
  if (a.kind === 'null') return orNull(b);
  if (b.kind === 'null') return orNull(a);
  const type = unifyKinds(a, b);
  return a.nullable || b.nullable ? orNull(type) : type;
}

/** The type that holds all of `values`. */
export function typeOfAll(values: readonly unknown[]): DataType {
  return values.length === 0 ? ANY : values.map(typeOf).reduce(unify);
}

export function typeOf(value: unknown): DataType {
  if (value === null || value === undefined) return NULL;
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? INT : FLOAT;
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? INT64 : ANY;
  if (typeof value === 'string') return STRING;
  if (value instanceof Date) return TIMESTAMP;
  if (Array.isArray(value)) return arrayOf(typeOfAll(value));
  return { kind: 'object', fields: Object.entries(value).map(([name, inner]) => ({ name, type: typeOf(inner) })) };
}

/** A type as users read it: `decimal(10,2)`, `string?`, `int[]`. */
export function describeType(type: DataType): string {
  const mark = type.nullable && type.kind !== 'null' && type.kind !== 'any' ? '?' : '';
  if (type.kind === 'array') return `${describeType(type.items)}[]${mark}`;
  if (type.kind === 'decimal') return `decimal(${type.precision},${type.scale})${mark}`;
  return type.kind + mark;
}
