// The SQL that the three databases have in common. `target` and `stage` are quoted names.
import { randomBytes } from 'node:crypto';
import { createTableSql, type Dialect, quoteName } from '../../core/sql.ts';
import type { Table } from './tables.ts';

const quoted = ({ columns }: Table, dialect: Dialect): string[] => columns.map(({ name }) => quoteName(name, dialect));

export function columnList(table: Table, dialect: Dialect): string {
  return quoted(table, dialect).join(', ');
}

export function createSql(target: string, { columns, key }: Table, dialect: Dialect): string {
  return createTableSql(
    target,
    columns,
    dialect,
    key.map((i) => columns[i].name),
  );
}

/** Inserts the rows of `source`, a VALUES or SELECT clause. In a table with a key, they replace what is there. */
export function insertSql(target: string, table: Table, source: string, dialect: Dialect): string {
  const names = quoted(table, dialect);
  const insert = `INSERT INTO ${target} AS stored (${names.join(', ')}) ${source}`;
  if (table.key.length === 0) return insert;
  const updates = names.filter((_, i) => !table.key.includes(i)).map((name) => `${name} = excluded.${name}`);
  const action = updates.length > 0 ? `UPDATE SET ${updates.join(', ')}` : 'NOTHING';
  return `${insert} ON CONFLICT (${table.key.map((i) => names[i]).join(', ')}) DO ${action}`;
}

/** Deletes the rows whose key `source` gives, which is a parameter or a SELECT clause. */
export function deleteSql(target: string, table: Table, source: string, dialect: Dialect): string {
  return `DELETE FROM ${target} WHERE ${quoted(table, dialect)[table.key[0]]} IN (${source})`;
}

/** A temporary table that rows are loaded into in bulk, and the statements that apply them from there and empty it. */
export interface Stage {
  /** Needs no quotes. */
  readonly name: string;
  readonly insert: string;
  readonly delete: string;
}

export function stageFor(target: string, table: Table, dialect: Dialect): Stage {
  // A temporary table hides a stored one of the same name.
  const name = `headwater_stage_${randomBytes(6).toString('hex')}`;
  const keys = `SELECT ${quoted(table, dialect)[table.key[0]]} FROM ${name}`;
  return {
    name,
    insert: `${insertSql(target, table, `SELECT * FROM ${name}`, dialect)}; DELETE FROM ${name}`,
    delete: `${deleteSql(target, table, keys, dialect)}; DELETE FROM ${name}`,
  };
}
