import { z } from 'zod';
import { InputError, show } from '../core/errors.ts';
import { toText } from '../core/json.ts';
import { wholeNumber } from '../core/options.ts';
import type { Random } from '../core/random.ts';
import { suggestion } from '../core/suggest.ts';
import { ANY, arrayOf, type DataType, INT, orNull, unify } from '../core/types.ts';
import { compare } from './aggregates.ts';
import type { Argument, Builtin } from './builtin.ts';
import { distinctOf } from './choice.ts';
import { anyParam, isGiven, itemsOf, listParam, numberParam, plain, pure, refuse } from './params.ts';

const MAX_LIST_LENGTH = 1_000_000;

function checkListLength(length: number): void {
  if (length > MAX_LIST_LENGTH) refuse('result', `a list of at most ${MAX_LIST_LENGTH} items`, length);
}

function checkSampleSize(count: number, size: number): void {
  if (!Number.isInteger(count) || count < 0 || count > size) {
    refuse('count', `a whole number from 0 to the list's length, ${size}`, count);
  }
}

/** The first `count` steps of a Fisher-Yates shuffle. */
function sample(random: Random, list: readonly unknown[], count: number): unknown[] {
  checkSampleSize(count, list.length);
  if (list.length > 64 + count * 16) {
    // Few from many: note only the places that have changed, and copy nothing.
    const moved = new Map<number, number>();
    return Array.from({ length: count }, (_, place) => {
      const chosen = place + random.below(list.length - place);
      const item = list[moved.get(chosen) ?? chosen];
      moved.set(chosen, moved.get(place) ?? place);
      return item;
    });
  }
  const items = list.slice();
  for (let place = 0; place < count; place++) {
    const chosen = place + random.below(items.length - place);
    const item = items[chosen];
    items[chosen] = items[place];
    items[place] = item;
  }
  return count === items.length ? items : items.slice(0, count);
}

const sameList = (list: Argument): DataType => arrayOf(itemsOf(list));

function mappingOf(value: unknown): Record<string, unknown> {
  const isMapping = typeof value === 'object' && !Array.isArray(value) && !(value instanceof Date);
  return isMapping ? ((value ?? {}) as Record<string, unknown>) : refuse('mapping', 'a mapping', value);
}

const lookup = pure({
  name: 'lookup',
  summary: 'The value under `key`. For a key that is not there it gives `default`, or without one an error.',
  params: [anyParam('mapping'), anyParam('key'), anyParam('default', z.unknown().optional())],
  examples: [
    "pick(lookup({ phone: ['iOS', 'Android'], laptop: ['macOS', 'Linux'] }, pick(['phone', 'laptop'])))",
    "lookup({ de: 'EUR' }, 'us', 'USD')",
  ],
  type(mapping, _key, fallback) {
    if (mapping.constant) mappingOf(mapping.value);
    const types = mapping.type.kind === 'object' ? mapping.type.fields.map(({ type }) => type) : [ANY];
    if (isGiven(fallback)) types.push(fallback.type);
    return types.length > 0 ? types.reduce(unify) : ANY;
  },
  draw(_random, _moment, value, key, fallback) {
    const mapping = mappingOf(value);
    const name = toText(key);
    if (Object.hasOwn(mapping, name) && mapping[name] !== undefined) return mapping[name];
    if (fallback !== undefined) return fallback;
    throw new InputError(`the mapping has no key ${show(name)}${suggestion(name, Object.keys(mapping))}`);
  },
});

export const lists: readonly Builtin[] = [
  pure({
    name: 'first',
    summary: 'The first item; null for an empty list.',
    params: [listParam('list')],
    examples: ["first(split('a b', ' '))"],
    type: (list) => orNull(itemsOf(list)),
    draw: (_random, _moment, list: unknown[]) => list[0] ?? null,
  }),
  pure({
    name: 'last',
    summary: 'The last item; null for an empty list.',
    params: [listParam('list')],
    examples: ['last([1, 2, 3])'],
    type: (list) => orNull(itemsOf(list)),
    draw: (_random, _moment, list: unknown[]) => list.at(-1) ?? null,
  }),
  pure({
    name: 'sort',
    summary: 'In rising order, nulls last; text goes by UTF-16 code unit. Objects are sorted by their field `by`.',
    params: [listParam('list'), { name: 'by', schema: z.string().optional() }],
    examples: ['sort([int(1, 99), int(1, 99), int(1, 99)])', "sort([{ n: 2 }, { n: 1 }], 'n')"],
    type(list, by) {
      const items = itemsOf(list);
      const names = items.kind === 'object' ? items.fields.map(({ name }) => name) : undefined;
      if (names && !names.includes(by.value as string)) refuse('by', `one of the fields ${names.join(', ')}`, by.value);
      return sameList(list);
    },
    draw(_random, _moment, list: unknown[], by?: string) {
      if (by === undefined) return list.toSorted(compare);
      const keyOf = (item: unknown): unknown => (Object.hasOwn(mappingOf(item), by) ? mappingOf(item)[by] : null);
      return list.toSorted((a, b) => compare(keyOf(a), keyOf(b)));
    },
  }),
  pure({
    name: 'distinct',
    summary: 'The list without repeats.',
    params: [listParam('list')],
    examples: ['distinct([1, 2, int(1, 3)])'],
    type: sameList,
    draw: (_random, _moment, list: unknown[]) => distinctOf(list),
  }),
  pure({
    name: 'concat',
    summary: 'The items of several lists, as one list.',
    params: [{ ...listParam('lists'), rest: true }],
    examples: ['concat([1, 2], [$index])'],
    type(...args) {
      const filled = args.filter(({ value }) => (value as unknown[] | undefined)?.length !== 0);
      return arrayOf(filled.length > 0 ? filled.map(itemsOf).reduce(unify) : ANY);
    },
    draw(_random, _moment, ...parts: unknown[][]) {
      checkListLength(parts.reduce((total, part) => total + part.length, 0));
      return ([] as unknown[]).concat(...parts);
    },
  }),
  pure({
    name: 'range',
    summary: 'The whole numbers from `min` to `max`, both included, `step` apart.',
    params: [
      numberParam('min', z.int()),
      numberParam('max', z.int()),
      { name: 'step', schema: wholeNumber(1).default(1) },
    ],
    examples: ['range(1, 5)', 'pick(range(0, 100, 25))'],
    type: arrayOf(INT),
    draw(_random, _moment, min: number, max: number, step: number) {
      const first = Math.ceil(min);
      const length = Math.floor((max - first) / step) + 1;
      checkListLength(length);
      return Array.from({ length }, (_, index) => first + index * step);
    },
  }),
  plain({
    name: 'sample',
    summary: '`count` items of a list, none of them twice, in random order.',
    params: [listParam('list'), numberParam('count', wholeNumber(0))],
    examples: ["sample(['a', 'b', 'c', 'd'], int(1, 3))"],
    type(list, count) {
      if (list.constant && count.constant) checkSampleSize(count.value as number, (list.value as unknown[]).length);
      return sameList(list);
    },
    draw: (random, _moment, list: unknown[], count: number) => sample(random, list, count),
  }),
  plain({
    name: 'shuffle',
    summary: 'The list in random order.',
    params: [listParam('list')],
    examples: ['shuffle([1, 2, 3])'],
    type: sameList,
    draw: (random, _moment, list: unknown[]) => sample(random, list, list.length),
  }),
  lookup,
  pure({
    name: 'toObject',
    summary: 'An object with each of `keys` and the value at its position. Of equal keys the last counts.',
    params: [listParam('keys'), listParam('values')],
    examples: ['toObject([letters(3), letters(4)], [int(1, 9), int(1, 9)])'],
    type: ANY,
    draw(_random, _moment, keys: unknown[], values: unknown[]) {
      if (keys.length !== values.length) refuse('values', `a value for each of the ${keys.length} keys`, values);
      return Object.fromEntries(keys.map((key, position) => [toText(key), values[position]]));
    },
  }),
];
