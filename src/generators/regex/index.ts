import { z } from 'zod';
import { InputError, show } from '../../core/errors.ts';
import { wholeNumber } from '../../core/options.ts';
import { type Key, Random } from '../../core/random.ts';
import { STRING } from '../../core/types.ts';
import type { Bound, Builtin, Traits } from '../builtin.ts';
import { checkOrder, constantParam, listedTraits } from '../params.ts';
import { appendCodePoint, type Slot, textFromSlots, textOf } from '../random-text.ts';
import { sizePattern } from './by-length.ts';
import { type Part, parsePattern } from './parse.ts';

const MAX_MATCH_LENGTH = 65_536;
/** How many more times than its minimum `*`, `+` or `{n,}` may repeat, when no length is asked for. */
const OPEN_REPEATS = 8;
/** How far beyond the shortest length that is allowed a match may go. */
const LENGTH_SPREAD = 1024;
/** Up to this many matches are listed, for `unique` and coverage plans. */
const MOST_LISTED = 10_000;

type Repeat = Extract<Part, { kind: 'repeat' }>;
type Writer = (random: Random, units: number[]) => void;

const usualMax = ({ min, max }: Repeat): number => (max === Infinity ? min + OPEN_REPEATS : max);

/** The length of a match in which each choice is made by `prefer` and each repeat runs `times`. */
function lengthOf(part: Part, prefer: (...lengths: number[]) => number, times: (repeat: Repeat) => number): number {
  if (part.kind === 'slot') return 1;
  if (part.kind === 'repeat') return times(part) * lengthOf(part.part, prefer, times) || 0;
  const lengths = part.parts.map((inner) => lengthOf(inner, prefer, times));
  return part.kind === 'choice' ? prefer(...lengths) : lengths.reduce((sum, length) => sum + length, 0);
}

const isEmpty = (part: Part): boolean => lengthOf(part, Math.max, usualMax) === 0;

/** The slots of a pattern that has no alternatives and one length. */
function slotsOf(part: Part): Slot[] | undefined {
  if (isEmpty(part)) return [];
  if (part.kind === 'slot') return [part.codes];
  if (part.kind === 'choice' || (part.kind === 'repeat' && part.min !== part.max)) return undefined;
  const slots = part.kind === 'repeat' ? Array(part.min).fill(slotsOf(part.part)) : part.parts.map(slotsOf);
  return slots.includes(undefined) ? undefined : slots.flat();
}

/** Each alternative, and each number of repeats, is as likely as the next. */
function writerOf(part: Part): Writer {
  if (isEmpty(part)) return () => {};
  if (part.kind === 'slot') {
    const { codes } = part;
    return (random, units) => appendCodePoint(units, codes[codes.length > 1 ? random.below(codes.length) : 0]);
  }
  if (part.kind === 'repeat') {
    const write = writerOf(part.part);
    const { min } = part;
    const counts = usualMax(part) - min + 1;
    return (random, units) => {
      for (let left = min + random.below(counts); left > 0; left--) write(random, units);
    };
  }
  const writers = part.parts.map(writerOf);
  if (part.kind === 'choice') return (random, units) => writers[random.below(writers.length)](random, units);
  return (random, units) => {
    for (const write of writers) write(random, units);
  };
}

/** All matches, unless there are too many. */
function matchesOf(part: Part): string[] | undefined {
  const few = (texts: string[]): string[] | undefined =>
    texts.length <= MOST_LISTED ? [...new Set(texts)] : undefined;
  const product = (heads?: string[], tails?: string[]): string[] | undefined =>
    heads && tails && heads.length * tails.length <= MOST_LISTED
      ? few(heads.flatMap((head) => tails.map((tail) => head + tail)))
      : undefined;
  if (isEmpty(part)) return [''];
  if (part.kind === 'slot') return few(part.codes.map((code) => String.fromCodePoint(code)));
  if (part.kind === 'sequence') return part.parts.map(matchesOf).reduce(product, ['']);
  if (part.kind === 'choice') {
    return part.parts.reduce<string[] | undefined>((all, option) => {
      const more = all && matchesOf(option);
      return more && few(all.concat(more));
    }, []);
  }
  const once = matchesOf(part.part);
  let all: string[] | undefined = [];
  let repeated: string[] | undefined = [''];
  for (let count = 0; count <= usualMax(part) && all; count++) {
    if (!repeated) return undefined;
    if (count >= part.min) all = few(all.concat(repeated));
    repeated = product(repeated, once);
  }
  return all;
}

function listed(pattern: Part, min: number, max: number): Traits {
  const matches = lengthOf(pattern, Math.max, usualMax) <= 100 ? matchesOf(pattern) : undefined;
  return matches ? listedTraits(matches.filter((text) => [...text].length >= min && [...text].length <= max)) : {};
}

/** Each length from `min` to `max` that a match can have is as likely as the next. */
function withinBounds(pattern: Part, min: number, max: number, limit: number, key: Key): Bound | undefined {
  const { lengths, write } = sizePattern(pattern, limit);
  const allowed: number[] = [];
  for (const [from, to] of lengths) {
    for (let length = Math.max(from, min); length <= to; length++) {
      if (length <= max || allowed.length === 0) allowed.push(length);
    }
  }
  if (allowed.length === 0) return undefined;
  const spell = (random: Random, length: number): string => {
    const units: number[] = [];
    write(random, length, units);
    return textOf(units);
  };
  return {
    type: STRING,
    extremes: [allowed[0], allowed[allowed.length - 1]].map((length) => spell(Random.from(key), length)),
    draw: (random) => spell(random, allowed[random.below(allowed.length)]),
  };
}

function bindPattern(source: string, min: number, max: number, key: Key): Bound {
  checkOrder(min, max, 'minLength', 'maxLength');
  const pattern = parsePattern(source);
  const shortest = lengthOf(pattern, Math.min, (repeat) => repeat.min);
  const usual = lengthOf(pattern, Math.max, usualMax);
  const longest = lengthOf(pattern, Math.max, (repeat) => repeat.max);
  if (shortest > MAX_MATCH_LENGTH) {
    throw new InputError(`a match has at most ${MAX_MATCH_LENGTH} characters; this pattern needs ${shortest}`);
  }
  if (min <= shortest && longest <= max && usual <= MAX_MATCH_LENGTH) {
    const slots = slotsOf(pattern);
    if (slots) return textFromSlots(slots);
    const write = writerOf(pattern);
    const draw = (random: Random): string => {
      const units: number[] = [];
      write(random, units);
      return textOf(units);
    };
    return { type: STRING, ...listed(pattern, min, max), draw };
  }
  const least = Math.max(min, shortest);
  const limit = Math.min(max, longest, least + LENGTH_SPREAD, MAX_MATCH_LENGTH);
  const wanted = max === Infinity ? Math.max(usual, least + OPEN_REPEATS) : max;
  const bound = withinBounds(pattern, min, wanted, limit, key);
  if (bound) return { ...bound, ...(longest === usual && listed(pattern, min, max)) };
  const range = max === Infinity ? `at least ${min}` : `${min} to ${max}`;
  throw new InputError(`no match of ${show(source)} has ${range} characters`);
}

export const regex: Builtin = {
  name: 'regex',
  summary:
    'Text that matches the whole of an ECMAScript pattern, with a length in the bounds. Without bounds, `*` and `+` repeat up to 8 more times than they must. `.` and negated classes give printable ASCII. Lookarounds, backreferences and inner anchors are refused. A match has at most 65,536 characters, and under bounds at most 1,024 more than it must.',
  params: [
    constantParam('pattern', z.string()),
    constantParam('minLength', wholeNumber(0, MAX_MATCH_LENGTH).default(0)),
    constantParam('maxLength', wholeNumber(0).optional()),
  ],
  examples: ["regex('[A-Z]{3}-[0-9]{4}')", "regex('[a-z]+(_[a-z]+)*', 8, 12)"],
  bind: ({ args: [pattern, min, max], key }) =>
    bindPattern(pattern.value as string, min.value as number, (max.value as number | undefined) ?? Infinity, key),
};
