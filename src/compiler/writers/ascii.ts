import type { ByteWriter } from '../../core/byte-writer.ts';

/** Longer text is quicker through a native call. */
const LONGEST_COPIED = 96;

/** Marks the ASCII characters that a format cannot write as they are: control characters, and `special`. */
export function escapeTable(special: string): Uint8Array {
  return Uint8Array.from({ length: 128 }, (_, code) =>
    Number(code < 0x20 || special.includes(String.fromCharCode(code))),
  );
}

/** Writes short ASCII text that has no character marked in `escapes`. For anything else it returns false. */
export function writePlainText(out: ByteWriter, value: unknown, escapes: Uint8Array): boolean {
  if (typeof value !== 'string' || value.length > LONGEST_COPIED) return false;
  const size = value.length;
  out.reserve(size);
  const { bytes, length: at } = out;
  for (let i = 0; i < size; i++) {
    const code = value.charCodeAt(i);
    if (code > 0x7f || escapes[code] !== 0) return false;
    bytes[at + i] = code;
  }
  out.length = at + size;
  return true;
}
