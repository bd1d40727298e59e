// Date patterns in Java's letters or strftime's, as one list of tokens that serves both writing and reading.
import { InputError, show } from '../../core/errors.ts';

export type NumberField =
  | 'year'
  | 'shortYear'
  | 'weekYear'
  | 'quarter'
  | 'month'
  | 'week'
  | 'dayOfYear'
  | 'day'
  | 'weekday'
  | 'weekdayFromSunday'
  | 'hour'
  | 'hourFromOne'
  | 'hour12'
  | 'hour12FromZero'
  | 'minute'
  | 'second'
  | 'epochSeconds';

export type Token =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'number'; readonly field: NumberField; readonly width: number; readonly fill?: ' ' }
  | { readonly kind: 'name'; readonly field: 'month' | 'weekday' | 'half'; readonly names: readonly string[] }
  | { readonly kind: 'fraction'; readonly digits: number }
  /** Without a `separator`, minutes are written only if there are any. */
  | { readonly kind: 'offset'; readonly separator?: '' | ':'; readonly zulu: boolean }
  | { readonly kind: 'zone' };

const MAX_PATTERN_LENGTH = 200;
const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const HALF: Token = { kind: 'name', field: 'half', names: ['AM', 'PM'] };

function named(field: 'month' | 'weekday', long: boolean): Token {
  const names = field === 'month' ? MONTHS : WEEKDAYS;
  return { kind: 'name', field, names: long ? names : names.map((name) => name.slice(0, 3)) };
}

const numeric = (field: NumberField, width: number): Token => ({ kind: 'number', field, width });

// biome-ignore format: a table
const JAVA_NUMBERS: Readonly<Record<string, NumberField>> = {
  y: 'year', u: 'year', Y: 'weekYear', Q: 'quarter', M: 'month', L: 'month', w: 'week', D: 'dayOfYear', d: 'day',
  e: 'weekday', H: 'hour', k: 'hourFromOne', h: 'hour12', K: 'hour12FromZero', m: 'minute', s: 'second',
};

function javaToken(letter: string, count: number): Token | undefined {
  const field = JAVA_NUMBERS[letter];
  if (field === 'year' && count === 2) return numeric('shortYear', 2);
  if (field === 'month' && count > 2) return named('month', count > 3);
  if (field) return numeric(field, count);
  if (letter === 'E') return named('weekday', count > 3);
  if (letter === 'a') return HALF;
  if (letter === 'S') return { kind: 'fraction', digits: count };
  if (letter === 'z' || letter === 'V') return { kind: 'zone' };
  if (letter === 'Z') return { kind: 'offset', separator: count < 4 ? '' : ':', zulu: count > 4 };
  if (letter === 'X' || letter === 'x') {
    return { kind: 'offset', separator: count === 1 ? undefined : count % 2 === 0 ? '' : ':', zulu: letter === 'X' };
  }
  // Patterns in the wild often leave the T of ISO 8601 unquoted.
  return letter === 'T' ? { kind: 'text', text: letter.repeat(count) } : undefined;
}

function javaTokens(pattern: string): Token[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([A-Za-z])\2*|./gs), ([text, quoted, letter]): Token => {
    if (quoted !== undefined) return { kind: 'text', text: quoted.replaceAll("''", "'") || "'" };
    if (text === "'") throw new InputError(`the pattern ${show(pattern)} has a quote that is not closed`);
    const token = letter ? javaToken(letter, text.length) : { kind: 'text' as const, text };
    if (token) return token;
    throw new InputError(
      `unknown letter ${show(letter)} in the pattern ${show(pattern)}; put plain text in single quotes`,
    );
  });
}

/** Most of strftime, in Java's letters. */
// biome-ignore format: a table
const STRFTIME_AS_JAVA: Readonly<Record<string, string>> = {
  Y: 'yyyy', y: 'yy', G: 'YYYY', m: 'MM', b: 'MMM', h: 'MMM', B: 'MMMM', V: 'ww', j: 'DDD', d: 'dd', a: 'EEE', A: 'EEEE',
  u: 'e', H: 'HH', I: 'hh', p: 'a', M: 'mm', S: 'ss', L: 'SSS', f: 'SSSSSS', N: 'SSSSSSSSS', z: 'xx', ':z': 'xxx', Z: 'z',
  F: 'yyyy-MM-dd', T: 'HH:mm:ss', X: 'HH:mm:ss', R: 'HH:mm', D: 'MM/dd/yy', x: 'MM/dd/yy', r: 'hh:mm:ss a',
  n: '\n', t: '\t', '%': '%',
};

const STRFTIME_ONLY: Readonly<Record<string, Token>> = {
  e: { kind: 'number', field: 'day', width: 2, fill: ' ' },
  k: { kind: 'number', field: 'hour', width: 2, fill: ' ' },
  l: { kind: 'number', field: 'hour12', width: 2, fill: ' ' },
  w: numeric('weekdayFromSunday', 1),
  s: numeric('epochSeconds', 1),
};

function strftimeTokens(pattern: string): Token[] {
  return [...pattern.matchAll(/%(-?)(:z|.?)|[^%]+/gs)].flatMap(([text, unpadded, code]): Token[] => {
    if (code === undefined) return [{ kind: 'text', text }];
    if (code === 'c') return strftimeTokens('%a %b %e %T %Y');
    if (!STRFTIME_AS_JAVA[code] && !STRFTIME_ONLY[code]) {
      throw new InputError(`unknown code ${show(text)} in the pattern ${show(pattern)}; write %% for a percent sign`);
    }
    const tokens = STRFTIME_ONLY[code] ? [STRFTIME_ONLY[code]] : javaTokens(STRFTIME_AS_JAVA[code]);
    return tokens.map((token) => (unpadded && token.kind === 'number' ? { ...token, width: 1 } : token));
  });
}

/** A pattern with a percent sign is strftime's; any other is Java's. */
export function tokensOf(pattern: string): Token[] {
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new InputError(`expected a pattern of at most ${MAX_PATTERN_LENGTH} characters, found ${pattern.length}`);
  }
  return pattern.includes('%') ? strftimeTokens(pattern) : javaTokens(pattern);
}
