// One column of a fauxdata schema.

import { z } from 'zod';
import { readDate } from '../../core/data/dates.ts';
import { childOf, type Node } from '../../core/document.ts';
import { InputError, type Place, show } from '../../core/errors.ts';
import { flag, number, text, wholeNumber } from '../../core/options.ts';
import { INT64_RANGE } from '../../core/types.ts';
import { parseIsoTime } from '../../core/units.ts';
import { call, type Expr } from '../expr.ts';
import type { ImportContext } from '../importer.ts';
import { entryNamed, readOptions } from '../options.ts';
import { PRESETS, type Preset } from './presets.ts';

const TYPES = {
  int: 'int',
  float: 'float',
  string: 'string',
  bool: 'bool',
  date: 'date',
  datetime: 'datetime',
} as const;
const FLOAT_LIMIT = 1e10;

export const scalar = z.union([z.string(), z.number(), z.bigint(), z.boolean()], { error: 'expected a single value' });
type Scalar = z.output<typeof scalar>;

const columnKeys = z.object({
  type: text,
  ...{ unique: flag.default(false), nullable: flag.default(false) },
  null_probability: number.pipe(z.number().min(0).max(1)).default(0),
  ...{ min: scalar.optional(), max: scalar.optional(), precision: wholeNumber(0, 22).optional() },
  ...{ values: z.array(scalar.nullable()).optional(), pattern: text.optional(), preset: text.optional() },
  ...{ min_length: wholeNumber(0).optional(), max_length: wholeNumber(0).optional() },
  ...{ locale: text.optional(), description: z.unknown().optional() },
});

type Options = z.output<typeof columnKeys>;
export type ColumnType = keyof typeof TYPES;

export interface Column {
  readonly name: string;
  readonly place: Place;
  readonly type: ColumnType;
  readonly options: Options;
  /** How its values are drawn: by an expression of its own, or by a preset. */
  readonly source: Expr | Preset;
  /** How many values it has, if they are listed. */
  readonly choices?: number;
}

/** A bound or a listed value, as a column of this type holds it. A time is ISO text. */
export function valueAs(type: ColumnType, value: Scalar): Scalar {
  if (type === 'string') return String(value);
  if (type === 'bool') {
    const { data } = flag.safeParse(value);
    if (data !== undefined) return data;
  } else if (type === 'int' || type === 'float') {
    const read = typeof value === 'bigint' ? value : number.safeParse(value).data;
    if (read !== undefined) return type === 'float' ? Number(read) : read;
  } else {
    const written = String(value).trim();
    if (parseIsoTime(written) !== undefined) return written;
    // Another spelling counts if it means the same whether the day or the month comes first.
    const [one, other] = [readDate(written, 'day first'), readDate(written, 'month first')].map((time) =>
      time instanceof Date ? time.toISOString() : time,
    );
    if ((one ?? other) !== undefined && (one === other || !one || !other)) return String(one ?? other);
  }
  const expected = {
    bool: 'true or false',
    int: 'a number',
    float: 'a number',
    date: 'a date such as 2024-03-01',
    datetime: 'a time such as 2024-03-01T12:00:00',
  };
  throw new InputError(`expected ${expected[type]}, found ${show(value)}`);
}

function ranged(type: ColumnType, options: Options): Expr {
  const [min, max] = [options.min, options.max].map((bound) =>
    bound === undefined ? undefined : valueAs(type, bound),
  );
  switch (type) {
    case 'int':
      return call('int', min ?? INT64_RANGE.min, max ?? INT64_RANGE.max);
    case 'float':
      return call('float', min ?? -FLOAT_LIMIT, max ?? FLOAT_LIMIT, options.precision);
    case 'date':
      return call('date', min ?? '2000-01-01', max ?? '2030-12-31');
    default:
      return call('timestamp', min ?? '2000-01-01', max ?? '2030-12-31T23:59:59', '1s');
  }
}

/** The keys that say how values are drawn, and those of them that count for this column. */
const DRAWING_KEYS = ['values', 'pattern', 'preset', 'min', 'max', 'precision', 'min_length', 'max_length'] as const;

function keysInUse(type: ColumnType, { values, pattern, preset }: Options): readonly string[] {
  if (values?.length) return ['values'];
  if (type === 'string')
    return pattern ? ['pattern', 'min_length', 'max_length'] : preset ? ['preset'] : ['min_length', 'max_length'];
  return type === 'bool' ? [] : ['min', 'max', ...(type === 'float' ? ['precision'] : [])];
}

export function readColumn(name: string, node: Node, context: ImportContext): Column {
  const options = readOptions(columnKeys, node, context);
  const { values = [], pattern, preset, min_length: shortest, max_length: longest } = options;
  const type = entryNamed(TYPES, options.type, 'type', childOf(node, 'type'));
  const named = preset ? entryNamed(PRESETS, preset, 'preset', childOf(node, 'preset')) : undefined;
  const used = keysInUse(type, options);
  for (const key of DRAWING_KEYS.filter((one) => options[one] !== undefined && !used.includes(one))) {
    const beside = type === 'string' || values.length > 0 ? `beside ${used[0]}` : `on a column of type ${type}`;
    context.warn(`${name}: ${key} has no effect ${beside}`, (childOf(node, key) ?? node).place);
  }
  const column = { name, place: node.place, type, options };
  if (values.length > 0) {
    const listed = values.map((value) => (value === null ? null : valueAs(type, value)));
    return { ...column, source: call('pick', listed), choices: new Set(listed).size };
  }
  if (type === 'bool') return { ...column, source: call('bool'), choices: 2 };
  if (type !== 'string') return { ...column, source: ranged(type, options) };
  if (pattern)
    return { ...column, source: call('regex', pattern, shortest ?? (longest === undefined ? undefined : 0), longest) };
  return {
    ...column,
    source: named ?? call('randomText', shortest ?? Math.min(1, longest ?? 1), longest ?? Math.max(20, shortest ?? 0)),
  };
}
