import { z } from 'zod';
import { byteSize, text } from '../core/options.ts';
import { Random } from '../core/random.ts';
import { BYTES, STRING } from '../core/types.ts';
import type { Bound, Builtin, Domain, Parameter } from './builtin.ts';
import {
  checkLength,
  checkOrder,
  constantParam,
  constantsOf,
  MAX_TEXT_LENGTH,
  numberParam,
  plain,
  prepared,
  textLength,
  textParam,
} from './params.ts';

const DIGITS = '0123456789';
const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LETTERS = UPPER + UPPER.toLowerCase();
const MASK_SYMBOLS: Readonly<Record<string, string>> = { '#': DIGITS, '?': UPPER, '*': DIGITS + UPPER };
/** With this many equally likely values, a repeat is out of the question. */
const NEVER_REPEATS = 2 ** 100;
const FILLER_POOL_SIZE = 2 ** 20;
/** The most arguments that one call is given. */
const CHUNK = 8192;
const LONGEST_SCRATCH = 256;

/** One place in a text: the code points that it may hold. */
export type Slot = readonly number[];

export function appendCodePoint(units: number[], code: number): void {
  if (code <= 0xffff) units.push(code);
  else units.push(0xd7c0 + (code >> 10), 0xdc00 + (code & 1023));
}

/** Flat text from UTF-16 code units. It is quicker to make and to write out than text joined a character at a time. */
export function textOf(units: number[]): string {
  if (units.length <= CHUNK) return String.fromCharCode.apply(null, units);
  let result = '';
  for (let start = 0; start < units.length; start += CHUNK) result += textOf(units.slice(start, start + CHUNK));
  return result;
}

function slotOf(characters: string): Slot {
  return Array.from(characters, (character) => character.codePointAt(0) as number);
}

/** Text of a fixed length, with one character from each slot. No slot holds a character twice. */
export function textFromSlots(slots: readonly Slot[]): Bound {
  const size = slots.reduce((product, slot) => product * slot.length, 1);
  const spell = (choose: (slot: Slot) => number): string => {
    const units: number[] = [];
    for (const slot of slots) appendCodePoint(units, slot[choose(slot)]);
    return textOf(units);
  };
  const at = (index: number): string => {
    let [stride, left] = [size, index];
    return spell((slot) => {
      stride /= slot.length;
      // Subtracting is several times faster than `%` on numbers beyond 32 bits.
      const digit = Math.floor(left / stride);
      left -= digit * stride;
      return digit;
    });
  };
  const bound = {
    type: STRING,
    ...(size <= 2 ** 52 && { domain: { size, at } }),
    distinct: size >= NEVER_REPEATS,
    extremes: [...new Set([spell(() => 0), spell((slot) => slot.length - 1)])],
  };
  if ([...new Set(slots)].some((slot) => slot.some((code) => code > 0xffff))) {
    return { ...bound, draw: (random) => spell((slot) => (slot.length > 1 ? random.below(slot.length) : 0)) };
  }
  const units = slots.map((slot) => slot[0]);
  const open = slots.flatMap((slot, place) => (slot.length > 1 ? [place] : []));
  return {
    ...bound,
    draw(random) {
      for (const place of open) units[place] = slots[place][random.below(slots[place].length)];
      return textOf(units);
    },
  };
}

/** The characters of a text, or the words of a list, each once. */
export function symbolsOf(alphabet: string | readonly string[]): string[] {
  return [...new Set(alphabet)];
}

/** Makes text of `length` random symbols. */
export function symbolDrawer(symbols: readonly string[]): (random: Random, length: number) => string {
  const size = symbols.length;
  if (symbols.every((symbol) => symbol.length === 1)) {
    const codes = slotOf(symbols.join(''));
    const scratches: number[][] = [];
    return (random, length) => {
      const units = scratches[length] ?? Array.from({ length }, () => 0);
      if (length <= LONGEST_SCRATCH) scratches[length] = units;
      for (let place = 0; place < length; place++) units[place] = codes[random.below(size)];
      return textOf(units);
    };
  }
  return (random, length) => {
    let result = '';
    for (let place = 0; place < length; place++) {
      result += symbols[random.below(size)];
      checkLength(result.length);
    }
    return result;
  };
}

export function lengthParams(param: (name: string, schema: z.ZodType) => Parameter): Parameter[] {
  return [param('minLength', textLength), param('maxLength', textLength.optional())];
}

export function lengthRange(min: number, max = min): [number, number] {
  checkLength(min);
  checkLength(max);
  checkOrder(min, max, 'minLength', 'maxLength');
  return [min, max];
}

function drawLength(random: Random, min: number, max = min): number {
  lengthRange(min, max);
  return min + random.below(max - min + 1);
}

export const alphabetParam = constantParam(
  'alphabet',
  z
    .union([z.string().min(1), z.array(text).min(1)], 'expected the characters to choose from, or a list of words')
    .default(DIGITS + LETTERS),
);

/** All texts with a length in the range, shortest first, if they can be counted. */
function textDomain(symbols: readonly string[], min: number, max: number): Domain | undefined {
  const base = symbols.length;
  if (max > 52 || symbols.some((symbol) => [...symbol].length !== 1)) return undefined;
  const counts = [1];
  while (counts.length <= max) counts.push(counts[counts.length - 1] * base);
  const size = counts.slice(min).reduce((sum, count) => sum + count);
  const at = (index: number): string => {
    let [length, rest] = [min, index];
    while (rest >= counts[length]) rest -= counts[length++];
    let text = '';
    while (length-- > 0) {
      const digit = Math.floor(rest / counts[length]);
      rest -= digit * counts[length];
      text += symbols[digit];
    }
    return text;
  };
  return size <= 2 ** 52 ? { size, at } : undefined;
}

function textFrom(name: string, summary: string, examples: string[], fixedAlphabet?: string): Builtin {
  return {
    name,
    summary,
    params: [...lengthParams(numberParam), ...(fixedAlphabet ? [] : [alphabetParam])],
    examples,
    bind(site) {
      const symbols = symbolsOf(fixedAlphabet ?? (site.args[2].value as string));
      const drawText = symbolDrawer(symbols);
      const constants = constantsOf<[number, number?]>(site);
      if (!constants) {
        return {
          type: STRING,
          draw: (random, _moment, min: number, max?: number) => drawText(random, drawLength(random, min, max)),
        };
      }
      const [min, max] = lengthRange(constants[0], constants[1]);
      return {
        type: STRING,
        domain: textDomain(symbols, min, max),
        distinct: symbols.every((symbol) => symbol.length === 1) && min * Math.log2(symbols.length) >= 100,
        extremes: [...new Set([min, max])].map((length) => drawText(Random.from(site.key), length)),
        draw: (random) => drawText(random, min + random.below(max - min + 1)),
      };
    },
  };
}

function maskSlots(mask: string): Slot[] {
  return Array.from(mask.matchAll(/\\(.)|./gsu), ([symbol, escaped]) =>
    slotOf(escaped ?? MASK_SYMBOLS[symbol] ?? symbol),
  );
}

function drawBytes(random: Random, length: number, encoding: BufferEncoding): string {
  const bytes = Buffer.allocUnsafe(length + 3);
  for (let place = 0; place < length; place += 4) bytes.writeInt32LE(random.bits(), place);
  return bytes.toString(encoding, 0, length);
}

export const randomText: readonly Builtin[] = [
  textFrom(
    'randomText',
    'Text of `minLength` to `maxLength` characters, by default exactly `minLength`. `alphabet` holds the characters, or is a list of words that then count as one each; by default it is the ASCII letters and digits.',
    ['randomText(8)', "randomText(4, 12, 'ACGT')"],
  ),
  textFrom('digits', 'Like `randomText`, from `0-9`.', ['digits(6)'], DIGITS),
  textFrom('letters', 'Like `randomText`, from `A-Z` and `a-z`.', ['letters(3, 10)'], LETTERS),
  textFrom('hex', 'Like `randomText`, from `0-9` and `a-f`.', ['hex(32)'], `${DIGITS}abcdef`),
  {
    name: 'mask',
    summary:
      'Fills each `#` with a digit, `?` with a capital letter and `*` with either. A backslash keeps the next character.',
    params: [textParam('mask')],
    examples: ["mask('??-####')"],
    bind({ args: [mask] }) {
      const boundOf = prepared(mask, (pattern: string) => textFromSlots(maskSlots(pattern)));
      if (mask.constant) return boundOf(mask.value as string);
      return { type: STRING, draw: (random, moment, pattern: string) => boundOf(pattern).draw(random, moment) };
    },
  },
  plain({
    name: 'randomBytes',
    summary: '`minLength` to `maxLength` random bytes, by default exactly `minLength`.',
    params: lengthParams(numberParam),
    examples: ['randomBytes(16)'],
    type(min, max) {
      if (min.constant && max.constant) lengthRange(min.value as number, max.value as number | undefined);
      return BYTES;
    },
    draw: (random, _moment, min: number, max?: number) => drawBytes(random, drawLength(random, min, max), 'base64'),
  }),
  {
    name: 'filler',
    summary:
      "ASCII text of exactly this many bytes, such as 200 or `'4KiB'`. It is cut from 1 MiB of random characters, so it is quick and compresses little.",
    params: [numberParam('bytes', byteSize.pipe(z.number().max(MAX_TEXT_LENGTH)))],
    examples: ['filler(40)'],
    bind({ key }) {
      let pool: string | undefined;
      return {
        type: STRING,
        draw(random, _moment, bytes: number) {
          const length = Math.max(0, Math.round(bytes));
          checkLength(length);
          pool ??= drawBytes(Random.from(key), FILLER_POOL_SIZE * 0.75, 'base64url');
          const start = random.below(FILLER_POOL_SIZE);
          return pool.slice(start, start + length).padEnd(length, pool);
        },
      };
    },
  },
];
