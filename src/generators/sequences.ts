// Functions that take text or a list alike. Text is counted in code points.
import { z } from 'zod';
import { InputError } from '../core/errors.ts';
import { toJson, toText } from '../core/json.ts';
import { BOOLEAN, type DataType, describeType, INT, isText, orNull, STRING } from '../core/types.ts';
import type { Argument, Builtin } from './builtin.ts';
import { anyParam, nullIfNull, numberParam, pure, refuse } from './params.ts';
import { charactersOf } from './strings.ts';

type Sequence = string | readonly unknown[];

function sequenceType({ type }: Argument): DataType {
  if (isText(type)) return type.nullable ? orNull(STRING) : STRING;
  if (type.kind === 'array' || type.kind === 'any' || type.kind === 'null') return type;
  throw new InputError(`expected text or a list, found a value of type ${describeType(type)}`);
}

function checked(result: DataType): (sequence: Argument) => DataType {
  return (sequence) => nullIfNull(result)({ ...sequence, type: sequenceType(sequence) });
}

function elementsOf(value: unknown): Sequence {
  if (typeof value === 'string') return charactersOf(value);
  return Array.isArray(value) ? value : refuse('value', 'text or a list', value);
}

/** `elements` as the same kind of sequence as `original`. */
function like(original: unknown, elements: Sequence): Sequence {
  return typeof original === 'string' && typeof elements !== 'string' ? elements.join('') : elements;
}

function indexIn(sequence: unknown, part: unknown): number {
  if (typeof sequence === 'string') {
    const index = part == null ? -1 : sequence.indexOf(toText(part));
    return index <= 0 ? index : charactersOf(sequence.slice(0, index)).length;
  }
  const list = elementsOf(sequence) as unknown[];
  if (typeof part !== 'object' || part === null) return list.indexOf(part ?? null);
  const json = toJson(part);
  return list.findIndex((item) => toJson(item) === json);
}

export const sequences: readonly Builtin[] = [
  pure({
    name: 'length',
    summary: 'The number of characters or items.',
    params: [anyParam('value')],
    examples: ["length('abc')", 'length([1, 2])'],
    type: checked(INT),
    draw: (_random, _moment, value) => (value == null ? null : elementsOf(value).length),
  }),
  pure({
    name: 'slice',
    summary: 'The part from `start` up to, but without, `end`. Positions count from 0, or from the end if negative.',
    params: [anyParam('value'), numberParam('start', z.int()), numberParam('end', z.int().optional())],
    examples: ['slice(uuid(), 0, 8)', 'slice([1, 2, 3], -2)'],
    type: sequenceType,
    draw: (_random, _moment, value, start: number, end?: number) =>
      value == null ? null : like(value, elementsOf(value).slice(start, end)),
  }),
  pure({
    name: 'reverse',
    summary: 'The characters or items in reverse order.',
    params: [anyParam('value')],
    examples: ["reverse('abc')"],
    type: sequenceType,
    draw: (_random, _moment, value) => (value == null ? null : like(value, [...elementsOf(value)].reverse())),
  }),
  pure({
    name: 'contains',
    summary: 'Whether text holds a part, or a list holds an item. False if `value` is null.',
    params: [anyParam('value'), anyParam('part')],
    examples: ["contains('pump-7', 'pump')", 'contains([1, 2], $index)'],
    type: (value) => sequenceType(value) && BOOLEAN,
    draw: (_random, _moment, value, part) => value != null && indexIn(value, part) >= 0,
  }),
  pure({
    name: 'indexOf',
    summary: 'The position of the first such part or item, from 0; -1 if there is none.',
    params: [anyParam('value'), anyParam('part')],
    examples: ["indexOf(['low', 'high'], 'high')"],
    type: checked(INT),
    draw: (_random, _moment, value, part) => (value == null ? null : indexIn(value, part)),
  }),
];
