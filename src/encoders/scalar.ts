import type { BinaryWriter } from '../compiler/writers/record.ts';
import type { ByteWriter } from '../core/byte-writer.ts';
import { InputError } from '../core/errors.ts';
import { type DataType, describeType } from '../core/types.ts';
import { isNumeric, writeFloat } from './binary.ts';

/** How values become a type of Avro or Protobuf that holds no other. */
export interface Scalar {
  readonly expected: string;
  /** The kinds that it takes, the most natural first. */
  readonly kinds: readonly DataType['kind'][];
  /** Returns false, having written nothing, if the value does not fit. */
  write(out: ByteWriter, value: unknown): boolean;
}

const NUMBER_KINDS = ['float', 'decimal', 'int', 'int64'] as const;
const TEXT_KINDS = ['string', 'date', 'bytes', 'timestamp'] as const;
export const ALL_KINDS: Scalar['kinds'] = ['any', 'object', 'array', 'boolean', ...TEXT_KINDS, ...NUMBER_KINDS];

/** A scalar from a conversion, which gives undefined for a value that does not fit, and a way to write its result. */
export function scalar<T>(
  expected: string,
  kinds: Scalar['kinds'],
  convert: (value: unknown) => T | undefined,
  put: (out: ByteWriter, converted: T) => void,
): Scalar {
  const write = (out: ByteWriter, value: unknown): boolean => {
    const converted = convert(value);
    if (converted !== undefined) put(out, converted);
    return converted !== undefined;
  };
  return { expected, kinds, write };
}

export const BOOLEAN_BYTE = scalar(
  'true or false',
  ['boolean'],
  (value) => (typeof value === 'boolean' ? Number(value) : undefined),
  (out, bit) => out.byte(bit),
);

export function floatScalar(size: 4 | 8): Scalar {
  const convert = (value: unknown): number | undefined => (isNumeric(value) ? Number(value) : undefined);
  return scalar('a number', NUMBER_KINDS, convert, (out, number) => writeFloat(out, number, size));
}

/** The error, at load, for a field whose type the schema cannot hold. */
export function typeMismatch(path: string, type: DataType, expected: string): InputError {
  return new InputError(`${path} has the type ${describeType(type)}, and the schema expects ${expected}`);
}

/** The misfit of an event with a value that the schema cannot hold. */
export function valueMismatch(path: string, expected: string): string {
  return `a value of ${path} does not fit the schema, which expects ${expected}`;
}

/** A writer of values of `type` as this scalar. Throws an InputError if none can fit. */
export function fitScalar({ expected, kinds, write }: Scalar, type: DataType, path: string): BinaryWriter {
  if (type.kind !== 'any' && !kinds.includes(type.kind)) throw typeMismatch(path, type, expected);
  const misfit = valueMismatch(path, expected);
  return (out, value) => (write(out, value) ? undefined : misfit);
}
