import type avsc from 'avsc';
import type { ByteWriter } from '../../core/byte-writer.ts';
import { toJson, toText } from '../../core/json.ts';
import type { DataType } from '../../core/types.ts';
import {
  bytesOfText,
  endSized,
  epochDay,
  epochMs,
  isNumeric,
  isWhole,
  signedSize,
  startSized,
  unscaler,
  type Whole,
  writeBigEndian,
  writeZigzag,
} from '../binary.ts';
import { ALL_KINDS, BOOLEAN_BYTE, floatScalar, type Scalar, scalar } from '../scalar.ts';
import type { Annotations } from './schema.ts';

const TICKS_PER_MS: Readonly<Record<string, number>> = { millis: 1, micros: 1e3, nanos: 1e6 };
const TIME_OF_DAY = /^\d\d:\d\d(:\d\d(\.\d+)?)?$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function writeAvroText(out: ByteWriter, text: string): void {
  const start = startSized(out);
  out.text(text);
  endSized(out, start, true);
}

/** An int or a long. A number is taken as it is, in the unit of the logical type. */
function integer(bits: 32 | 64, logicalType: string): Scalar {
  const of = (expected: string, kinds: Scalar['kinds'], convert: (value: unknown) => unknown): Scalar => {
    const toWhole = (value: unknown): Whole | undefined => {
      const whole = isNumeric(value) ? value : convert(value);
      return isWhole(whole, bits) ? whole : undefined;
    };
    return scalar(expected, [...kinds, 'int', 'int64'], toWhole, writeZigzag);
  };
  const [, meaning, unit] = /^(?:local-)?(timestamp|time)-(millis|micros|nanos)$/.exec(logicalType) ?? [];
  const ticksPerMs = TICKS_PER_MS[unit];
  const ticks = (ms: number): Whole => (ticksPerMs === 1 || Number.isNaN(ms) ? ms : BigInt(ms) * BigInt(ticksPerMs));

  if (logicalType === 'date') return of('a date', ['date', 'timestamp'], epochDay);
  if (meaning === 'timestamp') return of(logicalType, ['timestamp', 'date'], (value) => ticks(epochMs(value)));
  if (meaning === 'time') {
    return of(logicalType, ['string'], (value) =>
      typeof value === 'string' && TIME_OF_DAY.test(value) ? ticks(Date.parse(`1970-01-01T${value}Z`)) : undefined,
    );
  }
  return of(`a whole number of ${bits} bits`, [], () => undefined);
}

/** Bytes, or a fixed when `size` is given. */
function binary(type: DataType, annotations: Annotations, size?: number): Scalar {
  const { logicalType, precision, scale = 0 } = annotations;
  const writeSize = (out: ByteWriter, length: number): void => {
    if (size === undefined) writeZigzag(out, length);
  };
  if (logicalType === 'decimal' && isWhole(precision, 32, false) && isWhole(scale, 32, false) && scale <= precision) {
    const unscale = unscaler(Number(precision), Number(scale));
    const convert = (value: unknown): bigint | undefined => {
      const unscaled = unscale(value);
      return unscaled !== undefined && size !== undefined && signedSize(unscaled) > size ? undefined : unscaled;
    };
    return scalar(`decimal(${precision},${scale})`, ['decimal', 'float', 'int', 'int64'], convert, (out, unscaled) => {
      const length = size ?? signedSize(unscaled);
      writeSize(out, length);
      writeBigEndian(out, unscaled, length);
    });
  }
  const convert = (value: unknown): Buffer | undefined => {
    if (typeof value !== 'string') return undefined;
    const isUuid = logicalType === 'uuid' && UUID.test(value);
    const bytes = isUuid ? Buffer.from(value.replaceAll('-', ''), 'hex') : bytesOfText(value, type);
    return size === undefined || bytes.length === size ? bytes : undefined;
  };
  return scalar(size === undefined ? 'bytes' : `${size} bytes`, ['bytes', 'string'], convert, (out, bytes) => {
    writeSize(out, bytes.length);
    out.append(bytes);
  });
}

function string({ logicalType, sqlType }: Annotations): Scalar {
  if (sqlType === 'JSON') return scalar('JSON', ALL_KINDS, toJson, writeAvroText);
  if (logicalType === 'uuid') {
    const convert = (value: unknown) => (typeof value === 'string' && UUID.test(value) ? value : undefined);
    return scalar('a UUID', ['string'], convert, writeAvroText);
  }
  const convert = (value: unknown) => (typeof value === 'string' || value instanceof Date ? toText(value) : undefined);
  return scalar('text', ['string', 'date', 'bytes', 'timestamp'], convert, writeAvroText);
}

/** How values of `type` are written as `schema`. */
export function scalarOf(schema: avsc.Type, annotations: Annotations, type: DataType): Scalar {
  switch (schema.typeName) {
    case 'null':
      return { expected: 'null', kinds: ['null'], write: (_out, value) => value === null || value === undefined };
    case 'boolean':
      return BOOLEAN_BYTE;
    case 'int':
    case 'long':
      return integer(schema.typeName === 'int' ? 32 : 64, String(annotations.logicalType));
    case 'float':
      return floatScalar(4);
    case 'double':
      return floatScalar(8);
    case 'enum': {
      const { symbols } = schema as avsc.types.EnumType;
      const indexes = new Map<unknown, number>(symbols.map((symbol, i) => [symbol, i]));
      return scalar(`one of: ${symbols.join(', ')}`, ['string'], (value) => indexes.get(value), writeZigzag);
    }
    case 'bytes':
      return binary(type, annotations);
    case 'fixed':
      return binary(type, annotations, (schema as avsc.types.FixedType).size);
    default:
      return string(annotations);
  }
}
