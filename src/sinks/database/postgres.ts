import { messageOf } from '../../core/errors.ts';
import { defineSink, type Recovery, type SinkContext, SinkError } from '../../core/sink.ts';
import { quoteName } from '../../core/sql.ts';
import { codeOf, networkFailure } from '../network.ts';
import { type Database, DatabaseSink, NEEDS_UNIQUE_KEY } from './database-sink.ts';
import type { ExistingColumn } from './existing-table.ts';
import { PostgresConnection } from './postgres-connection.ts';
import { copyData } from './postgres-copy.ts';
import { type PostgresOptions, postgresFromUrl, postgresOptions } from './postgres-options.ts';
import type { Row, TableChanges } from './rows.ts';
import { columnList, createSql, type Stage, stageFor } from './statements.ts';
import type { Table } from './tables.ts';

const DIALECT = 'postgresql';

/** By the start of the SQLSTATE. */
const RECOVERIES: readonly (readonly [RegExp, Recovery])[] = [
  // Bad data, a broken constraint, a value too large to index, or a trigger that raised an exception.
  [/^(21|22|23|44|54|P0)...$/, 'fail'],
  // A deadlock or a lock that is not free.
  [/^(40...|55P03)$/, 'retry'],
  // A server that stops, starts, is full or has become a standby; a table that was dropped.
  [/^(08...|53...|57...|58...|25006|42P01)$/, 'reconnect'],
];

const MENDS: Readonly<Record<string, string>> = {
  '28P01': 'check the user and the password',
  '3D000': 'create it, or name another in the URL',
  '3F000': 'create it, or name another with "schema"',
  '42501': 'the user needs INSERT on the table, and CREATE on the schema if the table is new',
};

class PostgresDatabase implements Database {
  readonly dialect = DIALECT;
  readonly label: string;
  readonly #connection: PostgresConnection;
  readonly #schemaPrefix: string;
  readonly #context: SinkContext;
  /** Only tables with a key need one; the others are copied into directly. */
  readonly #stages = new Map<Table, Stage>();
  #warnedOfNul = false;

  constructor(options: PostgresOptions, context: SinkContext) {
    this.#connection = new PostgresConnection(options);
    this.label = this.#connection.label;
    this.#schemaPrefix = options.schema === undefined ? '' : `${quoteName(options.schema, DIALECT)}.`;
    this.#context = context;
  }

  #target({ name }: Table): string {
    return this.#schemaPrefix + quoteName(name, DIALECT);
  }

  open(): Promise<void> {
    return this.#connection.open();
  }

  columnsOf(table: Table): Promise<ExistingColumn[]> {
    return this.#connection.query(
      `SELECT attname AS name, format_type(atttypid, atttypmod) AS type,
              attnotnull AND NOT atthasdef AND attidentity = '' AS required
         FROM pg_attribute WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
      [this.#target(table)],
    );
  }

  async create(table: Table): Promise<void> {
    // IF NOT EXISTS is not safe against shards that start together, so they take turns.
    const lock = "SELECT pg_advisory_xact_lock(hashtext('headwater creates a table'))";
    await this.#connection.query(`${lock}; ${createSql(this.#target(table), table, DIALECT)}`);
  }

  async prepare(table: Table): Promise<void> {
    const target = this.#target(table);
    if (table.key.length === 0) return this.#copy(target, table, []);
    const stage = stageFor(target, table, DIALECT);
    await this.#connection.query(
      `CREATE TEMP TABLE ${stage.name} ON COMMIT DELETE ROWS AS SELECT ${columnList(table, DIALECT)} FROM ${target} WITH NO DATA;
       ${stage.insert}`,
    );
    this.#stages.set(table, stage);
  }

  async commit(changes: readonly TableChanges[]): Promise<void> {
    await this.#connection.query('BEGIN');
    try {
      for (const { table, rows, deletions } of changes) {
        if (deletions.length > 0) await this.#apply(table, deletions, 'delete');
        if (rows.length > 0) await this.#apply(table, rows, 'insert');
      }
    } catch (error) {
      // If the rollback fails too, the session is gone, and the first error says why.
      await this.#connection.query('ROLLBACK').catch(() => this.#connection.close());
      throw error;
    }
    await this.#connection.query('COMMIT');
  }

  async #apply(table: Table, rows: readonly Row[], action: 'insert' | 'delete'): Promise<void> {
    const stage = this.#stages.get(table);
    await this.#copy(stage?.name ?? this.#target(table), table, rows);
    if (stage) await this.#connection.query(stage[action]);
  }

  #copy(target: string, table: Table, rows: readonly Row[]): Promise<void> {
    const data = copyData(table, rows, () => {
      if (this.#warnedOfNul) return;
      this.#warnedOfNul = true;
      this.#context.log.warn('PostgreSQL cannot store the character NUL; it is stored as U+FFFD');
    });
    return this.#connection.copy(`COPY ${target} (${columnList(table, DIALECT)}) FROM STDIN`, data);
  }

  explain(error: unknown): SinkError {
    if (error instanceof SinkError) return error;
    const details = { cause: error };
    const network = networkFailure(error, this.label, 'check "sslmode" and "sslrootcert"');
    if (network) return network.recovery === 'stop' ? network : new SinkError(network.message, 'reconnect', details);

    const code = codeOf(error);
    let message = code === '42P10' ? NEEDS_UNIQUE_KEY : messageOf(error);
    let recovery = RECOVERIES.find(([pattern]) => pattern.test(code))?.[1] ?? 'stop';
    if (code.startsWith('22')) message = message.replace(/".*"/s, '...');
    if (/^Connection terminated|not queryable/.test(message)) recovery = 'reconnect';
    // A socket's file is missing while its server is down.
    if (code === 'ENOENT') recovery = 'reconnect';
    if (message.includes('password must be a'))
      message = 'the server asks for a password; give one in the URL or in PGPASSWORD';
    const mend = Object.hasOwn(MENDS, code) ? `; ${MENDS[code]}` : '';
    return new SinkError(`${this.label}: ${message}${mend}`, recovery, details);
  }

  interrupt(): void {
    this.#connection.close();
  }

  async close(): Promise<void> {
    this.#connection.close();
  }
}

export const postgres = defineSink({
  name: 'postgres',
  aliases: ['postgresql'],
  schemes: ['postgres', 'postgresql'],
  summary: 'A PostgreSQL database, with a table for each Master',
  carrier: 'rows',
  options: postgresOptions,
  spellings: { dbname: 'database', username: 'user' },
  fromUrl: postgresFromUrl,
  create: (options, context) => new DatabaseSink(new PostgresDatabase(options, context), options, context),
});
