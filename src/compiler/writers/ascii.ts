import { DECLINED, PUT_ROOM } from './put.ts';

const QUOTE = 0x22;
/** Leaves room for quotes. Longer text is quicker through native calls anyway. */
const LONGEST_PUT = PUT_ROOM - 2;

const ONES = 0x01010101;
const HIGH_BITS = 0x80808080 | 0;
const TRUE = Buffer.from('true').readInt32LE();
const FALS = Buffer.from('fals').readInt32LE();

/** A `Put` for ASCII text that holds no control character, no double quote and not the character `special`. */
export function putPlainText(view: DataView, at: number, value: unknown, special: number): number {
  if (typeof value !== 'string' || value.length > LONGEST_PUT) return DECLINED;
  const size = value.length;
  const specials = Math.imul(special, ONES);
  let i = 0;
  for (; i + 4 <= size; i += 4) {
    const a = value.charCodeAt(i);
    const b = value.charCodeAt(i + 1);
    const c = value.charCodeAt(i + 2);
    const d = value.charCodeAt(i + 3);
    const word = a | (b << 8) | (c << 16) | (d << 24);
    // Each subtraction sets the high bit of a byte that is less than what is taken from it.
    const below = (word - 0x20202020) | ((word ^ 0x22222222) - ONES) | ((word ^ specials) - ONES);
    if ((a | b | c | d) > 0x7f || (below & HIGH_BITS) !== 0) return DECLINED;
    view.setInt32(at + i, word, true);
  }
  for (; i < size; i++) {
    const code = value.charCodeAt(i);
    if (code > 0x7f || code < 0x20 || code === QUOTE || code === special) return DECLINED;
    view.setUint8(at + i, code);
  }
  return at + size;
}

export function putBoolean(view: DataView, at: number, value: unknown): number {
  if (typeof value !== 'boolean') return DECLINED;
  view.setInt32(at, value ? TRUE : FALS, true);
  view.setUint8(at + 4, 0x65 /* e */);
  return value ? at + 4 : at + 5;
}
