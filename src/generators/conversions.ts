import { createHash } from 'node:crypto';
import { parseExactJson } from '../core/data/exact-json.ts';
import { decimalText } from '../core/decimal.ts';
import { toJson, toText } from '../core/json.ts';
import { wholeNumber } from '../core/options.ts';
import { ANY, BYTES, type DataType, FLOAT, INT, orNull, STRING, unify } from '../core/types.ts';
import type { Argument, Builtin } from './builtin.ts';
import { conform } from './conform.ts';
import { finite, toSafeInt } from './maths.ts';
import { anyParam, constantParam, notNull, nullIfNull, numberParam, pure, refuse, textParam } from './params.ts';

const DECIMAL_TEXT = /^\s*[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?\s*$/i;

function toNumber(value: unknown): number {
  const readable =
    typeof value === 'string' ? DECIMAL_TEXT.test(value) : typeof value !== 'object' || value instanceof Date;
  const number = readable ? Number(value) : Number.NaN;
  return Number.isFinite(number) ? number : refuse('value', 'a number, or text that holds one', value);
}

function parseJson(text: string): unknown {
  try {
    return parseExactJson(text);
  } catch {
    return refuse('text', 'JSON', text);
  }
}

/** Later values count only as long as all before them may be null. */
function firstPresentType(...args: Argument[]): DataType {
  const certain = args.findIndex(({ type }) => !type.nullable);
  const type = (certain < 0 ? args : args.slice(0, certain + 1)).map((arg) => arg.type).reduce(unify);
  return certain < 0 ? orNull(type) : notNull(type);
}

function hash(name: 'md5' | 'sha1' | 'sha256' | 'sha512', digits: number): Builtin {
  return pure({
    name,
    summary: `The ${name.toUpperCase().replace('SHA', 'SHA-')} hash of \`toText(value)\` in UTF-8, as ${digits} hex digits.`,
    params: [anyParam('value')],
    examples: [`${name}($index)`],
    type: nullIfNull(STRING),
    draw: (_random, _moment, value) => (value == null ? null : createHash(name).update(toText(value)).digest('hex')),
  });
}

export const conversions: readonly Builtin[] = [
  pure({
    name: 'toText',
    summary: 'A value as text: a timestamp in ISO 8601, a list or an object as JSON.',
    params: [anyParam('value')],
    examples: ['toText($index)'],
    type: nullIfNull(STRING),
    draw: (_random, _moment, value) => (value == null ? null : toText(value)),
  }),
  pure({
    name: 'toNumber',
    summary: 'A number from text, from a boolean (0 or 1) or from a timestamp (epoch milliseconds).',
    params: [anyParam('value')],
    examples: ["toNumber('12.50')"],
    type: nullIfNull(FLOAT),
    draw: (_random, _moment, value) => (value == null ? null : toNumber(value)),
  }),
  pure({
    name: 'toInt',
    summary: 'Like `toNumber`, rounded toward zero.',
    params: [anyParam('value')],
    examples: ["toInt('42')", 'toInt(bool())'],
    type: nullIfNull(INT),
    draw: (_random, _moment, value) => (value == null ? null : toSafeInt(Math.trunc(toNumber(value)))),
  }),
  pure({
    name: 'toFixed',
    summary: 'A number as text with exactly `decimals` places, rounded like `round`.',
    params: [numberParam('x'), constantParam('decimals', wholeNumber(0, 22))],
    examples: ['toFixed(float(1, 100), 2)'],
    type: STRING,
    draw: (_random, _moment, x: number, decimals: number) => decimalText(finite(x, 'toFixed', x), decimals),
  }),
  pure({
    name: 'toBase',
    summary: 'The whole part of a number in a base from 2 to 36, in lower case.',
    params: [numberParam('x'), constantParam('base', wholeNumber(2, 36))],
    examples: ['toBase($index + 255, 16)'],
    type: STRING,
    draw: (_random, _moment, x: number, base: number) => toSafeInt(Math.trunc(x)).toString(base),
  }),
  pure({
    name: 'toJson',
    summary: 'A value as JSON text.',
    params: [anyParam('value')],
    examples: ['toJson([1, uuid()])'],
    type: STRING,
    draw: (_random, _moment, value) => toJson(value),
  }),
  pure({
    name: 'fromJson',
    summary: 'The value that JSON text holds.',
    params: [textParam('text')],
    examples: ["fromJson('[1, 2]')"],
    type: ANY,
    draw: (_random, _moment, text: string) => conform(parseJson(text), ANY),
  }),
  pure({
    name: 'toBytes',
    summary: 'Text as UTF-8 bytes. Text formats write bytes in base64.',
    params: [textParam('text')],
    examples: ["toBytes('hello')"],
    type: BYTES,
    draw: (_random, _moment, text: string) => Buffer.from(text).toString('base64'),
  }),
  pure({
    name: 'fromBase64',
    summary: 'The bytes that base64 text stands for.',
    params: [textParam('text')],
    examples: ["fromBase64('AP8=')"],
    type: BYTES,
    draw: (_random, _moment, text: string) => Buffer.from(text, 'base64').toString('base64'),
  }),
  pure({
    name: 'fromBytes',
    summary: 'The UTF-8 text that bytes, or base64 text, hold.',
    params: [textParam('bytes')],
    examples: ["fromBytes('aGVsbG8=')"],
    type: STRING,
    draw: (_random, _moment, bytes: string) => Buffer.from(conform(bytes, BYTES) as string, 'base64').toString(),
  }),
  pure({
    name: 'coalesce',
    summary: 'The first value that is not null.',
    params: [{ ...anyParam('values'), rest: true }],
    examples: ["coalesce(pick(['a', null]), 'none')"],
    type: firstPresentType,
    draw(_random, _moment, ...values: unknown[]) {
      for (const value of values) if (value != null) return value;
      return null;
    },
  }),
  hash('md5', 32),
  hash('sha1', 40),
  hash('sha256', 64),
  hash('sha512', 128),
];
