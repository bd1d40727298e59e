import { InputError } from '../../../core/errors.ts';
import type { Random } from '../../../core/random.ts';
import { uuidV4 } from '../../uuid.ts';
import { define, drawCount, exactly, type FakerFunction, type FakerFunctions, type Prepared } from '../definition.ts';
import { characters, flag, length, oneOf, type Range, required, shortText, text, time, whole } from '../options.ts';

const codesFrom = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, offset) => String.fromCharCode(first + offset));

export const DIGITS = codesFrom(48, 57);
const UPPER = codesFrom(65, 90);
const LOWER = codesFrom(97, 122);
const LETTERS = { upper: UPPER, lower: LOWER, mixed: [...LOWER, ...UPPER] };
const PRINTABLE = codesFrom(33, 125);
const SYMBOLS = codesFrom(33, 126).filter((character) => /[^a-z\d]/i.test(character));
const MIXED_HEX = [...DIGITS, ...'abcdefABCDEF'];
const HEX = { mixed: MIXED_HEX, lower: [...DIGITS, ...'abcdef'], upper: [...DIGITS, ...'ABCDEF'] };
const NANOID = [...DIGITS, ...LETTERS.mixed, '_', '-'];

export const casing = oneOf('upper', 'lower', 'mixed');

/** Text from an alphabet, whose first character may come from another. */
export function spelled(alphabet: readonly string[], size: Range, prefix = '', initials = alphabet): Prepared<string> {
  if (initials.length === 0) throw new InputError('there are no characters left to choose from');
  const combinations = (): number => initials.length * Number(BigInt(alphabet.length) ** BigInt(size.min - 1));
  const isCounted = (): boolean =>
    size.min === size.max &&
    size.min >= 1 &&
    size.min <= 52 &&
    new Set(alphabet).size === alphabet.length &&
    alphabet.every((piece) => piece.length === 1) &&
    combinations() <= 2 ** 52;
  const at = (index: number): string => {
    let tail = '';
    let rest = index;
    for (let i = 1; i < size.min; i++, rest = Math.floor(rest / alphabet.length)) {
      tail = alphabet[rest % alphabet.length] + tail;
    }
    return prefix + initials[rest] + tail;
  };
  return {
    get domain() {
      return isCounted() ? { size: combinations(), at } : undefined;
    },
    draw(random) {
      const wanted = drawCount(random, size);
      let result = wanted > 0 ? prefix + initials[random.below(initials.length)] : prefix;
      for (let i = 1; i < wanted; i++) result += alphabet[random.below(alphabet.length)];
      return result;
    },
  };
}

/** What each symbol of a mask stands for. */
export type MaskSymbols = ReadonlyMap<string, readonly string[]>;

export const PHONE_SYMBOLS: MaskSymbols = new Map([
  ['#', DIGITS],
  ['!', DIGITS.slice(2)],
]);

/** `*` is a digit half of the time. */
export const CODE_SYMBOLS: MaskSymbols = new Map([
  ['#', DIGITS],
  ['?', UPPER],
  ['*', UPPER.flatMap((letter) => DIGITS.flatMap((digit) => [letter, digit]))],
]);

/** Fills one mask. Its plain stretches are found once. */
export function maskFiller(mask: string, symbols: MaskSymbols): (random: Random) => string {
  const texts = [''];
  const slots: (readonly string[])[] = [];
  for (const character of mask) {
    const choices = symbols.get(character);
    if (choices) texts[slots.push(choices)] = '';
    else texts[slots.length] += character;
  }
  return (random) => {
    let result = texts[0];
    for (let i = 0; i < slots.length; i++) result += slots[i][random.below(slots[i].length)] + texts[i + 1];
    return result;
  };
}

function without(alphabet: readonly string[], excluded?: readonly string[]): readonly string[] {
  return excluded ? alphabet.filter((character) => !excluded.includes(character)) : alphabet;
}

export function letters(digits: readonly string[], defaultCasing: keyof typeof LETTERS): FakerFunction {
  return define({
    options: { length, casing, exclude: characters, upcase: flag },
    positional: 1,
    renamed: { count: 'length', bannedChars: 'exclude' },
    anyLocale: true,
    prepare: ({ length = exactly(1), upcase, casing = upcase ? 'upper' : defaultCasing, exclude }) =>
      spelled(without([...digits, ...LETTERS[casing]], exclude), length),
  });
}

export function numeric(zerosByDefault: boolean): FakerFunction {
  return define({
    options: { length, allowLeadingZeros: flag, exclude: characters },
    positional: 1,
    renamed: { bannedDigits: 'exclude' },
    anyLocale: true,
    prepare({ length = exactly(1), allowLeadingZeros = zerosByDefault, exclude }) {
      const digits = without(DIGITS, exclude);
      return spelled(digits, length, '', allowLeadingZeros ? digits : without(digits, ['0']));
    },
  });
}

function fromAlphabet(alphabet: readonly string[], defaultLength: number, defaultPrefix = ''): FakerFunction {
  return define({
    options: { length, prefix: shortText },
    positional: 1,
    anyLocale: true,
    prepare: ({ length = exactly(defaultLength), prefix = defaultPrefix }) => spelled(alphabet, length, prefix),
  });
}

export const shortSha = fromAlphabet(HEX.lower, 7);

export const strings: FakerFunctions = {
  'string.alpha': letters([], 'mixed'),
  'string.alphanumeric': letters(DIGITS, 'mixed'),
  'string.numeric': numeric(true),
  'string.binary': fromAlphabet(DIGITS.slice(0, 2), 1, '0b'),
  'string.octal': fromAlphabet(DIGITS.slice(0, 8), 1, '0o'),
  'string.sample': fromAlphabet(PRINTABLE, 10),
  'string.symbol': fromAlphabet(SYMBOLS, 1),
  'string.nanoid': fromAlphabet(NANOID, 21),
  'git.commitSha': fromAlphabet(HEX.lower, 40),
  'finance.accountNumber': fromAlphabet(DIGITS, 8),
  'finance.pin': fromAlphabet(DIGITS, 4),
  'string.hexadecimal': define({
    options: { length, casing, prefix: shortText },
    positional: 1,
    renamed: { case: 'casing' },
    anyLocale: true,
    prepare: ({ length = exactly(1), casing = 'mixed', prefix = '0x' }) => spelled(HEX[casing], length, prefix),
  }),
  'string.fromCharacters': define({
    options: { characters, length },
    anyLocale: true,
    prepare: ({ characters, length = exactly(1) }) => spelled(required(characters, 'characters'), length),
  }),
  'string.uuid': define({
    options: { version: whole(4, 7), refDate: time },
    positional: 0,
    anyLocale: true,
    prepare({ version = 4, refDate }, data) {
      if (version === 4) return uuidV4;
      if (version !== 7) throw new InputError(`version: expected 4 or 7, found ${version}`);
      return { distinct: true, draw: data.bridge('string.uuid', [{ version, refDate }]) };
    },
  }),
  'string.ulid': define({
    options: { refDate: time },
    anyLocale: true,
    prepare: (options, data) => ({ distinct: true, draw: data.bridge('string.ulid', [options]) }),
  }),
  'helpers.replaceSymbols': define({
    options: { text },
    anyLocale: true,
    prepare: ({ text = '' }) => ({ draw: maskFiller(text, CODE_SYMBOLS) }),
  }),
};
