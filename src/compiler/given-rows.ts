import { typeOfAll } from '../core/types.ts';
import type { Reader } from './context.ts';

/** How a timestamp is stored in a truth log. Reading it back as one keeps a replay equal to its run. */
const STORED_TIMESTAMP = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

function readColumn(rows: readonly Record<string, unknown>[], name: string): unknown[] {
  const values = rows.map((row) => (Object.hasOwn(row, name) ? (row[name] ?? null) : null));
  const present = values.filter((value) => value !== null);
  const isTimestamp = (value: unknown): boolean =>
    typeof value === 'string' && STORED_TIMESTAMP.test(value) && new Date(value).toJSON() === value;
  if (present.every(isTimestamp)) return values.map((value) => value && new Date(value as string));
  const wide = present.some((value) => typeof value === 'bigint');
  return wide ? values.map((value) => (Number.isInteger(value) ? BigInt(value as number) : value)) : values;
}

/** The rows of a Ref's `file` or `rows`, all with the same fields. What a row lacks is null. */
export function givenRows(rows: readonly Record<string, unknown>[]): Reader<(index: number) => unknown> {
  const names = new Set<string>();
  for (const row of rows) for (const name of Object.keys(row)) names.add(name);
  const columns = [...names].map((name) => ({ name, values: readColumn(rows, name) }));
  const uniform = rows.map((_row, index) =>
    Object.fromEntries(columns.map(({ name, values }) => [name, values[index]])),
  );
  const fields = columns.map(({ name, values }) => ({ name, type: typeOfAll(values) }));
  // A file that could not be read has no rows, and its problem is reported already.
  return { type: rows.length > 0 ? { kind: 'object', fields } : typeOfAll([]), read: (index) => uniform[index] };
}
