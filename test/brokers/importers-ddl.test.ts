// A real database, with all its constraints on, takes the rows that its DDL and its own dump of that DDL give.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, headwater, inRepo } from '../support/cli.ts';
import { eventOf, textOf } from '../support/encoding.ts';
import { imported } from '../support/imported.ts';
import { installReaders } from './support/format-readers.ts';
import { startPostgres } from './support/postgres.ts';
import { freePort, startProcess } from './support/process.ts';

const ROWS = 300;
const pathOf = (name) => inRepo(`test/importers/fixtures/${name}`);
const client = (command, args, input) => execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 });

/** An INSERT for each row, in the order of the events, and a query that counts the rows of all tables. */
async function insertsFor(ddl, dialect, settings = {}) {
  const { masters, events, warnings } = await imported(ddl, { rows: ROWS, ...settings });
  const each = events.map(({ master, value }) => eventOf(value, { master }));
  const script = await textOf('sql', masters, each, { dialect, create_table: false });
  const count = `SELECT ${masters.map(({ name }) => `(SELECT count(*) FROM ${name})`).join(' + ')};`;
  return { script, count, warnings: warnings.map((it) => it.replace(/^\S+ /, '')).sort() };
}

describe('PostgreSQL', () => {
  const path = pathOf('shop.postgresql.sql');
  const DDL = readFileSync(path, 'utf8');
  let postgres;
  beforeAll(async () => {
    postgres = await startPostgres();
  });
  afterAll(() => postgres?.close());

  const run = (url, script) => client('psql', ['-XAtq', '-v', 'ON_ERROR_STOP=1', url], script).trim();
  async function databaseWith(ddl) {
    const url = postgres.url(await postgres.createDatabase());
    run(url, ddl);
    return url;
  }

  test.each([0, 0.4])('takes the rows of a script and of its dump, with %d of them null', async (nullableRatio) => {
    const url = await databaseWith(DDL);
    const written = await insertsFor(DDL, 'postgresql', { nullableRatio });
    expect(run(url, written.script + written.count)).toBe(String(14 * ROWS));

    const dumped = await insertsFor(client('pg_dump', [url]), 'postgresql', { nullableRatio, seed: 2 });
    expect(dumped.warnings).toEqual(written.warnings);
    expect(run(await databaseWith(DDL), dumped.script + dumped.count)).toBe(String(14 * ROWS));
  });

  test('takes them through the sink', async () => {
    const url = await databaseWith(DDL);
    const { code, errors } = await headwater(['generate', path, '--rows', '200', '--to', url]);
    expect([code, errors()]).toEqual([0, []]);
    expect(run(url, 'SELECT count(*) FROM line_notes JOIN order_lines USING (order_id, line)')).toBe('200');
  });

  test('takes a cycle of required keys in one transaction', async () => {
    const ddl = `
      CREATE TABLE stores (id serial PRIMARY KEY, manager int NOT NULL UNIQUE);
      CREATE TABLE staff (id serial PRIMARY KEY, store int NOT NULL REFERENCES stores);
      ALTER TABLE stores ADD FOREIGN KEY (manager) REFERENCES staff DEFERRABLE INITIALLY DEFERRED;`;
    const { script, count } = await insertsFor(ddl, 'postgresql');
    expect(run(await databaseWith(ddl), `BEGIN; ${script} COMMIT; ${count}`)).toBe(String(2 * ROWS));
  });
});

/** Runs a script, and prints the last column of each row that it gives. */
const MYSQL_CLIENT = `
import json, pymysql, sys
flags = pymysql.constants.CLIENT.MULTI_STATEMENTS
cursor = pymysql.connect(host="127.0.0.1", port=int(sys.argv[1]), client_flag=flags).cursor()
cursor.execute(sys.stdin.read())
rows = list(cursor.fetchall())
while cursor.nextset():
    rows += cursor.fetchall()
print(json.dumps([row[-1] for row in rows]))
`;

test('MariaDB takes the rows of a script and of its own spelling of it', async () => {
  const [folder, port] = [folderWith(), await freePort()];
  mkdirSync(join(folder, 'data'));
  const places = [`--datadir=${join(folder, 'data')}`, `--socket=${join(folder, 'socket')}`, `--port=${port}`];
  const settings = ['--bind-address=127.0.0.1', '--skip-grant-tables', '--user=root', '--innodb-log-file-size=4M'];
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const server = await startProcess('mariadbd', ['--no-defaults', ...places, ...settings], { port, env });
  onTestFinished(() => server.stop());
  const python = await installReaders();
  const run = (script) => JSON.parse(client(python, ['-c', MYSQL_CLIENT, String(port)], script));
  // This server has no system tables, which procedures need.
  const [tables] = readFileSync(pathOf('forum.mysql.sql'), 'utf8').split('DELIMITER');
  const load = (name, { script, count }) =>
    run(`CREATE DATABASE ${name}; USE ${name};\n${tables}\nBEGIN; ${script} COMMIT; ${count}`);

  const written = await insertsFor({ path: pathOf('forum.mysql.sql') }, 'mysql');
  expect([written.warnings, load('written', written)]).toEqual([[], [3 * ROWS]]);
  // This is the text that mysqldump writes for a table.
  const shown = run(['posts', 'users', 'votes'].map((name) => `SHOW CREATE TABLE written.${name};`).join(''));
  const dumped = await insertsFor(shown.join(';\n'), 'mysql', { nullableRatio: 0.3 });
  expect([dumped.warnings, load('dumped', dumped)]).toEqual([[], [3 * ROWS]]);
});

/** Inserts each row in order, with foreign keys on, and gives the warnings. */
async function loadIntoSqlite(ddl, rows, settings) {
  const { tables, warnings } = await imported(ddl, { rows, ...settings });
  const database = new Database(':memory:').exec(`PRAGMA foreign_keys = ON; ${ddl}`);
  for (const [name, made] of Object.entries(tables)) {
    const columns = Object.keys(made[0]);
    const insert = database.prepare(`INSERT INTO ${name} (${columns}) VALUES (${columns.map(() => '?')})`);
    for (const row of made)
      insert.run(Object.values(row).map((value) => (typeof value === 'boolean' ? +value : value)));
  }
  database.close();
  return { counts: Object.values(tables).map(({ length }) => length), warnings };
}

describe('SQLite takes the rows of', () => {
  test.each([
    [
      'a chain of one-to-one keys',
      'CREATE TABLE c (id int PRIMARY KEY REFERENCES b); CREATE TABLE b (id int PRIMARY KEY REFERENCES a); CREATE TABLE a (id int PRIMARY KEY)',
    ],
    [
      'a composite key to its own table',
      'CREATE TABLE t (a int, b char(1), pa int, pb char(1), PRIMARY KEY (a, b), FOREIGN KEY (pa, pb) REFERENCES t)',
    ],
    [
      'overlapping keys',
      'CREATE TABLE t (year int, month int, status text, UNIQUE (year, month), UNIQUE (month, status), UNIQUE (year, status))',
    ],
    [
      'a key to a nullable unique column',
      'CREATE TABLE p (u varchar(40) UNIQUE); CREATE TABLE c (u varchar(3) NOT NULL REFERENCES p (u) CHECK (length(u) = 3))',
    ],
    [
      'keys that share a column without a table',
      `CREATE TABLE a (org int, id int, PRIMARY KEY (org, id)); CREATE TABLE b (org int, id int, PRIMARY KEY (org, id));
      CREATE TABLE c (org int, a int, b int, FOREIGN KEY (org, a) REFERENCES a, FOREIGN KEY (org, b) REFERENCES b)`,
    ],
    [
      'checks with nulls, cases and sums',
      `CREATE TABLE t (kind text NOT NULL, a int, b int, c int, d int,
      CHECK (CASE WHEN kind = 'big' THEN a > 5000 ELSE kind = 'small' AND a < 0 END), CHECK ((b IS NULL) <> (c IS NULL)), CHECK (coalesce(b, c) + d <= 300))`,
    ],
    ['a check on two unique columns', 'CREATE TABLE t (id int PRIMARY KEY, twin int UNIQUE, CHECK (twin > id))'],
  ])('%s', async (_name, ddl) => {
    for (const nullableRatio of [0, 0.3]) {
      const { counts, warnings } = await loadIntoSqlite(ddl, 150, { nullableRatio });
      expect([new Set(counts), warnings]).toEqual([new Set([150]), []]);
    }
  });

  test('a table whose key has few values, which shrinks with its one-to-one children', async () => {
    const ddl = `CREATE TABLE a (k text PRIMARY KEY CHECK (k IN ('x', 'y', 'z'))); CREATE TABLE b (k text UNIQUE REFERENCES a);
      CREATE TABLE c (k text REFERENCES a, flag boolean, PRIMARY KEY (k, flag)); CREATE TABLE d (k text REFERENCES a)`;
    const { counts, warnings } = await loadIntoSqlite(ddl, 50);
    expect(counts).toEqual([3, 3, 6, 50]);
    expect(warnings[0]).toBe('test:1:14: the key (k) has 3 values, so a gets 3 rows, not 50');
  });

  test('a cycle, whose optional key stays null', async () => {
    const ddl =
      'CREATE TABLE a (id int PRIMARY KEY, b int NOT NULL REFERENCES b); CREATE TABLE b (id int PRIMARY KEY, a int REFERENCES a)';
    expect((await loadIntoSqlite(ddl, 20)).warnings).toEqual([expect.stringContaining('so a is always null')]);
  });
});
