import { tryExactJson } from '../../core/data/exact-json.ts';
import { type Key, mix } from '../../core/random.ts';

const [NULL, BOOLEAN, NUMBER, DIGITS, TEXT, ARRAY, OBJECT] = [1, 2, 3, 4, 5, 6, 7];
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const LONG_INTEGER = /^-?\d{16,}$/;

const double = new Float64Array(1);
const doubleWords = new Int32Array(double.buffer);

/**
 * A 64-bit hash of what a value means as JSON, so that key order, spacing, escapes and the spelling of a number make
 * no difference. Each call leaves its result in `hi` and `lo`.
 */
export class Fingerprint implements Key {
  hi = 0;
  lo = 0;

  /** `ignored` are names of top-level fields. */
  ofValue(value: unknown, ignored?: ReadonlySet<string>): void {
    if (typeof value === 'string') this.#ofText(value, TEXT);
    else if (typeof value === 'number' && Number.isFinite(value)) this.#ofNumber(value);
    else if (typeof value === 'boolean') this.#set(BOOLEAN, Number(value), 0);
    else if (typeof value === 'bigint') this.#ofInteger(value);
    else if (typeof value !== 'object' || value === null) this.#set(NULL, 0, 0);
    else if (Array.isArray(value)) this.#ofArray(value);
    else if (value instanceof Date) this.ofValue(value.toJSON());
    else this.#ofObject(value as Record<string, unknown>, ignored);
  }

  /** A row of a table, whose cells have no types. An empty cell is the same as no column, and so is one without a name. */
  ofRow(names: readonly (string | undefined)[], cells: readonly (string | null)[]): void {
    let [hi, lo] = [0, 0];
    for (let i = 0; i < names.length; i++) {
      const name = names[i];
      const cell = cells[i]?.trim();
      if (name === undefined || !cell) continue;
      this.ofValue(cellValue(cell));
      this.#under(name);
      hi = (hi + this.hi) | 0;
      lo = (lo + this.lo) | 0;
    }
    this.#set(OBJECT, hi, lo);
  }

  #set(tag: number, hi: number, lo: number): void {
    const mixed = mix(hi + Math.imul(tag, 0x9e3779b9));
    this.lo = mix(lo ^ mixed);
    this.hi = mixed ^ mix(this.lo + tag);
  }

  #ofNumber(value: number): void {
    double[0] = value + 0;
    this.#set(NUMBER, doubleWords[0], doubleWords[1]);
  }

  /** A large double is written as plain digits, and so is read back as a bigint. */
  #ofInteger(value: bigint): void {
    const digits = String(value);
    if (String(Number(value)) === digits) this.#ofNumber(Number(value));
    else this.#ofText(digits, DIGITS);
  }

  #ofText(text: string, tag: number, seedHi = 0, seedLo = 0): void {
    let hi = seedHi ^ text.length;
    let lo = seedLo;
    for (let i = 0; i < text.length; i++) {
      hi = Math.imul(hi ^ text.charCodeAt(i), 0x2c1b3c6d);
      hi ^= hi >>> 15;
      lo = (Math.imul(lo, 0x01000193) + hi) | 0;
    }
    this.#set(tag, hi, lo);
  }

  /** Binds the hash in hand to a field's name. */
  #under(name: string): void {
    this.#ofText(name, OBJECT, this.hi, this.lo);
  }

  #ofArray(items: readonly unknown[]): void {
    let [hi, lo] = [items.length, 0];
    for (const item of items) {
      this.ofValue(item);
      this.#set(ARRAY, mix(hi) + this.hi, lo ^ this.lo);
      ({ hi, lo } = this);
    }
    this.#set(ARRAY, hi, lo);
  }

  #ofObject(object: Record<string, unknown>, ignored: ReadonlySet<string> | undefined): void {
    let hi = 0;
    let lo = 0;
    for (const name in object) {
      const value = object[name];
      if (value === undefined || ignored?.has(name)) continue;
      this.ofValue(value);
      this.#under(name);
      hi = (hi + this.hi) | 0;
      lo = (lo + this.lo) | 0;
    }
    this.#set(OBJECT, hi, lo);
  }
}

function cellValue(cell: string): unknown {
  if (JSON_NUMBER.test(cell)) {
    if (LONG_INTEGER.test(cell)) return BigInt(cell);
    return Number.isFinite(Number(cell)) ? Number(cell) : cell;
  }
  if (cell[0] === '[' || cell[0] === '{') return tryExactJson(cell) ?? cell;
  return /^(?:true|false)$/i.test(cell) ? cell.length === 4 : cell;
}
