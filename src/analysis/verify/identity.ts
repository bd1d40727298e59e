import { fieldOf } from '../../core/columns.ts';
import { eventId } from '../../core/event.ts';
import { Fingerprint } from './fingerprint.ts';

/** Values of `high` that no id has. */
export const BY_CONTENT = -1;
export const UNREADABLE = -2;

const MOST_MASTERS = 255;
const SOURCE_BITS = 24;
const SLASH = 0x2f;
const ZERO = 0x30;
export const ID_FIELD = '_id';

/**
 * What an event is recognised by, in three words. With an id, `high` and `low` are that id exactly and `content` is a
 * hash. Without one, `low` and `content` are a longer hash. Each call leaves its result in those fields.
 */
export class Identity {
  high = 0;
  low = 0;
  content = 0;
  readonly #hasIds: boolean;
  readonly #ignored: ReadonlySet<string> | undefined;
  readonly #fingerprint = new Fingerprint();
  readonly #masters: string[];

  constructor(hasIds: boolean, masters: readonly string[], ignored: readonly string[]) {
    this.#hasIds = hasIds;
    this.#masters = masters.slice(0, MOST_MASTERS);
    this.#ignored = ignored.length > 0 ? new Set(ignored) : undefined;
  }

  ofValue(value: unknown): this {
    this.#fingerprint.ofValue(value, this.#ignored);
    return this.#finish(fieldOf(value, ID_FIELD));
  }

  /** Column names as `ofRow` takes them: in lower case, and left out where they are ignored. */
  columnNames(names: readonly (string | null)[]): (string | undefined)[] {
    const ignored = [...(this.#ignored ?? [])].map((name) => name.toLowerCase());
    return names.map((written) => {
      const name = (written ?? '').trim().toLowerCase();
      return ignored.some((field) => name === field || name.startsWith(`${field}.`)) ? undefined : name;
    });
  }

  ofRow(names: readonly (string | undefined)[], cells: readonly (string | null)[]): this {
    this.#fingerprint.ofRow(names, cells);
    return this.#finish(cells[names.indexOf(ID_FIELD)]);
  }

  /** On a topic, a tombstone is told from the others by its key. */
  ofTombstone(key: string | undefined): this {
    return this.ofValue([null, key]);
  }

  ofUnreadable(): this {
    this.high = UNREADABLE;
    return this;
  }

  /** Sets `high` and `low`, and gives true, if `id` is an id that fits in them. */
  pack(id: string): boolean {
    let [at, seq, source] = [id.length, 0, 0];
    for (let part = 0; part < 2; part++) {
      const end = at--;
      let number = 0;
      for (let scale = 1; at >= 0 && id.charCodeAt(at) !== SLASH; at--, scale *= 10) {
        const digit = id.charCodeAt(at) - ZERO;
        if (digit < 0 || digit > 9) return false;
        number += digit * scale;
      }
      if (at < 0 || at + 1 === end || (at + 2 < end && id.charCodeAt(at + 1) === ZERO)) return false;
      if (part === 0) seq = number;
      else source = number;
    }
    const master = seq < 2 ** 32 && source < 2 ** SOURCE_BITS ? this.#masterNumber(id, at) : -1;
    if (master < 0) return false;
    this.high = (master << SOURCE_BITS) | source;
    this.low = seq | 0;
    return true;
  }

  /** The id that was packed into these words. */
  unpack(high: number, low: number): string {
    return eventId(this.#masters[high >>> SOURCE_BITS], high & (2 ** SOURCE_BITS - 1), low >>> 0);
  }

  #masterNumber(id: string, length: number): number {
    const masters = this.#masters;
    for (let i = 0; i < masters.length; i++) if (masters[i].length === length && id.startsWith(masters[i])) return i;
    return masters.length < MOST_MASTERS ? masters.push(id.slice(0, length)) - 1 : -1;
  }

  #finish(id: unknown): this {
    const { hi, lo } = this.#fingerprint;
    this.content = lo;
    if (!this.#hasIds || typeof id !== 'string' || !this.pack(id)) {
      this.high = BY_CONTENT;
      this.low = hi;
    }
    return this;
  }
}
