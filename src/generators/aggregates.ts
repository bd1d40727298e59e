// One value from many. As in SQL, nulls are passed over.
import { InputError, show } from '../core/errors.ts';
import { type DataType, describeType, FLOAT, INT, INT64, isNumber, orNull, unify } from '../core/types.ts';
import type { Argument, Builtin } from './builtin.ts';
import { toSafeInt } from './maths.ts';
import { roundedType, roundTo } from './numbers.ts';
import { anyParam, itemsOf, listParam, notNull, pure, refuse } from './params.ts';

/** Values of the same family can be put in order. */
function familyOf(value: unknown): string | undefined {
  if (typeof value === 'object') return value instanceof Date ? 'time' : undefined;
  return typeof value === 'bigint' ? 'number' : typeof value;
}

/** Orders numbers, text, booleans or timestamps. Nulls come last. */
export function compare(a: unknown, b: unknown): number {
  if (a == null || b == null) return Number(a == null) - Number(b == null);
  const family = familyOf(a);
  if (!family || family !== familyOf(b)) throw new InputError(`${show(a)} and ${show(b)} cannot be put in order`);
  return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
}

function extreme(name: 'min' | 'max', word: string, direction: number): Builtin {
  const best = (values: readonly unknown[]): unknown => {
    let result: unknown = null;
    for (const value of values) {
      if (value != null && (result === null || compare(value, result) === direction)) result = value;
    }
    return result;
  };
  return {
    name,
    summary: `The ${word} of several values, or of one list: numbers, text or timestamps. Null if there is none.`,
    params: [{ ...anyParam('values'), rest: true }],
    examples: [`${name}($index, 3)`, `${name}([4, int(1, 9), 6])`],
    pure: true,
    bind({ args }) {
      if (args.length === 1) {
        const [{ type }] = args;
        if (type.kind !== 'array' && type.kind !== 'any') {
          throw new InputError(`expected a list or several values, found one value of type ${describeType(type)}`);
        }
        const draw = (_random: unknown, _moment: unknown, list: unknown): unknown =>
          Array.isArray(list) ? best(list) : (list ?? null);
        return { type: orNull(itemsOf(args[0])), draw };
      }
      const type = args.map((arg) => arg.type).reduce(unify);
      const known = args.every((arg) => arg.type.kind !== 'any' && arg.type.kind !== 'int64');
      if (known && ['any', 'array', 'object'].includes(type.kind)) {
        throw new InputError(
          `values of types ${args.map((arg) => describeType(arg.type)).join(', ')} cannot be put in order`,
        );
      }
      if (args.length === 2 && isNumber(type) && !type.nullable) {
        return { type, draw: (_random, _moment, a: number, b: number) => ((b - a) * direction > 0 ? b : a) };
      }
      return {
        type: args.every((arg) => arg.type.nullable) ? type : notNull(type),
        draw: (_random, _moment, ...values: unknown[]) => best(values),
      };
    },
  };
}

function numericItems(list: Argument): DataType {
  const items = itemsOf(list);
  if (isNumber(items) || ['int64', 'boolean', 'any', 'null'].includes(items.kind)) return items;
  throw new InputError(`expected a list of numbers, found ${describeType(list.type)}`);
}

function sumOf(list: readonly unknown[]): number {
  let total = 0;
  for (const item of list) {
    if (typeof item === 'number') total += item;
    else if (typeof item === 'boolean' || typeof item === 'bigint') total += Number(item);
    else if (item != null) refuse('list', 'numbers', item);
  }
  return total;
}

function countOf(list: readonly unknown[]): number {
  let count = 0;
  for (const item of list) if (item != null) count++;
  return count;
}

const sum: Builtin = {
  name: 'sum',
  summary: 'The sum of a list; true counts as 1. Amounts that are rounded to some places add up exactly.',
  params: [listParam('list')],
  examples: ['sum([float(1, 9, 2), float(1, 9, 2)])'],
  pure: true,
  bind({ args: [list] }) {
    const items = numericItems(list);
    if (items.kind === 'int' || items.kind === 'boolean') {
      return { type: INT, draw: (_random, _moment, values: unknown[]) => toSafeInt(sumOf(values)) };
    }
    if (items.kind === 'int64') {
      return {
        type: INT64,
        draw(_random, _moment, values: (bigint | null)[]) {
          const total = values.reduce<bigint>((sofar, value) => sofar + (value ?? 0n), 0n);
          return BigInt.asIntN(64, total) === total ? total : refuse('sum', 'at most 64 signed bits', total);
        },
      };
    }
    const places = items.kind === 'decimal' ? items.scale : items.kind === 'float' ? items.decimals : undefined;
    if (places === undefined) return { type: FLOAT, draw: (_random, _moment, values: unknown[]) => sumOf(values) };
    const isRounded = (value: number | null): boolean => value == null || roundTo(value, places) === value;
    return {
      type: items.kind === 'decimal' ? { kind: 'decimal', precision: 38, scale: places } : roundedType(places),
      draw: (_random, _moment, values: (number | null)[]) =>
        values.every(isRounded) ? roundTo(sumOf(values), places) : sumOf(values),
    };
  },
};

export const aggregates: readonly Builtin[] = [
  sum,
  pure({
    name: 'count',
    summary: 'The number of items that are not null.',
    params: [listParam('list')],
    examples: ['count([1, null, 3])'],
    type: INT,
    draw: (_random, _moment, list: unknown[]) => countOf(list),
  }),
  pure({
    name: 'avg',
    summary: 'The mean of a list; null if it has no numbers.',
    params: [listParam('list')],
    examples: ['avg([1, 2, $index])'],
    type: (list) => numericItems(list) && orNull(FLOAT),
    draw(_random, _moment, list: unknown[]) {
      const count = countOf(list);
      return count === 0 ? null : sumOf(list) / count;
    },
  }),
  extreme('min', 'least', -1),
  extreme('max', 'greatest', 1),
];
