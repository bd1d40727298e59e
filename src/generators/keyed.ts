// Values that are a function of a key or of the row's number, and of no random stream.
import { z } from 'zod';
import { toText } from '../core/json.ts';
import { wholeNumber } from '../core/options.ts';
import { deriveKey, type Key, keyOf, permutation, Random } from '../core/random.ts';
import { FLOAT, INT, STRING, typeOfAll } from '../core/types.ts';
import type { Bound, Builtin } from './builtin.ts';
import { distinctOf } from './choice.ts';
import { drawInt } from './numbers.ts';
import { anyParam, checkConstantOrder, constantParam, memoize, nullIfNull, numberParam } from './params.ts';
import { alphabetParam, lengthParams, lengthRange, symbolDrawer, symbolsOf } from './random-text.ts';
import { uuidV4 } from './uuid.ts';

const LARGEST_DECK = 2 ** 52;

/** Starts streams that depend on a function's name and a key alone, so that all fields and seeds agree on them. */
function streamsOf(name: string): (key: unknown) => Random {
  const parent = keyOf(name);
  const derived: Key = { hi: 0, lo: 0 };
  const random = new Random();
  return (key) => {
    const whole = wholeKey(key);
    if (whole >= 0) deriveKey(derived, parent, 0, whole);
    const { hi, lo } = whole >= 0 ? derived : keyOf(toText(key), parent);
    return random.seek(hi, lo);
  };
}

/** The key as a whole number from 0, whatever its type; else -1. */
function wholeKey(key: unknown): number {
  const isDigits = typeof key === 'bigint' || (typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key));
  const number = isDigits ? Number(key) : key;
  return Number.isSafeInteger(number) && (number as number) >= 0 ? (number as number) : -1;
}

const cardinality: Builtin = {
  name: 'cardinality',
  summary:
    'Exactly `values` distinct whole numbers from 1, or the items of a list. Each run of that many rows holds every value once, in shuffled order.',
  params: [
    constantParam(
      'values',
      z.union([wholeNumber(1, LARGEST_DECK), z.array(z.unknown()).min(1)], 'expected a count of at least 1, or a list'),
    ),
  ],
  examples: ['cardinality(500)', "cardinality(['a', 'b', 'c'])"],
  bind({ args: [{ value }], key, elements }) {
    const elementOf = elements();
    const list = Array.isArray(value) ? value : undefined;
    const size = list?.length ?? (value as number);
    const [inner, outer] = ['inner', 'outer'].map((name) => permutation(size, keyOf(name, key)));
    const runKey: Key = { hi: 0, lo: 0 };
    const turns = new Random();
    const listed = list && distinctOf(list);
    return {
      type: list ? typeOfAll(list) : INT,
      domain: { size: listed?.length ?? size, at: (index) => (listed ? listed[index] : index + 1) },
      draw(_random, moment) {
        const element = elementOf(moment);
        // A turn between two shuffles gives each run an order of its own, and a turn before them each array element.
        deriveKey(runKey, key, element, Math.floor(moment.index / size));
        const between = turns.seek(runKey.hi, runKey.lo).below(size);
        const before = element === 0 ? 0 : turns.below(size);
        const place = outer((inner(((moment.index % size) + before) % size) + between) % size);
        return list ? list[place] : place + 1;
      },
    };
  },
};

const keyedText: Builtin = {
  name: 'keyedText',
  summary:
    'Like `randomText`, but the same for the same key. Whole numbers from 0 get distinct texts, as far as there are enough of `maxLength` characters.',
  params: [anyParam('key'), ...lengthParams(constantParam), alphabetParam],
  examples: ['keyedText(int(1, 50), 8, 12)'],
  pure: true,
  bind({ args: [key, min, max, alphabet] }): Bound {
    const [shortest, longest] = lengthRange(min.value as number, max.value as number | undefined);
    const symbols = symbolsOf(alphabet.value as string);
    const drawText = symbolDrawer(symbols);
    const base = symbols.length;
    /** `counts[n]` texts have n characters. */
    const counts = [1];
    while (base > 1 && counts.length <= longest && counts[counts.length - 1] * base <= LARGEST_DECK) {
      counts.push(counts[counts.length - 1] * base);
    }
    const shuffleOf = memoize((digits: number) => permutation(counts[digits], keyOf('keyedText')));
    const streamOf = streamsOf('keyedText');
    return {
      type: nullIfNull(STRING)(key),
      draw(_random, _moment, value) {
        if (value == null) return null;
        const random = streamOf(value);
        let length = shortest + random.below(longest - shortest + 1);
        const whole = wholeKey(value);
        if (whole < 0 || whole >= counts[counts.length - 1]) return drawText(random, length);
        // The text starts with the shuffled key, written in the alphabet's digits.
        while (counts[length] <= whole) length++;
        const digits = Math.min(length, counts.length - 1);
        let text = '';
        for (let left = shuffleOf(digits)(whole), place = 0; place < digits; place++) {
          const next = Math.floor(left / base);
          text += symbols[left - next * base];
          left = next;
        }
        return text + drawText(random, length - digits);
      },
    };
  },
};

export const keyed: readonly Builtin[] = [
  cardinality,
  keyedText,
  {
    name: 'keyedInt',
    summary: 'Like `int`, but the same for the same key.',
    params: [anyParam('key'), numberParam('min'), numberParam('max')],
    examples: ["keyedInt(pick(['ann', 'bob']), 18, 90)"],
    pure: true,
    bind({ args: [key, min, max] }) {
      checkConstantOrder(min, max);
      const streamOf = streamsOf('keyedInt');
      return {
        type: nullIfNull(INT)(key),
        draw: (_random, _moment, value, low: number, high: number) =>
          value == null ? null : drawInt(streamOf(value), low, high),
      };
    },
  },
  {
    name: 'keyedFloat',
    summary: 'Like `float(0, 1)`, but the same for the same key.',
    params: [anyParam('key')],
    examples: ['keyedFloat($index % 10) < 0.3'],
    pure: true,
    bind({ args: [key] }) {
      const streamOf = streamsOf('keyedFloat');
      return {
        type: nullIfNull(FLOAT)(key),
        draw: (_random, _moment, value) => (value == null ? null : streamOf(value).float()),
      };
    },
  },
  {
    name: 'keyedUuid',
    summary: 'Like `uuid()`, but the same for the same key.',
    params: [anyParam('key')],
    examples: ['keyedUuid(zipf(1000))'],
    pure: true,
    bind({ args: [key] }) {
      const streamOf = streamsOf('keyedUuid');
      return {
        type: nullIfNull(STRING)(key),
        draw: (_random, moment, value) => (value == null ? null : uuidV4.draw(streamOf(value), moment)),
      };
    },
  },
];
