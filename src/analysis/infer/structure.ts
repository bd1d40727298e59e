// Nesting, arrays, mixed types, nulls and absent fields.
import { entryOf } from '../../core/collections.ts';
import { isRecord } from '../../core/data/restore.ts';
import { InputError } from '../../core/errors.ts';
import { nameClaimer } from '../../core/names.ts';
import { call, Expr, expr, member, sibling } from '../../importers/expr.ts';
import type { Field } from '../../importers/fields.ts';
import { MAX_COLUMNS } from '../profile/table-stats.ts';
import { type Learner, pickArguments, type Spot, totalOf } from './learner.ts';
import { isFullName } from './names.ts';
import { FEWEST_FITTED, learnNumbers } from './numbers.ts';
import type { Column } from './sample.ts';
import { EMAIL, learnTexts, UUID } from './texts.ts';
import { learnTimes } from './times.ts';

const LONGEST_TUPLE = 4;
const MOST_LENGTHS = 12;
/** An object with more keys than this, few of which any one record has, uses its keys as data. */
const MOST_SPARSE_KEYS = 50;
const MADE_UP_KEYS = 3;

function put<Key>(columns: Map<Key, Column>, key: Key, value: unknown, row: number): void {
  const column = entryOf(columns, key, (): Column => ({ values: [], rows: [] }));
  column.values.push(value);
  column.rows.push(row);
}

function merged(columns: readonly Column[]): Column {
  return { values: columns.flatMap(({ values }) => values), rows: columns.flatMap(({ rows }) => rows) };
}

function kindOf(value: unknown): string {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'null' : 'time';
  if (value === null || (typeof value === 'number' && !Number.isFinite(value))) return 'null';
  return Array.isArray(value)
    ? 'array'
    : isRecord(value)
      ? 'object'
      : typeof value === 'bigint'
        ? 'number'
        : typeof value;
}

/** The name, user name and address of one object are then those of one person. */
function withOneIdentity(fields: Map<string, Field>): Map<string, Field> {
  const partOf = ({ value, count }: Field) =>
    value instanceof Expr && !count ? /^identity\(\)\.(\w+)$/.exec(value.text)?.[1] : undefined;
  const parts = [...fields.values()].flatMap((field) => partOf(field) ?? []);
  if (parts.length < 2 || new Set(parts).size < parts.length) return fields;
  const claim = nameClaimer({ clean: (name) => name });
  for (const name of fields.keys()) claim(name);
  const who = claim('who');
  const shared = [...fields].map(([name, field]): [string, Field] => {
    const part = partOf(field);
    return [name, part ? { ...field, value: member(sibling(who), part) } : field];
  });
  return new Map([[who, { value: expr`identity()`, hidden: true }], ...shared]);
}

function learnObjects({ values, rows }: Column<Record<string, unknown>>, spot: Spot, learner: Learner): Field {
  const columns = new Map<string, Column>();
  for (const [i, object] of values.entries())
    for (const name of Object.keys(object)) put(columns, name, object[name], rows[i]);
  const meanKeys = [...columns.values()].reduce((sum, column) => sum + column.values.length, 0) / values.length;
  const isSparse = columns.size > MOST_SPARSE_KEYS && meanKeys < columns.size / 20;
  const isData = ([name, column]: [string, Column]): boolean =>
    EMAIL.test(name) ||
    UUID.test(name) ||
    (spot.path.length > 0 && name.includes(' ') && isFullName(name)) ||
    (isSparse && column.values.length < values.length / 5);
  const keyed = [...columns].filter(isData);
  for (const [name] of keyed) columns.delete(name);
  const where = spot.path.join('.') || 'the record';
  if (columns.size > MAX_COLUMNS)
    throw new InputError(`${where} has ${columns.size} fields, and the limit is ${MAX_COLUMNS}`);

  const fields = new Map<string, Field>();
  for (const [name, column] of columns) {
    const field = learnValues(column, { ...spot, name, path: [...spot.path, name] }, learner);
    fields.set(name, { ...field, omit: learner.rate(values.length - column.values.length, values.length) });
  }
  if (keyed.length > 0) {
    learner.notes.push(`the keys of ${where} look like data, so made-up ones take their place`);
    const all = merged(keyed.map(([, column]) => column));
    const field = learnValues(all, { ...spot, path: [...spot.path, 'key'], isRepeated: true }, learner);
    const claim = nameClaimer({ clean: (name) => name });
    for (const name of fields.keys()) claim(name);
    for (let left = Math.min(MADE_UP_KEYS, Math.ceil(all.values.length / values.length)); left > 0; left--)
      fields.set(claim('key'), field);
  }
  return fields.size === 0 ? { const: {} } : { schema: withOneIdentity(fields) };
}

function learnCount(lengths: readonly number[], learner: Learner): Field['count'] {
  const sorted = lengths.toSorted((a, b) => a - b);
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  if (lengths.length < FEWEST_FITTED) return [Math.min(1, least), most + 1];
  if (least === most) return least;
  const { common } = learner.tally(lengths);
  if (common.length > MOST_LENGTHS || totalOf(common) < 0.9 * lengths.length) {
    return [least, Math.max(least + 1, Math.min(most, 2 * sorted[sorted.length >> 1] - least))];
  }
  return call('pick', ...pickArguments(common.toSorted((a, b) => a.value - b.value)));
}

function learnArrays({ values, rows }: Column<unknown[]>, outer: Spot, learner: Learner): Field {
  const spot = { ...outer, isRepeated: true };
  const { length } = values[0];
  const isFixed = length > 1 && length <= LONGEST_TUPLE && values.every((array) => array.length === length);
  // Such as coordinates, where each position has a meaning of its own.
  const hasPositions =
    new Set(values[0].map(kindOf)).size > 1 ||
    (kindOf(values[0][0]) === 'number' && (values.length >= FEWEST_FITTED || /coord|pos|loc|point/i.test(spot.name)));
  const columns = new Map<number, Column>();
  for (const [i, array] of values.entries()) {
    for (const [position, item] of array.entries()) put(columns, isFixed && hasPositions ? position : 0, item, rows[i]);
  }
  const items = [...columns.values()].map((column) => learnValues(column, spot, learner));
  if (items.length !== 1) return items.length === 0 ? { const: [] } : { tuple: items };
  const [item] = items;
  const count = learnCount(
    values.map((array) => array.length),
    learner,
  );
  return item.count !== undefined || item.nulls ? { value: item, count } : { ...item, count };
}

function learnKind(kind: string, column: Column, spot: Spot, learner: Learner): Field {
  switch (kind) {
    case 'object':
      return learnObjects(column as Column<Record<string, unknown>>, spot, learner);
    case 'array':
      return learnArrays(column as Column<unknown[]>, spot, learner);
    case 'number':
      return learnNumbers(column as Column<number | bigint>, spot, learner);
    case 'string':
      return learnTexts(column as Column<string>, spot, learner);
    case 'time':
      return { value: learnTimes({ ...column, values: column.values.map(Number) }, spot) };
    default: {
      const { length } = column.values;
      const percent = learner.rate(column.values.filter(Boolean).length, length);
      if (length < FEWEST_FITTED) return { value: expr`bool()` };
      return percent % 100 === 0 ? { const: percent === 100 } : { value: call('bool', `${percent}%`) };
    }
  }
}

/** A field that gives values like these, of which there is at least one. */
export function learnValues({ values, rows }: Column, spot: Spot, learner: Learner): Field {
  const kinds = new Map<string, Column>();
  for (const [i, value] of values.entries()) put(kinds, kindOf(value), value, rows[i]);
  const nulls = kinds.get('null')?.values.length ?? 0;
  kinds.delete('null');
  if (kinds.size === 0) return { const: null };
  const inner = { ...spot, isRepeated: spot.isRepeated || kinds.size > 1 };
  const options = [...kinds].map(([kind, column]) => learnKind(kind, column, inner, learner));
  const weights = [...kinds.values()].map((column) => learner.rate(column.values.length, values.length - nulls));
  return {
    ...(options.length === 1 ? options[0] : { one_of: options, weights }),
    nulls: learner.rate(nulls, values.length),
  };
}
