import { z } from 'zod';
import { toText } from '../core/json.ts';
import { text as textOption, wholeNumber } from '../core/options.ts';
import { arrayOf, BOOLEAN, STRING } from '../core/types.ts';
import type { Builtin } from './builtin.ts';
import {
  anyParam,
  checkLength,
  constantParam,
  listParam,
  nullIfNull,
  numberParam,
  pure,
  refuse,
  textLength,
  textParam,
} from './params.ts';

const SURROGATE = /[\ud800-\udfff]/;
/** Letters that Unicode does not take apart into a Latin letter and a mark. */
// biome-ignore format: a compact table
export const LATIN_SPELLINGS: Readonly<Record<string, string>> = {
  ß: 'ss', æ: 'ae', œ: 'oe', ø: 'o', ł: 'l', đ: 'd', ð: 'd', þ: 'th', ı: 'i',
};

/** Something to index by code point: the text itself, unless it has characters beyond 16 bits. */
export function charactersOf(text: string): string | string[] {
  return SURROGATE.test(text) ? [...text] : text;
}

function capitalize(text: string): string {
  const [first = ''] = text;
  return first.toUpperCase() + text.slice(first.length).toLowerCase();
}

function slug(text: string, separator: string): string {
  const latin = text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f'’]/g, '')
    .replace(/[ßæœøłđðþı]/g, (letter) => LATIN_SPELLINGS[letter]);
  return (latin.normalize('NFC').match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join(separator);
}

function padding(text: string, length: number, fill: string): string {
  checkLength(length);
  const missing = Math.max(0, length - charactersOf(text).length);
  const characters = charactersOf(fill);
  if (typeof characters === 'string') return ''.padEnd(missing, fill);
  return Array.from({ length: missing }, (_, index) => characters[index % characters.length]).join('');
}

function ofText(name: string, summary: string, example: string, change: (text: string) => string): Builtin {
  return pure({
    name,
    summary,
    params: [textParam('text')],
    examples: [`${name}(${example})`],
    type: STRING,
    draw: (_random, _moment, text: string) => change(text),
  });
}

const padParams = [
  anyParam('value'),
  numberParam('length', textLength),
  constantParam('fill', textOption.pipe(z.string().min(1)).default(' ')),
];

export const strings: readonly Builtin[] = [
  ofText('upper', 'In upper case.', "'abc'", (text) => text.toUpperCase()),
  ofText('lower', 'In lower case.', "'ABC'", (text) => text.toLowerCase()),
  ofText('capitalize', 'The first character in upper case, the rest in lower.', "'pump room'", capitalize),
  ofText('title', 'Each word capitalised.', "'pump room'", (text) => text.replace(/[^\s\-([{<]+/g, capitalize)),
  ofText('trim', 'Without white space at either end.', "' a '", (text) => text.trim()),
  ofText('urlEncode', 'Escaped for use as one part of a URL.', "'a b&c'", (text) =>
    encodeURIComponent(text.toWellFormed()),
  ),
  pure({
    name: 'slug',
    summary: 'The words in lower case, without accents, joined by `separator`. Other scripts than Latin are kept.',
    params: [textParam('text'), constantParam('separator', textOption.default('-'))],
    examples: ["slug('Crème Brûlée, 2 pcs')"],
    type: STRING,
    draw: (_random, _moment, text: string, separator: string) => slug(text, separator),
  }),
  pure({
    name: 'replace',
    summary: 'Replaces each occurrence of `old`, which is plain text and no pattern.',
    params: [textParam('text'), textParam('old'), textParam('new')],
    examples: ["replace(uuid(), '-', '')"],
    type: STRING,
    draw(_random, _moment, text: string, old: string, replacement: string) {
      const parts = old === '' ? [text] : text.split(old);
      checkLength(text.length + (parts.length - 1) * (replacement.length - old.length));
      return parts.join(replacement);
    },
  }),
  pure({
    name: 'split',
    summary: "The parts between each `separator`; with `''`, the characters.",
    params: [textParam('text'), textParam('separator')],
    examples: ["split('a,b,c', ',')"],
    type: arrayOf(STRING),
    draw: (_random, _moment, text: string, separator: string) => (separator === '' ? [...text] : text.split(separator)),
  }),
  pure({
    name: 'join',
    summary: 'The items of a list as one text. Nulls are left out.',
    params: [listParam('list'), textParam('separator', textOption.default(''))],
    examples: ["join([int(1, 9), 'x'], '-')"],
    type: STRING,
    draw(_random, _moment, list: unknown[], separator: string) {
      let joined: string | undefined;
      for (const item of list) {
        if (item != null) joined = joined === undefined ? toText(item) : joined + separator + toText(item);
        checkLength(joined?.length ?? 0);
      }
      return joined ?? '';
    },
  }),
  pure({
    name: 'startsWith',
    summary: 'Whether the text starts with `part`.',
    params: [textParam('text'), textParam('part')],
    examples: ["startsWith(uuid(), 'a')"],
    type: BOOLEAN,
    draw: (_random, _moment, text: string, part: string) => text.startsWith(part),
  }),
  pure({
    name: 'endsWith',
    summary: 'Whether the text ends with `part`.',
    params: [textParam('text'), textParam('part')],
    examples: ["endsWith('a.csv', '.csv')"],
    type: BOOLEAN,
    draw: (_random, _moment, text: string, part: string) => text.endsWith(part),
  }),
  pure({
    name: 'padStart',
    summary: 'A value as text, with `fill` repeated before it up to `length` characters. Longer text is not cut.',
    params: padParams,
    examples: ["padStart($index, 5, '0')"],
    type: nullIfNull(STRING),
    draw: (_random, _moment, value, length: number, fill: string) =>
      value == null ? null : padding(toText(value), length, fill) + toText(value),
  }),
  pure({
    name: 'padEnd',
    summary: 'Like `padStart`, with `fill` after the value.',
    params: padParams,
    examples: ["padEnd('ab', 6, '.')"],
    type: nullIfNull(STRING),
    draw: (_random, _moment, value, length: number, fill: string) =>
      value == null ? null : toText(value) + padding(toText(value), length, fill),
  }),
  pure({
    name: 'paddedId',
    summary: '`prefix`, then a whole number with zeros before it up to `width` digits.',
    params: [textParam('prefix'), numberParam('number', wholeNumber(0)), constantParam('width', wholeNumber(1, 100))],
    examples: ["paddedId('ORD-', $index + 1, 6)"],
    type: STRING,
    draw(_random, _moment, prefix: string, number: number, width: number) {
      if (!Number.isSafeInteger(number) || number < 0) refuse('number', 'a whole number of at least 0', number);
      return prefix + String(number).padStart(width, '0');
    },
  }),
  pure({
    name: 'repeat',
    summary: 'The text, `count` times over.',
    params: [textParam('text'), numberParam('count', textLength)],
    examples: ["repeat('*', int(1, 5))"],
    type: STRING,
    draw(_random, _moment, text: string, count: number) {
      checkLength(count);
      checkLength(text.length * count);
      return text.repeat(count);
    },
  }),
];
