import { expect, test } from 'vitest';
import { sinkFromUrl } from '../../../src/config/sink-url.ts';
import { INT, objectOf } from '../../../src/core/types.ts';
import { loadDriver } from '../../../src/sinks/database/database-sink.ts';
import { planTables } from '../../../src/sinks/database/tables.ts';
import { masterNamed } from '../../support/events.ts';

const namesOf = ({ columns, key }) => [columns.map(({ name }) => name), key];

test('URLs give the options, and no password is shown', () => {
  const spec = sinkFromUrl('postgresql://me:s%2Fcret@[::1]:6000/my%20db?mode=upsert');
  expect(spec.options).toMatchObject({ user: 'me', password: 's/cret', host: '::1', port: 6000, database: 'my db' });
  expect(JSON.stringify(spec.shown)).not.toContain('cret');
  const paths = ['sqlite:a.db', 'sqlite://a.db', 'duckdb:///var/a.db'].map((url) => sinkFromUrl(url).options.path);
  expect(paths).toEqual(['a.db', 'a.db', '/var/a.db']);
});

test.each([
  ['postgres://me:12/cret@host/db', /^(?!.*cret).*write \/ as %2F/],
  ['postgres://me:s#cret@host/db', /^(?!.*cret).*# as %23/],
  ['postgres://host/db?mode=merge', 'expected one of: append, upsert'],
  ['sqlite:a.db?table={mastr}', 'only {master} may stand in braces'],
  ['sqlite::memory:', 'expected the path of a file'],
  ['duckdb:', 'expected the path of a file'],
])('%s is refused', (url, message) => expect(() => sinkFromUrl(url)).toThrow(message));

test('a missing driver gets the install command', async () => {
  const absent = 'a-driver-that-is-not-installed';
  await expect(loadDriver(() => import(absent), 'driver@12')).rejects.toMatchObject({
    recovery: 'stop',
    message: expect.stringContaining('is not installed; run "npm install driver@12"'),
  });
});

test.each([
  [
    { keyFields: ['b', 'a'] },
    [
      ['a', 'b', '_key'],
      [1, 0],
    ],
  ],
  [{ keyFields: ['b', 'a'], tombstones: true }, [['a', 'b', '_key', '_key_2'], [3]]],
  [{ keyFields: ['hidden'] }, [['a', 'b', '_key', '_key_2'], [3]]],
])('an upsert finds or adds its key columns: %j', (details, expected) => {
  const master = masterNamed('m', { type: objectOf({ a: INT, b: INT, _key: INT }), ...details });
  expect(namesOf(planTables({ mode: 'upsert' }, [master], 'sqlite')[0])).toEqual(expected);
});

test('Masters share a table only if they have the same columns', () => {
  const options = { mode: 'append', table: 'all' };
  const [first, second] = planTables(options, [masterNamed('a'), masterNamed('b')], 'duckdb');
  expect(first).toBe(second);
  expect(() => planTables(options, [masterNamed('a'), masterNamed('b', { type: INT })], 'duckdb')).toThrow(
    'put {master} in',
  );
});

test('what cannot work is refused before connecting', () => {
  expect(() => planTables({ mode: 'upsert' }, [masterNamed('a', { keyed: false })], 'sqlite')).toThrow('needs a key');
  expect(() => planTables({ mode: 'append' }, [masterNamed('a'.repeat(64))], 'postgresql')).toThrow('longer than 63');
});
