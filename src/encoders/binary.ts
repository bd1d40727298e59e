// What Avro, Protobuf and Parquet have in common.

import type { BinaryWriter } from '../compiler/writers/record.ts';
import type { ByteWriter } from '../core/byte-writer.ts';
import { isRecord } from '../core/data/restore.ts';
import { unscaledOf } from '../core/decimal.ts';
import type { DataType } from '../core/types.ts';
import { DAY_MS } from '../core/units.ts';
import { daysOf } from '../generators/time/calendar.ts';

const LONGEST_VARINT = 10;

export type Whole = number | bigint;

/** Whether `value` is a whole number that fits into `bits` bits. */
export function isWhole(value: unknown, bits: 32 | 64, signed = true): value is Whole {
  if (typeof value === 'bigint') return (signed ? BigInt.asIntN : BigInt.asUintN)(bits, value) === value;
  if (typeof value !== 'number') return false;
  if (bits === 32) return (signed ? value | 0 : value >>> 0) === value;
  return Number.isSafeInteger(value) && (signed || value >= 0);
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

/** Whether `value` is an object that has no fields but these. */
export function isRecordOf(value: unknown, names: ReadonlySet<string>): boolean {
  return isRecord(value) && Object.keys(value).every((name) => names.has(name) || value[name] === undefined);
}

/** Seven bits a byte, lowest first. A negative number is written as its 64-bit two's complement. */
export function writeVarint(out: ByteWriter, value: Whole): void {
  out.reserve(LONGEST_VARINT);
  const { bytes } = out;
  let rest: number;
  if (typeof value === 'bigint' || value < 0) {
    let big = BigInt.asUintN(64, BigInt(value));
    for (; big >= 2n ** 53n; big >>= 7n) bytes[out.length++] = Number(big & 0x7fn) | 0x80;
    rest = Number(big);
  } else {
    rest = value;
  }
  for (; rest > 0x7f; rest = Math.floor(rest / 128)) bytes[out.length++] = (rest & 0x7f) | 0x80;
  bytes[out.length++] = rest;
}

/** A varint in which 0, -1, 1, -2 count as 0, 1, 2, 3. */
export function writeZigzag(out: ByteWriter, value: Whole): void {
  if (typeof value === 'number' && Math.abs(value) < 2 ** 52) writeVarint(out, value < 0 ? -2 * value - 1 : 2 * value);
  else writeVarint(out, (BigInt(value) << 1n) ^ (BigInt(value) >> 63n));
}

/** Leaves a byte for a size, and returns where the content starts. `endSized` fills it in. */
export function startSized(out: ByteWriter): number {
  out.byte(0);
  return out.length;
}

/** Puts the size of what was written since `start` before it, as a plain or a zigzag varint. */
export function endSized(out: ByteWriter, start: number, zigzag = false): void {
  const end = out.length;
  const prefix = (end - start) * (zigzag ? 2 : 1);
  if (prefix <= 0x7f) {
    out.bytes[start - 1] = prefix;
    return;
  }
  const extraBytes = Math.ceil((32 - Math.clz32(prefix)) / 7) - 1;
  out.reserve(extraBytes);
  out.bytes.copyWithin(start + extraBytes, start, end);
  out.length = start - 1;
  writeVarint(out, prefix);
  out.length = end + extraBytes;
}

export function writeInt32(out: ByteWriter, value: Whole): void {
  out.reserve(4);
  out.view.setInt32(out.length, Number(value), true);
  out.length += 4;
}

export function writeInt64(out: ByteWriter, value: Whole): void {
  out.reserve(8);
  if (typeof value === 'bigint') {
    out.view.setBigInt64(out.length, value, true);
  } else {
    out.view.setInt32(out.length, value | 0, true);
    out.view.setInt32(out.length + 4, Math.floor(value / 2 ** 32), true);
  }
  out.length += 8;
}

export function writeFloat(out: ByteWriter, value: number, bytes: 4 | 8): void {
  out.reserve(bytes);
  if (bytes === 4) out.view.setFloat32(out.length, value, true);
  else out.view.setFloat64(out.length, value, true);
  out.length += bytes;
}

/** The bytes of a value of type `bytes`, which is base64, or the UTF-8 of one of type `string`. */
export function bytesOfText(text: string, type: DataType): Buffer {
  return Buffer.from(text, type.kind === 'string' ? 'utf8' : 'base64');
}

const twoDigits = (text: string, at: number): number =>
  10 * (text.charCodeAt(at) & 15) + (text.charCodeAt(at + 1) & 15);

/** Epoch milliseconds of a timestamp or of a date's midnight in UTC, or else NaN. */
export function epochMs(value: unknown): number {
  if (value instanceof Date) return value.getTime();
  if (typeof value !== 'string' || !/^\d{4}-\d\d-\d\d$/.test(value)) return Number.NaN;
  // `Date.parse` would take several times as long.
  const [month, day] = [twoDigits(value, 5), twoDigits(value, 8)];
  if (month < 1 || month > 12 || day < 1 || day > 31) return Number.NaN;
  return daysOf(100 * twoDigits(value, 0) + twoDigits(value, 2), month, day) * DAY_MS;
}

export function epochDay(value: unknown): number {
  return Math.floor(epochMs(value) / DAY_MS);
}

/** Gives a number times 10^scale, or undefined for what is no number of at most `precision` digits. */
export function unscaler(precision: number, scale: number): (value: unknown) => bigint | undefined {
  const limit = 10n ** BigInt(precision);
  return (value) => {
    if (!isNumeric(value) || !Number.isFinite(Number(value))) return undefined;
    const unscaled = unscaledOf(value, scale);
    return unscaled < limit && unscaled > -limit ? unscaled : undefined;
  };
}

/** The fewest bytes that hold `value` in two's complement. */
export function signedSize(value: bigint): number {
  let size = 1;
  while (BigInt.asIntN(8 * size, value) !== value) size++;
  return size;
}

export function writeBigEndian(out: ByteWriter, value: bigint, size: number): void {
  out.reserve(size);
  for (let i = size - 1, rest = value; i >= 0; i--, rest >>= 8n) out.bytes[out.length + i] = Number(rest & 0xffn);
  out.length += size;
}

/** Writes a whole event. A misfit is thrown, which fails that event. */
export function writeEvent(write: BinaryWriter, out: ByteWriter, value: unknown): void {
  const misfit = write(out, value, 0);
  if (misfit !== undefined) throw new Error(misfit);
}
