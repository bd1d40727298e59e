import { existsSync } from 'node:fs';
import type Sqlite from 'better-sqlite3';
import { z } from 'zod';
import { messageOf } from '../../core/errors.ts';
import { defineSink, type Recovery, SinkError } from '../../core/sink.ts';
import { quoteName } from '../../core/sql.ts';
import type { DataType } from '../../core/types.ts';
import { codeOf } from '../network.ts';
import { databasePath, pathFromUrl, placeDatabase } from './database-file.ts';
import { type Database, DatabaseSink, loadDriver, NEEDS_UNIQUE_KEY } from './database-sink.ts';
import type { ExistingColumn } from './existing-table.ts';
import type { Cell, TableChanges } from './rows.ts';
import { createSql, deleteSql, insertSql } from './statements.ts';
import { type Table, tableOptions } from './tables.ts';

/** The driver waits for a lock on the event loop, so it waits briefly and delivery tries again. */
const BUSY_TIMEOUT_MS = 50;

const RECOVERIES: readonly (readonly [RegExp, Recovery])[] = [
  [/^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)/, 'fail'],
  [/^SQLITE_(BUSY|LOCKED|PROTOCOL|FULL)/, 'retry'],
  [/^SQLITE_(IOERR|READONLY_DBMOVED)/, 'reconnect'],
];

function parameterOf(cell: Cell, { kind }: DataType): unknown {
  if (typeof cell === 'boolean') return cell ? 1n : 0n;
  // The driver binds every number as a real.
  if (typeof cell === 'number') return kind === 'int' || kind === 'int64' ? BigInt(cell) : cell;
  if (typeof cell === 'string') return kind === 'bytes' ? Buffer.from(cell, 'base64') : cell;
  return cell instanceof Date ? cell.toISOString() : cell;
}

class SqliteDatabase implements Database {
  readonly dialect = 'sqlite';
  readonly label: string;
  readonly #path: string;
  #connection: Sqlite.Database | undefined;
  readonly #statements = new Map<Table, { insert: Sqlite.Statement; remove?: Sqlite.Statement }>();

  constructor(path: string) {
    this.label = `SQLite file ${path}`;
    this.#path = path;
  }

  get #open(): Sqlite.Database {
    if (!this.#connection) throw new SinkError(`${this.label} is closed`, 'reconnect');
    return this.#connection;
  }

  async open(): Promise<void> {
    await this.close();
    const { default: Driver } = await loadDriver(() => import('better-sqlite3'), 'better-sqlite3@12');
    const path = placeDatabase(this.#path, this.label);
    const isNew = !existsSync(path);
    this.#connection = new Driver(path, { timeout: BUSY_TIMEOUT_MS });
    // With a write-ahead log, readers do not hold up the run. The mode of a user's own file is left alone.
    if (isNew) this.#connection.pragma('journal_mode = WAL');
    this.#connection.pragma('synchronous = FULL');
  }

  async columnsOf({ name }: Table): Promise<ExistingColumn[]> {
    const query = `SELECT name, type, "notnull" AND dflt_value IS NULL AND NOT (pk AND upper(type) = 'INTEGER') AS required
      FROM pragma_table_info(?)`;
    const columns = this.#open.prepare<[string], { name: string; type: string; required: number }>(query).all(name);
    return columns.map((column) => ({ ...column, required: column.required === 1 }));
  }

  async create(table: Table): Promise<void> {
    this.#open.exec(createSql(quoteName(table.name, 'sqlite'), table, 'sqlite'));
  }

  async prepare(table: Table): Promise<void> {
    const target = quoteName(table.name, 'sqlite');
    const values = `VALUES (${table.columns.map(() => '?').join(', ')})`;
    this.#statements.set(table, {
      insert: this.#open.prepare(insertSql(target, table, values, 'sqlite')),
      remove: table.key.length === 1 ? this.#open.prepare(deleteSql(target, table, '?', 'sqlite')) : undefined,
    });
  }

  async commit(changes: readonly TableChanges[]): Promise<void> {
    const apply = (): void => {
      for (const { table, rows, deletions } of changes) {
        const { columns, key } = table;
        const statements = this.#statements.get(table);
        for (const row of deletions) statements?.remove?.run(parameterOf(row[key[0]], columns[key[0]].type));
        for (const row of rows) statements?.insert.run(...row.map((cell, i) => parameterOf(cell, columns[i].type)));
      }
    };
    this.#open.transaction(apply).immediate();
  }

  explain(error: unknown): SinkError {
    let message = messageOf(error);
    let recovery = RECOVERIES.find(([pattern]) => pattern.test(codeOf(error)))?.[1] ?? 'stop';
    if (message.startsWith('no such table')) recovery = 'reconnect';
    else if (message.startsWith('ON CONFLICT clause does not match')) message = NEEDS_UNIQUE_KEY;
    else if (/bindings file|NODE_MODULE_VERSION/.test(message)) {
      message = 'the driver is not built for this version of Node; run "npm rebuild better-sqlite3"';
    }
    return new SinkError(`${this.label}: ${message}`, recovery, { cause: error });
  }

  async close(): Promise<void> {
    this.#statements.clear();
    this.#connection?.close();
    this.#connection = undefined;
  }
}

export const sqlite = defineSink({
  name: 'sqlite',
  aliases: ['sqlite3'],
  schemes: ['sqlite'],
  summary: 'A SQLite file, with a table for each Master',
  carrier: 'rows',
  options: z.strictObject({ path: databasePath, ...tableOptions }),
  fromUrl: pathFromUrl,
  create: (options, context) => new DatabaseSink(new SqliteDatabase(options.path), options, context),
});
