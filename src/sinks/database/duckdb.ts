import type * as Duck from '@duckdb/node-api';
import { z } from 'zod';
import { decimalText } from '../../core/decimal.ts';
import { messageOf } from '../../core/errors.ts';
import { byteSize } from '../../core/options.ts';
import { defineSink, type Recovery, SinkError } from '../../core/sink.ts';
import { quoteName, sqlTypeOf } from '../../core/sql.ts';
import type { DataType } from '../../core/types.ts';
import { databasePath, pathFromUrl, placeDatabase } from './database-file.ts';
import { type Database, DatabaseSink, loadDriver, NEEDS_UNIQUE_KEY } from './database-sink.ts';
import type { ExistingColumn } from './existing-table.ts';
import type { Cell, Row, TableChanges } from './rows.ts';
import { createSql, type Stage, stageFor } from './statements.ts';
import { type Table, tableOptions } from './tables.ts';

const options = z.strictObject({
  path: databasePath,
  ...tableOptions,
  memory_limit: byteSize.prefault('1GB').meta({ description: 'The most memory that DuckDB may use.' }),
});

/** DuckDB's errors have no codes, but start with the name of their class. */
const RECOVERIES: readonly (readonly [RegExp, Recovery])[] = [
  [/^(Constraint|Conversion|Out of Range|Invalid Input) Error/, 'fail'],
  [/Could not set lock|^TransactionContext Error.*conflict|No space left/is, 'retry'],
  [/^Catalog Error: Table with name .* does not exist/s, 'reconnect'],
];

/** Dates and decimals wait in the stage as text, so that it is the INSERT that judges them and never the appender. */
function stagedTypeOf(type: DataType): string {
  const sqlType = sqlTypeOf(type, 'duckdb');
  return /^(DECIMAL|DATE|JSON)/.test(sqlType) ? 'VARCHAR' : sqlType;
}

function append(duck: typeof Duck, appender: Duck.DuckDBAppender, cell: Cell, type: DataType): void {
  if (cell === null) appender.appendNull();
  else if (typeof cell === 'boolean') appender.appendBoolean(cell);
  else if (typeof cell === 'bigint') appender.appendBigInt(cell);
  else if (cell instanceof Date) appender.appendTimestampTZ(duck.timestampTZValue(BigInt(cell.getTime()) * 1000n));
  else if (typeof cell === 'string') {
    if (type.kind === 'bytes') appender.appendBlob(Buffer.from(cell, 'base64'));
    else appender.appendVarchar(cell);
  } else if (type.kind === 'float') appender.appendDouble(cell);
  else if (type.kind !== 'decimal') appender.appendBigInt(BigInt(cell));
  else appender.appendVarchar(Number.isFinite(cell) ? decimalText(cell, type.scale) : String(cell));
}

/** Every batch goes through a stage, because the appender alone knows neither defaults, column names nor upserts. */
class DuckDatabase implements Database {
  readonly dialect = 'duckdb';
  readonly label: string;
  readonly #options: z.output<typeof options>;
  #session: { duck: typeof Duck; instance: Duck.DuckDBInstance; connection: Duck.DuckDBConnection } | undefined;
  readonly #stages = new Map<Table, Stage>();

  constructor(settings: z.output<typeof options>) {
    this.label = `DuckDB file ${settings.path}`;
    this.#options = settings;
  }

  get #open(): { duck: typeof Duck; connection: Duck.DuckDBConnection } {
    if (!this.#session) throw new SinkError(`${this.label} is closed`, 'reconnect');
    return this.#session;
  }

  async open(): Promise<void> {
    await this.close();
    const duck = await loadDriver(() => import('@duckdb/node-api'), '@duckdb/node-api');
    // From the cache, so that two sinks on one file share it: the file's lock does not keep out its own process.
    const instance = await duck.DuckDBInstance.fromCache(placeDatabase(this.#options.path, this.label), {
      memory_limit: `${this.#options.memory_limit}B`,
      autoinstall_known_extensions: 'false',
    });
    this.#session = { duck, instance, connection: await instance.connect() };
    await this.#session.connection.run("SET TimeZone = 'UTC'");
  }

  async columnsOf({ name }: Table): Promise<ExistingColumn[]> {
    const query = `SELECT column_name, data_type, NOT is_nullable AND column_default IS NULL FROM duckdb_columns()
      WHERE database_name = current_database() AND schema_name = current_schema() AND lower(table_name) = lower($1)`;
    const found = await this.#open.connection.runAndReadAll(query, [name]);
    return found.getRows().map((row) => ({ name: String(row[0]), type: String(row[1]), required: row[2] === true }));
  }

  async create(table: Table): Promise<void> {
    await this.#open.connection.run(createSql(quoteName(table.name, 'duckdb'), table, 'duckdb'));
  }

  async prepare(table: Table): Promise<void> {
    const stage = stageFor(quoteName(table.name, 'duckdb'), table, 'duckdb');
    const columns = table.columns.map(({ name, type }) => `${quoteName(name, 'duckdb')} ${stagedTypeOf(type)}`);
    await this.#open.connection.run(`CREATE TEMP TABLE ${stage.name} (${columns.join(', ')}); ${stage.insert}`);
    this.#stages.set(table, stage);
  }

  async commit(changes: readonly TableChanges[]): Promise<void> {
    const { connection } = this.#open;
    await connection.run('BEGIN');
    try {
      for (const { table, rows, deletions } of changes) {
        await this.#apply(table, deletions, 'delete');
        await this.#apply(table, rows, 'insert');
      }
    } catch (error) {
      await connection.run('ROLLBACK');
      throw error;
    }
    await connection.run('COMMIT');
  }

  async #apply(table: Table, rows: readonly Row[], action: 'insert' | 'delete'): Promise<void> {
    const stage = this.#stages.get(table);
    if (!stage || rows.length === 0) return;
    const { duck, connection } = this.#open;
    const appender = await connection.createAppender(stage.name, 'main', 'temp');
    try {
      for (const row of rows) {
        for (let i = 0; i < row.length; i++) append(duck, appender, row[i], table.columns[i].type);
        appender.endRow();
      }
    } finally {
      appender.closeSync();
    }
    await connection.run(stage[action]);
  }

  explain(error: unknown): SinkError {
    let message = messageOf(error).split('\n')[0];
    const recovery = RECOVERIES.find(([pattern]) => pattern.test(message))?.[1] ?? 'stop';
    if (recovery === 'fail') message = message.replace(/(["']).*\1|(?<=value )-?\d[\d.e+-]*/g, '...');
    else if (/conflict target|no UNIQUE\/PRIMARY KEY/i.test(message)) message = NEEDS_UNIQUE_KEY;
    else if (message.includes('Could not set lock')) message = 'another process has it open; close it there';
    else if (message.includes('sqlite_scanner')) message = 'it is a SQLite database; use sqlite: for it';
    return new SinkError(`${this.label}: ${message}`, recovery, { cause: error });
  }

  interrupt(): void {
    this.#session?.connection.interrupt();
  }

  async close(): Promise<void> {
    this.#stages.clear();
    this.#session?.connection.closeSync();
    this.#session?.instance.closeSync();
    this.#session = undefined;
  }
}

export const duckdb = defineSink({
  name: 'duckdb',
  schemes: ['duckdb'],
  summary: 'A DuckDB file, with a table for each Master',
  carrier: 'rows',
  options,
  fromUrl: pathFromUrl,
  create: (settings, context) => new DatabaseSink(new DuckDatabase(settings), settings, context),
});
