import type { Batch } from '../../core/batch.ts';
import { messageOf, show } from '../../core/errors.ts';
import { mastersOf, type Receipt, type Sink, type SinkContext, SinkError } from '../../core/sink.ts';
import type { Dialect } from '../../core/sql.ts';
import { codeOf } from '../network.ts';
import { type ExistingColumn, mismatchesOf } from './existing-table.ts';
import { type Change, changeOf, netChanges, type TableChanges } from './rows.ts';
import { planTables, type Table, type TableOptions } from './tables.ts';

/** One database, through its own driver. Methods throw the driver's errors, and `explain` says what they mean. */
export interface Database {
  readonly dialect: Dialect;
  /** Names the database in messages, without a secret. */
  readonly label: string;
  open(): Promise<void>;
  /** None if there is no such table. */
  columnsOf(table: Table): Promise<ExistingColumn[]>;
  create(table: Table): Promise<void>;
  /** Readies the statements for a table, and proves that the database accepts them. */
  prepare(table: Table): Promise<void>;
  /** Makes all of the changes in one transaction, or none. */
  commit(changes: readonly TableChanges[]): Promise<void>;
  /** The recovery `fail` means that a row is at fault; the message then holds no value, so that it is logged once. */
  explain(error: unknown): SinkError;
  /** Makes the call in progress end soon. */
  interrupt?(): void;
  close(): Promise<void>;
}

/** What to do when a table lacks the constraint that an upsert needs. */
export const NEEDS_UNIQUE_KEY = 'mode=upsert needs a primary key or a unique index on exactly the key columns';

/** Loads an optional peer dependency. `install` is what to give to `npm install`. */
export async function loadDriver<Module>(load: () => Promise<Module>, install: string): Promise<Module> {
  try {
    return await load();
  } catch (error) {
    const state = /MODULE_NOT_FOUND$/.test(codeOf(error))
      ? 'is not installed'
      : `does not load (${messageOf(error).split('\n')[0]})`;
    throw new SinkError(
      `the database driver ${state}; run "npm install ${install}", with -g if Headwater is installed globally`,
      'stop',
      { cause: error },
    );
  }
}

/** Stores each batch in one transaction. If a row is refused, it is found by halving, and the rest are stored. */
export class DatabaseSink implements Sink {
  readonly batchBytes = 2 ** 20;
  readonly #database: Database;
  readonly #options: TableOptions;
  readonly #context: SinkContext;
  /** Those of the Masters that the sink takes, in their order. */
  readonly #tables: Table[] = [];
  readonly #tablesByMaster: Table[] = [];
  readonly #ready = new Set<Table>();

  constructor(database: Database, options: TableOptions, context: SinkContext) {
    this.#database = database;
    this.#options = options;
    this.#context = context;
    this.#plan();
  }

  /** A reload may add Masters. */
  #plan(): void {
    const indexes = mastersOf(this.#context);
    if (indexes.length === this.#tables.length) return;
    const masters = indexes.map((index) => this.#context.masters()[index]);
    const tables = planTables(this.#options, masters, this.#database.dialect);
    for (let i = this.#tables.length; i < tables.length; i++) {
      this.#tables.push(tables[i]);
      this.#tablesByMaster[indexes[i]] = tables[i];
      if (this.#options.mode === 'upsert' && !masters[i].keyed) {
        this.#context.log.warn(`${show(masters[i].name)} has no key, so its rows are appended`);
      }
    }
  }

  connect(signal: AbortSignal): Promise<void> {
    return this.#attempt(signal, async () => {
      this.#ready.clear();
      await this.#database.open();
      await this.#prepareTables();
    });
  }

  async #prepareTables(): Promise<void> {
    const database = this.#database;
    for (const table of this.#tables) {
      if (this.#ready.has(table)) continue;
      const existing = await database.columnsOf(table);
      const mismatches = existing.length > 0 ? mismatchesOf(table, existing, database.dialect) : [];
      if (mismatches.length > 0) {
        throw new SinkError(
          `${database.label}: the table ${show(table.name)} does not fit the events: ${mismatches.join('; ')}. Alter it, or name another with "table"`,
          'stop',
        );
      }
      if (existing.length === 0) await database.create(table);
      await database.prepare(table);
      this.#ready.add(table);
    }
  }

  write(batch: Batch, receipt: Receipt, signal: AbortSignal): Promise<void> {
    return this.#attempt(signal, async () => {
      this.#plan();
      await this.#prepareTables();
      const changes: Change[] = [];
      for (const index of receipt.pending()) {
        const change = changeOf(batch, index, this.#tablesByMaster[batch.masters[index]]);
        if (typeof change === 'string') receipt.fail(`${this.#database.label}: ${change}`, index);
        else changes.push(change);
      }
      if (changes.length > 0) await this.#store(changes, this.#tables, receipt, signal);
    });
  }

  /** Halves take their tables in the order of the events, so a foreign key that `order` breaks holds in the end. */
  async #store(
    changes: readonly Change[],
    order: readonly Table[],
    receipt: Receipt,
    signal: AbortSignal,
  ): Promise<void> {
    signal.throwIfAborted();
    try {
      await this.#database.commit(netChanges(changes, order));
    } catch (error) {
      const { recovery, message } = this.#database.explain(error);
      if (recovery !== 'fail') throw error;
      if (changes.length === 1) return receipt.fail(message, changes[0].index);
      const middle = changes.length >> 1;
      for (const half of [changes.slice(0, middle), changes.slice(middle)]) {
        const tables = new Set(half.map(({ table }) => table));
        await this.#store(half, [...tables], receipt, signal);
      }
      return;
    }
    for (const { index } of changes) receipt.deliver(index);
  }

  async #attempt(signal: AbortSignal, work: () => Promise<void>): Promise<void> {
    const interrupt = (): void => this.#database.interrupt?.();
    signal.addEventListener('abort', interrupt);
    try {
      signal.throwIfAborted();
      await work();
    } catch (error) {
      if (signal.aborted) throw new SinkError(`${this.#database.label}: time ran out`, 'reconnect', { cause: error });
      const failure = error instanceof SinkError ? error : this.#database.explain(error);
      // No row is at fault outside a commit, so nothing will get better.
      throw failure.recovery === 'fail' ? new SinkError(failure.message, 'stop', { cause: error }) : failure;
    } finally {
      signal.removeEventListener('abort', interrupt);
    }
  }

  close(): Promise<void> {
    return this.#database.close();
  }
}
