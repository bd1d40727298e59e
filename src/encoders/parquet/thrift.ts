// Thrift's compact protocol, in which Parquet writes page headers and the footer.
import { ByteWriter } from '../../core/byte-writer.ts';
import { writeVarint, writeZigzag } from '../binary.ts';

export interface ThriftValue {
  readonly typeId: number;
  write(out: ByteWriter): void;
}

/** A struct's fields, by their ids. No id is more than 15 above the one before it. */
export type ThriftFields = Readonly<Record<number, ThriftValue | undefined>>;

const STRUCT = 12;

export const TRUE: ThriftValue = { typeId: 1, write() {} };

export const i32 = (value: number): ThriftValue => ({ typeId: 5, write: (out) => writeZigzag(out, value) });

export const i64 = (value: number): ThriftValue => ({ typeId: 6, write: (out) => writeZigzag(out, value) });

export function binary(value: string | Uint8Array): ThriftValue {
  const bytes = Buffer.from(value);
  return {
    typeId: 8,
    write(out) {
      writeVarint(out, bytes.length);
      out.append(bytes);
    },
  };
}

/** An empty list is taken to be one of structs. */
export function list(items: readonly ThriftValue[]): ThriftValue {
  return {
    typeId: 9,
    write(out) {
      out.byte((Math.min(items.length, 15) << 4) | (items[0]?.typeId ?? STRUCT));
      if (items.length >= 15) writeVarint(out, items.length);
      for (const item of items) item.write(out);
    },
  };
}

export function struct(fields: ThriftFields = {}): ThriftValue {
  return {
    typeId: STRUCT,
    write(out) {
      let lastId = 0;
      for (const [id, value] of Object.entries(fields)) {
        if (!value) continue;
        out.byte(((Number(id) - lastId) << 4) | value.typeId);
        value.write(out);
        lastId = Number(id);
      }
      out.byte(0);
    },
  };
}

export function serialize(value: ThriftValue): Buffer {
  const out = new ByteWriter(64);
  value.write(out);
  return out.take();
}

/** The same value, held as bytes, which take far less memory. */
export function frozen(value: ThriftValue): ThriftValue {
  const bytes = serialize(value);
  return { typeId: value.typeId, write: (out) => out.append(bytes) };
}
