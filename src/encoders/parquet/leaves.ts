// How each type is stored. The numbers are those of parquet.thrift.

import { putPlainText } from '../../compiler/writers/ascii.ts';
import { DECLINED, type Put } from '../../compiler/writers/put.ts';
import type { ByteWriter } from '../../core/byte-writer.ts';
import { toJson } from '../../core/json.ts';
import type { DataType } from '../../core/types.ts';
import { epochDay, epochMs, isWhole, signedSize, unscaler, writeBigEndian, writeInt32, writeInt64 } from '../binary.ts';
import { i32, struct, type ThriftFields, TRUE } from './thrift.ts';

export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, double: 5, byteArray: 6, fixed: 7 } as const;

/** The size of a value that starts with its own length. */
export const VARIABLE = 0;

export interface Leaf {
  readonly physical: number;
  /** In bytes, or `VARIABLE`. A boolean takes one until its page is written. */
  readonly size: number;
  /** Fields of its SchemaElement. */
  readonly annotation?: ThriftFields;
  /** Stores the PLAIN encoding of the usual values. It needs four bytes more than `PUT_ROOM`. */
  readonly put?: Put;
  /** Appends that of the others, or returns false if the value does not fit. */
  write?(out: ByteWriter, value: unknown): boolean;
}

const MOST_DIGITS_IN_INT64 = 18;

/** Both the old converted type and the logical type, so that readers of every age understand. */
export function annotated(convertedType: number, logicalType: number, details?: ThriftFields): ThriftFields {
  return { 6: i32(convertedType), 10: struct({ [logicalType]: struct(details) }) };
}

const putText: Put = (view, at, value) => {
  const end = putPlainText(view, at + 4, value, 0);
  view.setInt32(at, end - at - 4, true);
  return end;
};

const putWhole: Put = (view, at, value) => {
  if (typeof value !== 'number' || !Number.isSafeInteger(value)) return DECLINED;
  view.setInt32(at, value | 0, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  return at + 8;
};

function writeText(out: ByteWriter, value: unknown): boolean {
  if (typeof value !== 'string') return false;
  writeInt32(out, 0);
  const start = out.length;
  out.text(value);
  out.view.setInt32(start - 4, out.length - start, true);
  return true;
}

function writeBytes(out: ByteWriter, value: unknown): boolean {
  if (typeof value !== 'string') return false;
  const bytes = Buffer.from(value, 'base64');
  writeInt32(out, bytes.length);
  out.append(bytes);
  return true;
}

function writeWhole(out: ByteWriter, value: unknown): boolean {
  if (!isWhole(value, 64)) return false;
  writeInt64(out, value);
  return true;
}

const TEXT: Leaf = {
  physical: PHYSICAL.byteArray,
  size: VARIABLE,
  annotation: annotated(0, 1),
  put: putText,
  write: writeText,
};
const WHOLE: Leaf = { physical: PHYSICAL.int64, size: 8, put: putWhole, write: writeWhole };
const JSON_TEXT: Leaf = {
  ...TEXT,
  put: undefined,
  annotation: annotated(19, 12),
  write: (out, value) => writeText(out, toJson(value)),
};

const LEAVES: Readonly<Record<Exclude<DataType['kind'], 'decimal'>, Leaf>> = {
  null: TEXT,
  string: TEXT,
  int: WHOLE,
  int64: WHOLE,
  any: JSON_TEXT,
  array: JSON_TEXT,
  object: JSON_TEXT,
  bytes: { physical: PHYSICAL.byteArray, size: VARIABLE, write: writeBytes },
  timestamp: {
    physical: PHYSICAL.int64,
    size: 8,
    annotation: annotated(9, 8, { 1: TRUE, 2: struct({ 1: struct() }) }), // In UTC, in milliseconds.
    put: (view, at, value) => putWhole(view, at, epochMs(value)),
  },
  date: {
    physical: PHYSICAL.int32,
    size: 4,
    annotation: annotated(6, 6),
    put(view, at, value) {
      const day = epochDay(value);
      view.setInt32(at, day, true);
      return Number.isNaN(day) ? DECLINED : at + 4;
    },
  },
  float: {
    physical: PHYSICAL.double,
    size: 8,
    put(view, at, value) {
      if (typeof value !== 'number') return DECLINED;
      view.setFloat64(at, value, true);
      return at + 8;
    },
  },
  boolean: {
    physical: PHYSICAL.boolean,
    size: 1,
    put(view, at, value) {
      view.setUint8(at, value === true ? 1 : 0);
      return typeof value === 'boolean' ? at + 1 : DECLINED;
    },
  },
};

export function leafOf(type: DataType): Leaf {
  if (type.kind !== 'decimal') return LEAVES[type.kind];
  const { precision, scale } = type;
  const unscale = unscaler(precision, scale);
  const annotation = { ...annotated(5, 5, { 1: i32(scale), 2: i32(precision) }), 7: i32(scale), 8: i32(precision) };
  if (precision <= MOST_DIGITS_IN_INT64)
    return { physical: PHYSICAL.int64, size: 8, annotation, write: (out, value) => writeWhole(out, unscale(value)) };
  const size = signedSize(10n ** BigInt(precision));
  return {
    physical: PHYSICAL.fixed,
    size,
    annotation: { ...annotation, 2: i32(size) },
    write(out, value) {
      const unscaled = unscale(value);
      if (unscaled !== undefined) writeBigEndian(out, unscaled, size);
      return unscaled !== undefined;
    },
  };
}
