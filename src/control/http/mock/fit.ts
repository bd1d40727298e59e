// Holds a request's row to the Ref's type, which the sinks' formats rely on.
import { fieldOf } from '../../../core/columns.ts';
import { isRecord, restore } from '../../../core/data/restore.ts';
import { Problems, show } from '../../../core/errors.ts';
import { suggestion } from '../../../core/suggest.ts';
import { type DataType, describeType } from '../../../core/types.ts';
import { conform } from '../../../generators/conform.ts';
import { fieldPlace } from '../fields.ts';
import type { Row } from './rows.ts';

function fit(value: unknown, type: DataType, path: readonly (string | number)[], problems: Problems): unknown {
  if (type.kind === 'array' && Array.isArray(value))
    return value.map((item, i) => fit(item, type.items, [...path, i], problems));
  if (type.kind !== 'object' || !isRecord(value))
    return problems.attempt(() => conform(restore(value, type), type), fieldPlace(path));

  const names = type.fields.map(({ name }) => name);
  for (const key of Object.keys(value).filter((one) => !names.includes(one))) {
    problems.add(`unknown field ${show(key)}${suggestion(key, names)}`, fieldPlace([...path, key]));
  }
  const entries = type.fields.flatMap(({ name, type: inner, optional }) => {
    const given = fieldOf(value, name);
    if (optional && (given === undefined || (given === null && !inner.nullable))) return [];
    if (given !== undefined || inner.nullable) return [[name, fit(given, inner, [...path, name], problems)]];
    problems.add(`"${name}" is missing; expected ${describeType(inner)}`, fieldPlace([...path, name]));
    return [];
  });
  return Object.fromEntries(entries);
}

/** The row in its form in memory. Throws an InputError that names each field that does not fit. */
export function fitRow(row: Row, type: DataType): Row {
  const problems = new Problems();
  const fitted = fit(row, type, [], problems);
  problems.throwIfAny();
  return fitted as Row;
}

/** Objects are merged field by field, and anything else is replaced. */
export function patched(row: Row, patch: Row): Row {
  const entries = Object.entries(patch).map(([name, value]) => {
    const older = fieldOf(row, name);
    return [name, isRecord(older) && isRecord(value) ? patched(older, value) : value];
  });
  return Object.fromEntries([...Object.entries(row), ...entries]);
}
