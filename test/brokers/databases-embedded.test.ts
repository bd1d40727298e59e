import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { scratchFolder, sinkContract } from '../support/sink-contract.ts';
import { openSinks } from '../support/sink-harness.ts';
import { databaseCases } from './support/database-cases.ts';
import { pythonWith } from './support/python.ts';

const run = promisify(execFile);

const CLIENT = `
import importlib, json, sys
module, path, action, sql = sys.argv[1:]
database = importlib.import_module(module).connect(path)
if action == 'select':
    print(json.dumps(database.execute(sql).fetchall()))
elif action == 'hold':
    database.execute(sql)
    print('held', flush=True)
    sys.stdin.read()
else:
    getattr(database, 'executescript', database.execute)(sql)
database.close()
`;

let python: string;
beforeAll(async () => {
  python = await pythonWith(['duckdb==1.5.6']);
});

function fresh(scheme) {
  const path = join(scratchFolder(), 'events.db');
  const args = (action, sql) => ['-c', CLIENT, scheme === 'sqlite' ? 'sqlite3' : scheme, path, action, sql];
  const select = async (sql) => JSON.parse((await run(python, args('select', sql), { maxBuffer: 2 ** 28 })).stdout);
  return {
    path,
    url: `${scheme}:${path}`,
    select,
    execute: (sql) => run(python, args('execute', sql)),
    readBack: async () => (await select('SELECT n, text FROM events ORDER BY rowid')).map(([n, text]) => ({ n, text })),
    /** Runs `sql` in another process, which then keeps its locks until the returned function kills it. */
    async hold(sql) {
      const child = spawn(python, args('hold', sql), { stdio: ['pipe', 'pipe', 'inherit'] });
      const ended = once(child, 'exit');
      onTestFinished(() => child.kill('SIGKILL'));
      await once(child.stdout, 'data');
      return () => child.kill('SIGKILL') && ended;
    },
  };
}

// A file has no server to restart. For SQLite, another writer locks it and then crashes.
sinkContract(
  'sqlite',
  () => {
    const database = fresh('sqlite');
    const trigger = (body) => database.execute(`CREATE TRIGGER added BEFORE INSERT ON events BEGIN ${body}; END`);
    let release: () => unknown;
    return {
      ...database,
      async stop() {
        release = await database.hold('BEGIN EXCLUSIVE');
      },
      restart: () => release(),
      slowDown: () => trigger('SELECT length(hex(randomblob(2000)))'),
      refuse: () => trigger("SELECT raise(ABORT, 'refused') WHERE new.n % 100 = 0"),
    };
  },
  { exactlyOnce: true },
);

// No other process can open a DuckDB file while the sink has it, so the table is altered from this one.
sinkContract(
  'duckdb',
  () => {
    const database = fresh('duckdb');
    const alter = async (sql) => {
      const settings = { memory_limit: '1000000000B', autoinstall_known_extensions: 'false' };
      const instance = await DuckDBInstance.fromCache(database.path, settings);
      const connection = await instance.connect();
      await connection.run(sql);
      connection.closeSync();
      instance.closeSync();
    };
    return {
      ...database,
      slowDown: () =>
        alter('ALTER TABLE events ADD COLUMN ballast TEXT DEFAULT md5(repeat(random()::TEXT, 1000))').catch((error) => {
          // The SIGTERM case runs the sink in a process of its own, at full speed.
          if (!error.message.includes('Could not set lock')) throw error;
        }),
      refuse: () => alter('CREATE UNIQUE INDEX refusal ON events (if(n % 200 = 0 AND n >= 2000, 0, n))'),
    };
  },
  { exactlyOnce: true, without: ['restart'] },
);

databaseCases('SQLite', () => fresh('sqlite'), {
  epochMs: (column) => `CAST(round((julianday(${column}) - 2440587.5) * 86400000) AS INTEGER)`,
  hex: (column) => `lower(hex(${column}))`,
  nul: '\0',
});

databaseCases('DuckDB', () => fresh('duckdb'), {
  epochMs: (column) => `epoch_ms(${column})`,
  hex: (column) => `lower(hex(${column}))`,
  nul: '\0',
});

test('waits for a DuckDB file that another process has open', async () => {
  const { url, hold, readBack } = fresh('duckdb');
  const release = await hold('SELECT 1');
  await expect(openSinks(`${url}?connect_timeout=1s`)).rejects.toThrow('another process has it open');
  const [sinks] = await Promise.all([openSinks(url), release()]);
  await sinks.send(10);
  await sinks.close();
  expect(await readBack()).toHaveLength(10);
});

test.each(['sqlite', 'duckdb'])('%s leaves a file that is no database as it is', async (scheme) => {
  const { url, path } = fresh(scheme);
  const content = 'precious notes\n'.repeat(2000);
  writeFileSync(path, content);
  await expect(openSinks(url)).rejects.toThrow(/not a (valid DuckDB )?database/);
  expect(readFileSync(path, 'utf8')).toBe(content);
});

test('duckdb names a SQLite file as such', async () => {
  const { path, execute } = fresh('sqlite');
  await execute('CREATE TABLE notes (text)');
  await expect(openSinks(`duckdb:${path}`)).rejects.toThrow('use sqlite: for it');
});
