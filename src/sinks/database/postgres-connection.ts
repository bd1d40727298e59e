import { Socket } from 'node:net';
import { userInfo } from 'node:os';
import { finished } from 'node:stream/promises';
import type { ConnectionOptions } from 'node:tls';
import type pg from 'pg';
import { messageOf } from '../../core/errors.ts';
import { SinkError } from '../../core/sink.ts';
import { readTextFile } from '../../core/text.ts';
import { formatDuration } from '../../core/units.ts';
import { loadDriver } from './database-sink.ts';
import { type PostgresOptions, SSL_MODES } from './postgres-options.ts';

/** The TLS settings to try in turn, with the meaning that libpq gives each mode. */
function tlsAttempts(options: PostgresOptions, host: string): (ConnectionOptions | false)[] {
  const mode = options.sslmode ?? SSL_MODES.find((known) => known === process.env.PGSSLMODE) ?? 'prefer';
  if (mode === 'disable' || host.startsWith('/')) return [false];
  const [ca, cert, key] = [options.sslrootcert, options.sslcert, options.sslkey].map((path) =>
    path === undefined ? undefined : readTextFile(path),
  );
  const tls: ConnectionOptions = {
    host,
    ca,
    cert,
    key,
    rejectUnauthorized: mode.startsWith('verify') || ca !== undefined,
  };
  if (mode !== 'verify-full') tls.checkServerIdentity = () => undefined;
  return mode === 'prefer' ? [tls, false] : [tls];
}

/** A session in which no call waits longer than the timeout. */
export class PostgresConnection {
  readonly label: string;
  readonly #options: PostgresOptions;
  readonly #address: { host: string; port: number };
  #session: { client: pg.Client; socket: Socket } | undefined;

  constructor(options: PostgresOptions) {
    const { host = process.env.PGHOST || 'localhost', port = Number(process.env.PGPORT || 5432) } = options;
    this.label = `PostgreSQL at ${host}:${port}`;
    this.#options = options;
    this.#address = { host, port };
  }

  async open(): Promise<void> {
    const { default: driver } = await loadDriver(() => import('pg'), 'pg');
    const { database, password, user = process.env.PGUSER || userInfo().username } = this.#options;
    const attempts = tlsAttempts(this.#options, this.#address.host);
    for (const [i, ssl] of attempts.entries()) {
      this.close();
      const socket = new Socket();
      const login = { ...this.#address, database, user, password, application_name: 'headwater' };
      const client = new driver.Client({ ...login, ssl, keepAlive: true, stream: () => socket });
      // A session that breaks while it is idle fails its next call.
      client.on('error', () => {});
      this.#session = { client, socket };
      try {
        await this.#call(() => client.connect());
        // Times then reach a column without a zone as UTC, whatever the server's own zone is.
        await this.query("SET TimeZone = 'UTC'; SET client_encoding = 'UTF8'");
        return;
      } catch (error) {
        const refusesTls = /does not support SSL|pg_hba\.conf/.test(messageOf(error));
        if (!refusesTls || i === attempts.length - 1) throw error;
      }
    }
  }

  async query<Result extends pg.QueryResultRow>(sql: string, values?: unknown[]): Promise<Result[]> {
    return (await this.#call((client) => client.query<Result>(sql, values))).rows;
  }

  /** Runs a `COPY ... FROM STDIN`. */
  async copy(sql: string, data: Buffer): Promise<void> {
    const { from } = await import('pg-copy-streams');
    await this.#call((client) => finished(client.query(from(sql)).end(data)));
  }

  async #call<T>(work: (client: pg.Client) => Promise<T>): Promise<T> {
    if (!this.#session || this.#session.socket.destroyed) {
      throw new SinkError(`${this.label}: the connection was lost`, 'reconnect');
    }
    const { client, socket } = this.#session;
    const timeout = this.#options.request_timeout;
    const giveUp = (): void => {
      socket.destroy(new SinkError(`${this.label}: no answer within ${formatDuration(timeout)}`, 'reconnect'));
    };
    const timer = setTimeout(giveUp, timeout);
    try {
      return await work(client);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Ends the session at once. The server rolls back what was not committed. */
  close(): void {
    this.#session?.client.end().catch(() => {});
    this.#session?.socket.destroy();
    this.#session = undefined;
  }
}
