import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { objectOf, TIMESTAMP } from '../../src/core/types.ts';
import { masterNamed, numberedEvent } from '../support/events.ts';
import { scratchFolder, sinkContract } from '../support/sink-contract.ts';
import { openSinks, until } from '../support/sink-harness.ts';
import { startProxy } from '../support/sink-proxy.ts';
import { databaseCases } from './support/database-cases.ts';
import { startPostgres } from './support/postgres.ts';

let server: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  server = await startPostgres();
});
afterAll(() => server?.close());

async function fresh() {
  const database = await server.createDatabase();
  const execute = (sql) => server.psql(database, sql);
  const select = async (sql) => {
    const cells = 'SELECT json_agg(value ORDER BY ordinality) FROM json_each(row_to_json(found)) WITH ORDINALITY';
    return JSON.parse((await execute(`SELECT json_agg((${cells})) FROM (${sql}) found`)) || '[]');
  };
  return { database, url: server.url(database), execute, select };
}

sinkContract('postgres', async () => {
  const { database, execute, select } = await fresh();
  const proxy = await startProxy(server.port);
  return {
    url: server.url(database, proxy.port),
    readBack: async () =>
      (await select('SELECT n, text FROM events ORDER BY xmin::text::bigint, ctid')).map(([n, text]) => ({ n, text })),
    stop: () => server.crash(),
    restart: () => server.start(),
    slowDown: () => proxy.slow(10),
    refuse: () => execute('ALTER TABLE events ADD CHECK (n % 50 <> 0) NOT VALID'),
    close: () => proxy.stop(),
  };
});

databaseCases('PostgreSQL', fresh, {
  epochMs: (column) => `(extract(epoch FROM ${column}) * 1000)::bigint`,
  hex: (column) => `encode(${column}, 'hex')`,
  nul: '\uFFFD',
});

test('says what is wrong with a login, without the password', async () => {
  const wrong = server.url('postgres').replace('p%40ss', 'guess');
  await expect(openSinks(wrong)).rejects.toThrow(
    /^(?!.*guess).*authentication failed.*check the user and the password/,
  );
  await expect(openSinks(wrong.replace(/:guess[^@]*/, ''))).rejects.toThrow('asks for a password');
  await expect(openSinks(server.url('absent'))).rejects.toThrow('"absent" does not exist; create it');
  await expect(openSinks(`${server.url('postgres')}?schema=absent`)).rejects.toThrow('name another with "schema"');
  await expect(openSinks(`${server.url('postgres')}?sslmode=require`)).rejects.toThrow('does not support SSL');
});

test('needs no more than INSERT on a table that exists, in any schema', async () => {
  const { database, execute, select } = await fresh();
  await execute(`CREATE SCHEMA "Raw"; CREATE TABLE "Raw".events (id serial, n int, text varchar(40));
    CREATE USER loader PASSWORD 'secret'; GRANT USAGE ON SCHEMA "Raw" TO loader; GRANT USAGE ON "Raw".events_id_seq TO loader`);
  const url = `postgres://loader:secret@127.0.0.1:${server.port}/${database}?schema=Raw`;
  await expect(openSinks(url)).rejects.toThrow('permission denied');
  await execute('GRANT INSERT ON "Raw".events TO loader');
  const run = await openSinks(url);
  await run.send(2);
  await run.close();
  expect(await select('SELECT id, n FROM "Raw".events')).toEqual([
    [1, 0],
    [2, 1],
  ]);
});

test('lets several shards create one table at once', async () => {
  const { url, select } = await fresh();
  const runs = await Promise.all([1, 2, 3, 4].map(() => openSinks(url)));
  for (const run of runs) await run.send(10).then(run.close);
  expect(await select('SELECT count(*) FROM events')).toEqual([[40]]);
});

test('stores times beyond the four-digit years', async () => {
  const { url, select } = await fresh();
  const times = ['0000-06-01T00:00:00Z', '-000500-01-01T00:00:00Z', '+012345-01-01T00:00:00Z'].map(
    (it) => new Date(it),
  );
  const run = await openSinks(url, { masters: [masterNamed('events', { type: objectOf({ t: TIMESTAMP }) })] });
  await run.sendEvents(times.map((t, n) => numberedEvent(n, { value: { t } })));
  await run.close();
  expect((await select('SELECT extract(epoch FROM t) * 1000 FROM events')).flat()).toEqual(times.map(Number));
});

test('gives up on a silent server, reconnects, and makes a dropped table again', async () => {
  const { database, execute, select } = await fresh();
  const proxy = await startProxy(server.port);
  onTestFinished(() => proxy.stop());
  const run = await openSinks(`${server.url(database, proxy.port)}?request_timeout=2s`);
  proxy.stall();
  await run.send(100);
  await until(() => /no answer within 2s/.test(run.status().lastError));
  proxy.resume();
  await run.settled();
  await execute('DROP TABLE events');
  await run.send(100);
  expect(await run.close()).toMatchObject({ delivered: 200 });
  expect(await select('SELECT min(n), count(*) FROM events')).toEqual([[100, 100]]);
});

test('loses nothing when the connection is cut in the middle of a COPY', async () => {
  const { database, execute, select } = await fresh();
  await execute(`CREATE TABLE events (n bigint, text text, pause text DEFAULT pg_sleep(0.002)::text)`);
  const proxy = await startProxy(server.port);
  onTestFinished(() => proxy.stop());
  const run = await openSinks(server.url(database, proxy.port));
  await run.send(400);
  await until(async () => (await execute('SELECT count(*) FROM pg_stat_progress_copy')) !== '0');
  proxy.cut();
  expect(await run.close()).toMatchObject({ delivered: 400, lastError: expect.stringMatching(/connection/i) });
  expect(await select('SELECT count(*), count(DISTINCT n) AS numbers FROM events')).toEqual([[400, 400]]);
});

test('uses TLS as psql does', async () => {
  const folder = scratchFolder();
  const tls = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost'.split(' ');
  execFileSync('openssl', [...request, '-out', tls.cert, '-keyout', tls.key], { stdio: 'ignore' });
  const secure = await startPostgres({ tls });
  onTestFinished(() => secure.close());
  const url = secure.url('postgres');
  const trusted = `sslrootcert=${tls.cert}`;

  const usesTls = async (address) => {
    const run = await openSinks(address);
    const query = `SELECT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid)
      WHERE application_name = 'headwater' ORDER BY backend_start DESC LIMIT 1`;
    return secure.psql('postgres', query).finally(run.close);
  };
  expect(await usesTls(url)).toBe('t');
  expect(await usesTls(`${url}?sslmode=disable`)).toBe('f');
  expect(await usesTls(`${url}?sslmode=verify-ca&${trusted}`)).toBe('t');
  expect(await usesTls(`${url.replace('127.0.0.1', 'localhost')}?sslmode=verify-full&${trusted}`)).toBe('t');
  await expect(openSinks(`${url}?sslmode=verify-ca`)).rejects.toThrow(/TLS failed: self.signed/);
  await expect(openSinks(`${url}?sslmode=verify-full&${trusted}`)).rejects.toThrow(/TLS failed.*ALTNAME/);
});
