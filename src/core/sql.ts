import { type Column, columnsOf } from './columns.ts';
import type { NameRules } from './names.ts';
import type { DataType } from './types.ts';

export type Dialect = 'postgresql' | 'mysql' | 'sqlite' | 'duckdb';

type PlainKind = Exclude<DataType['kind'], 'decimal' | 'array' | 'object'>;

/** Arrays and objects are stored as JSON, like `any`. */
const TYPE_NAMES: Readonly<Record<PlainKind, Readonly<Record<Dialect, string>>>> = {
  null: { postgresql: 'TEXT', mysql: 'TEXT', sqlite: 'TEXT', duckdb: 'VARCHAR' },
  boolean: { postgresql: 'BOOLEAN', mysql: 'BOOLEAN', sqlite: 'INTEGER', duckdb: 'BOOLEAN' },
  int: { postgresql: 'BIGINT', mysql: 'BIGINT', sqlite: 'INTEGER', duckdb: 'BIGINT' },
  int64: { postgresql: 'BIGINT', mysql: 'BIGINT', sqlite: 'INTEGER', duckdb: 'BIGINT' },
  float: { postgresql: 'DOUBLE PRECISION', mysql: 'DOUBLE', sqlite: 'REAL', duckdb: 'DOUBLE' },
  string: { postgresql: 'TEXT', mysql: 'LONGTEXT', sqlite: 'TEXT', duckdb: 'VARCHAR' },
  timestamp: { postgresql: 'TIMESTAMPTZ', mysql: 'DATETIME(3)', sqlite: 'TEXT', duckdb: 'TIMESTAMPTZ' },
  date: { postgresql: 'DATE', mysql: 'DATE', sqlite: 'TEXT', duckdb: 'DATE' },
  bytes: { postgresql: 'BYTEA', mysql: 'LONGBLOB', sqlite: 'BLOB', duckdb: 'BLOB' },
  any: { postgresql: 'JSONB', mysql: 'JSON', sqlite: 'TEXT', duckdb: 'JSON' },
};

const MAX_PRECISION: Readonly<Record<Dialect, number>> = { postgresql: 1000, mysql: 65, sqlite: 1000, duckdb: 38 };

const POSTGRESQL_SYSTEM_COLUMN = /^(tableoid|xmin|cmin|xmax|cmax|ctid)$/;
const withoutNul = (name: string): string => name.toWellFormed().replaceAll('\0', '_') || '_';
const lowerCase = (name: string): string => name.toLowerCase();

/** What each database allows as a quoted name. */
export const SQL_NAMES: Readonly<Record<Dialect, NameRules>> = {
  postgresql: { clean: (name) => withoutNul(name).replace(POSTGRESQL_SYSTEM_COLUMN, '$1_'), maxBytes: 63 },
  mysql: {
    clean: (name) => withoutNul(name).replace(/[\u{10000}-\u{10ffff}]|\s$/gu, '_'),
    fold: lowerCase,
    maxBytes: 64,
  },
  sqlite: { clean: withoutNul, fold: lowerCase },
  duckdb: { clean: withoutNul, fold: lowerCase },
};

/** Whether a column of this type holds its values as JSON text. */
export function isStoredAsJson({ kind }: DataType): boolean {
  return kind === 'any' || kind === 'array' || kind === 'object';
}

export function sqlTypeOf(type: DataType, dialect: Dialect): string {
  if (type.kind === 'array' || type.kind === 'object') return TYPE_NAMES.any[dialect];
  if (type.kind !== 'decimal') return TYPE_NAMES[type.kind][dialect];
  const fits = type.precision <= MAX_PRECISION[dialect] && (dialect !== 'mysql' || type.scale <= 30);
  return fits ? `DECIMAL(${type.precision},${type.scale})` : TYPE_NAMES.float[dialect];
}

/** A table's or a column's name, quoted so that any text is safe. */
export function quoteName(name: string, dialect: Dialect): string {
  const quote = dialect === 'mysql' ? '`' : '"';
  return quote + withoutNul(name).replaceAll(quote, quote + quote) + quote;
}

/** The columns of the table for events of this type. A nested field is named like `source_device_id`. */
export function sqlColumnsOf(type: DataType, dialect: Dialect): Column[] {
  return columnsOf(type, '_', SQL_NAMES[dialect]);
}

/** The statement that creates a table unless it exists. `quotedTable` is SQL already; `primaryKey` holds column names. */
export function createTableSql(
  quotedTable: string,
  columns: readonly Column[],
  dialect: Dialect,
  primaryKey: readonly string[] = [],
): string {
  const parts = columns.map(({ name, type }) => `${quoteName(name, dialect)} ${sqlTypeOf(type, dialect)}`);
  if (primaryKey.length > 0)
    parts.push(`PRIMARY KEY (${primaryKey.map((name) => quoteName(name, dialect)).join(', ')})`);
  return `CREATE TABLE IF NOT EXISTS ${quotedTable} (\n  ${parts.join(',\n  ')}\n)`;
}
