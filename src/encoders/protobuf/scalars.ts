import { cellText } from '../../compiler/writers/csv.ts';
import type { ByteWriter } from '../../core/byte-writer.ts';
import { toJson } from '../../core/json.ts';
import type { DataType } from '../../core/types.ts';
import {
  bytesOfText,
  endSized,
  epochMs,
  isWhole,
  startSized,
  writeInt32,
  writeInt64,
  writeVarint,
  writeZigzag,
} from '../binary.ts';
import { ALL_KINDS, BOOLEAN_BYTE, floatScalar, type Scalar, scalar } from '../scalar.ts';
import { JSON_TEXT, type ProtoEnum } from './model.ts';

export const WIRE = { varint: 0, fixed64: 1, sized: 2, fixed32: 5 } as const;

export interface ProtoScalar extends Scalar {
  readonly wireType: number;
}

function writeText(out: ByteWriter, text: string): void {
  const start = startSized(out);
  out.text(text);
  endSized(out, start);
}

function writeBytes(out: ByteWriter, bytes: Uint8Array): void {
  writeVarint(out, bytes.length);
  out.append(bytes);
}

/** Field 1 is the seconds, and field 2 the nanoseconds, which are never negative. */
function writeTimestamp(out: ByteWriter, ms: number): void {
  const start = startSized(out);
  const seconds = Math.floor(ms / 1000);
  out.byte(1 << 3);
  writeVarint(out, seconds);
  out.byte(2 << 3);
  writeVarint(out, (ms - seconds * 1000) * 1e6);
  endSized(out, start);
}

/** A google.protobuf.Timestamp. A whole number is taken as epoch milliseconds, as `eventtime` is. */
export const timestampScalar: ProtoScalar = {
  wireType: WIRE.sized,
  ...scalar(
    'a timestamp',
    ['timestamp', 'date', 'int'],
    (value) => {
      const ms = typeof value === 'number' ? value : epochMs(value);
      return Number.isSafeInteger(ms) ? ms : undefined;
    },
    writeTimestamp,
  ),
};

export function enumScalar({ values }: ProtoEnum): ProtoScalar {
  const numbers = new Map<unknown, number>([...values, ...[...values.values()].map((n) => [n, n] as const)]);
  const expected = `one of: ${[...values.keys()].join(', ')}`;
  return { wireType: WIRE.varint, ...scalar(expected, ['string', 'int'], (value) => numbers.get(value), writeVarint) };
}

function integer(name: string): ProtoScalar {
  const bits = name.endsWith('32') ? 32 : 64;
  const signed = !/^(uint|fixed)/.test(name);
  const fixed = bits === 32 ? ([WIRE.fixed32, writeInt32] as const) : ([WIRE.fixed64, writeInt64] as const);
  const [wireType, put] = name.includes('fixed')
    ? fixed
    : [WIRE.varint, name.startsWith('s') ? writeZigzag : writeVarint];
  return {
    wireType,
    ...scalar(name, ['int', 'int64'], (value) => (isWhole(value, bits, signed) ? value : undefined), put),
  };
}

/** How values of `type` are written as the scalar type `name`. */
export function scalarOf(name: string, type: DataType): ProtoScalar {
  switch (name) {
    case JSON_TEXT:
      return { wireType: WIRE.sized, ...scalar('JSON', ALL_KINDS, toJson, writeText) };
    case 'string': {
      const convert = (value: unknown): string | undefined =>
        typeof value === 'string' || value instanceof Date || type.kind === 'decimal'
          ? cellText(value, type)
          : undefined;
      return {
        wireType: WIRE.sized,
        ...scalar(name, ['string', 'date', 'bytes', 'timestamp', 'decimal'], convert, writeText),
      };
    }
    case 'bytes': {
      const convert = (value: unknown) => (typeof value === 'string' ? bytesOfText(value, type) : undefined);
      return { wireType: WIRE.sized, ...scalar(name, ['bytes', 'string'], convert, writeBytes) };
    }
    case 'bool':
      return { wireType: WIRE.varint, ...BOOLEAN_BYTE };
    case 'float':
      return { wireType: WIRE.fixed32, ...floatScalar(4) };
    case 'double':
      return { wireType: WIRE.fixed64, ...floatScalar(8) };
    default:
      return integer(name);
  }
}
