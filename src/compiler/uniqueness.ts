// Uniqueness by drawing again, for values whose domain cannot be counted and shuffled.
import { InputError } from '../core/errors.ts';
import { toJson } from '../core/json.ts';

/** How many values one `unique` field may have to remember. */
const MAX_REMEMBERED = 5_000_000;

/** With n values taken and one left, 20 n draws miss it once in 500 million times. */
const drawsBeforeGivingUp = (taken: number): number => Math.min(1000 + 20 * taken, 2_000_000);

/** Several keys of one value. It is new only if all of them are. */
export class Combinations {
  readonly keys: readonly string[];

  constructor(keys: readonly unknown[]) {
    this.keys = keys.map((key, position) => position + toJson(key));
  }
}

export class Seen {
  readonly #values = new Set<unknown>();
  exhausted = false;

  /** The attempt with which the row or event `_index` begins. */
  firstAttempt(_index: number): number {
    return 0;
  }

  /** Whether the value is new. Throws when new values no longer turn up. */
  claim(value: unknown, attempt: number, _index: number): boolean {
    const taken = this.#values.size;
    if (!(value instanceof Combinations)) this.#values.add(typeof value === 'object' ? `\0${toJson(value)}` : value);
    else if (!value.keys.some((key) => this.#values.has(key))) for (const key of value.keys) this.#values.add(key);
    if (this.#values.size > taken) {
      if (taken < MAX_REMEMBERED) return true;
      const mend = 'use int(), uuid() or $index, which need no memory';
      throw new InputError(`"unique" can remember ${MAX_REMEMBERED} values; ${mend}`);
    }
    if (attempt < drawsBeforeGivingUp(taken)) return false;
    this.exhausted = true;
    throw new InputError(`the unique values ran out after ${taken}; widen the range or drop "unique"`);
  }
}

/** For rows that are built more than once, in any order: it remembers which attempt each row ended on. */
export class SeenByRow extends Seen {
  readonly #attempts: number[] = [];

  override firstAttempt(index: number): number {
    return this.#attempts[index] ?? 0;
  }

  override claim(value: unknown, attempt: number, index: number): boolean {
    if (this.#attempts[index] === undefined && !super.claim(value, attempt, index)) return false;
    this.#attempts[index] = attempt;
    return true;
  }
}
