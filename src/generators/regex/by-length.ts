// Matches of an exact length. Each part knows which lengths it can have, so no draw is ever thrown away.
import { InputError } from '../../core/errors.ts';
import type { Random } from '../../core/random.ts';
import { appendCodePoint } from '../random-text.ts';
import type { Part } from './parse.ts';

/** Runs of lengths, both ends included, in order and apart from one another. */
type Lengths = readonly (readonly [number, number])[];

interface SizedPart {
  readonly lengths: Lengths;
  /** Appends a match of `length` characters, which must be one of `lengths`. */
  write(random: Random, length: number, units: number[]): void;
}

const MAX_STEPS = 1_000_000;
const EMPTY: Lengths = [[0, 0]];

function has(lengths: Lengths, length: number): boolean {
  let low = 0;
  for (let high = lengths.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (lengths[middle][1] < length) low = middle + 1;
    else high = middle;
  }
  return low < lengths.length && lengths[low][0] <= length;
}

const shortest = (lengths: Lengths): number => lengths[0][0];
const longest = (lengths: Lengths): number => lengths[lengths.length - 1][1];

/** A number from `low` to `high` that fits: the first, going round, from a random start. There must be one. */
function choose(random: Random, low: number, high: number, fits: (value: number) => boolean): number {
  let value = low === high ? low : low + random.below(high - low + 1);
  while (!fits(value)) value = value === high ? low : value + 1;
  return value;
}

/** Writes `part` with a length that leaves one of `rest` for what follows, and returns what is left. */
function writeShare(part: SizedPart, rest: Lengths, random: Random, length: number, units: number[]): number {
  const low = Math.max(shortest(part.lengths), length - longest(rest));
  const high = Math.min(longest(part.lengths), length - shortest(rest));
  const share = low === high ? low : choose(random, low, high, (n) => has(part.lengths, n) && has(rest, length - n));
  part.write(random, share, units);
  return length - share;
}

class Sizer {
  readonly #limit: number;
  #steps = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  #spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MAX_STEPS) throw new InputError('the pattern is too intricate for these length bounds');
  }

  #merge(runs: Lengths): Lengths {
    const merged: [number, number][] = [];
    for (const [from, to] of runs.toSorted((a, b) => a[0] - b[0])) {
      if (from > this.#limit) break;
      const last = merged.at(-1);
      if (last && from <= last[1] + 1) last[1] = Math.max(last[1], Math.min(to, this.#limit));
      else merged.push([from, Math.min(to, this.#limit)]);
    }
    return merged;
  }

  #add(a: Lengths, b: Lengths): Lengths {
    this.#spend(a.length * b.length + 1);
    return this.#merge(a.flatMap((x) => b.map((y) => [x[0] + y[0], x[1] + y[1]] as const)));
  }

  size(part: Part): SizedPart {
    if (part.kind === 'repeat') return this.#repeat(this.size(part.part), part.min, part.max);
    if (part.kind === 'slot') {
      const { codes } = part;
      return {
        lengths: this.#merge([[1, 1]]),
        write: (random, _length, units) => appendCodePoint(units, codes[random.below(codes.length)]),
      };
    }
    const parts = part.parts.map((inner) => this.size(inner));
    if (part.kind === 'sequence') return this.#sequence(parts);
    return {
      lengths: this.#merge(parts.flatMap(({ lengths }) => lengths)),
      write(random, length, units) {
        const fitting = parts.filter(({ lengths }) => has(lengths, length));
        fitting[random.below(fitting.length)].write(random, length, units);
      },
    };
  }

  #sequence(parts: readonly SizedPart[]): SizedPart {
    /** The lengths of the last n parts together. */
    const tails = [EMPTY];
    for (const part of parts.toReversed()) tails.push(this.#add(part.lengths, tails[tails.length - 1]));
    return {
      lengths: tails[parts.length],
      write(random, length, units) {
        for (let index = 0, left = length; index < parts.length; index++) {
          left = writeShare(parts[index], tails[parts.length - 1 - index], random, left, units);
        }
      },
    };
  }

  #repeat(part: SizedPart, min: number, max: number): SizedPart {
    if (part.lengths.length === 0 || longest(part.lengths) === 0) {
      return { lengths: min === 0 ? EMPTY : part.lengths, write() {} };
    }
    const [narrowest, widest] = [shortest(part.lengths), longest(part.lengths)];
    if (widest === 1 && narrowest === 1) {
      return {
        lengths: this.#merge([[min, max]]),
        write(random, length, units) {
          for (let count = 0; count < length; count++) part.write(random, 1, units);
        },
      };
    }
    // Repeats that may be empty need not be written.
    const fewest = narrowest === 0 ? 0 : min;
    const most = Math.min(max, Math.floor(this.#limit / Math.max(1, narrowest)));
    /** The lengths of n repeats. */
    const powers = [EMPTY];
    while (powers.length <= most) powers.push(this.#add(part.lengths, powers[powers.length - 1]));
    return {
      lengths: this.#merge(powers.slice(fewest).flat()),
      write(random, length, units) {
        const low = Math.max(fewest, Math.ceil(length / widest));
        const high = Math.min(most, Math.floor(length / Math.max(1, narrowest)));
        let left = length;
        for (let count = choose(random, low, high, (n) => has(powers[n], length)); count > 0; count--) {
          left = writeShare(part, powers[count - 1], random, left, units);
        }
      },
    };
  }
}

/** Prepares a pattern for matches of up to `limit` characters. */
export function sizePattern(pattern: Part, limit: number): SizedPart {
  return new Sizer(limit).size(pattern);
}
