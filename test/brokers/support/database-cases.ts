// What every database sink must do. `fresh()` gives an empty database as `{ url, execute(sql), select(sql) }`, where
// the last two go through an independent client and `select` returns rows as lists.
import { describe, expect, test } from 'vitest';
import {
  ANY,
  arrayOf,
  BOOLEAN,
  BYTES,
  DATE,
  FLOAT,
  INT,
  INT64,
  objectOf,
  orNull,
  STRING,
  TIMESTAMP,
} from '../../../src/core/types.ts';
import { masterNamed, numberedEvent, numberedValue, SOURCES } from '../../support/events.ts';
import { openSinks } from '../../support/sink-harness.ts';

const HOSTILE = `"); DROP TABLE events; -- '\\ \t$1 ? é😀`;
const quote = (name) => `"${name.replaceAll('"', '""')}"`;
const change = (n, key, value) => numberedEvent(n, { key, value, tombstone: value === null });

/** `spelling` gives the SQL that turns a column into text as `epochMs` and as `hex`, and what becomes of a `nul`. */
export function databaseCases(name, fresh, spelling) {
  async function load(url, masters, events, options) {
    const run = await openSinks(url, { masters });
    await run.sendEvents(events, options);
    return { ...(await run.close()), logs: run.logs };
  }

  describe(`tables in ${name}`, () => {
    test('hold every type exactly', async () => {
      const { url, select } = await fresh();
      const fields = {
        big: INT64,
        price: { kind: 'decimal', precision: 12, scale: 2 },
        ratio: FLOAT,
        flag: BOOLEAN,
        at: TIMESTAMP,
        day: DATE,
        raw: BYTES,
        note: STRING,
        tags: arrayOf(STRING),
        extra: ANY,
        source: objectOf({ id: INT }),
      };
      const type = objectOf({
        n: INT,
        ...Object.fromEntries(Object.entries(fields).map(([k, it]) => [k, orNull(it)])),
      });
      const full = {
        n: 0,
        big: -(2n ** 63n) + 1n,
        price: 1234567890.12,
        ratio: 0.1 + 0.2,
        flag: true,
        at: new Date('1969-12-31T23:59:58.123Z'),
        day: '2024-02-29',
        raw: Buffer.from([0, 92, 255]).toString('base64'),
        note: 'a\tb\r\n\\N\n\\.\n"\'😀\0z',
        tags: ['x"\\u0000', '\n', '\0'],
        extra: { id: 2n ** 53n + 1n },
        source: { id: 2 ** 53 - 1 },
      };
      const events = [full, { n: 1, source: null }, { n: 2, note: '', tags: [] }].map((it) => change(it.n, 0, it));
      expect(await load(url, [masterNamed('events', { type })], events)).toMatchObject({ delivered: 3 });

      const text = (column) => `CAST(${column} AS TEXT)`;
      const columns = [
        text('big'),
        text('price'),
        'ratio',
        'CAST(flag AS INTEGER)',
        spelling.epochMs('"at"'),
        text('day'),
      ];
      columns.push(spelling.hex('raw'), 'note', text('tags'), text('extra'), text('source_id'));
      const [first, second, third] = await select(`SELECT ${columns.join(', ')} FROM events ORDER BY n`);
      const note = full.note.replace('\0', spelling.nul);
      expect(first.slice(0, 8)).toEqual([
        String(full.big),
        '1234567890.12',
        full.ratio,
        1,
        -1877,
        full.day,
        '005cff',
        note,
      ]);
      expect(JSON.parse(first[8])).toEqual(['x"\\u0000', '\n', spelling.nul]);
      expect([first[9].replace(' ', ''), first[10]]).toEqual(['{"id":9007199254740993}', '9007199254740991']);
      expect(second.filter((cell) => cell !== null && cell !== '')).toEqual([]);
      expect([second[7], third[7], third[8]]).toEqual([null, '', '[]']);
    });

    test('keep hostile names and text as text, one for each Master', async () => {
      const { url, select } = await fresh();
      const masters = [
        masterNamed(HOSTILE, { type: objectOf({ [HOSTILE]: STRING, select: INT }), keyFields: [HOSTILE] }),
        masterNamed('plain', { type: STRING }),
      ];
      const events = [
        change(0, HOSTILE, { [HOSTILE]: HOSTILE, select: 1 }),
        numberedEvent(1, { master: 1, value: 'x' }),
      ];
      await load(`${url}?mode=upsert&table=t_{master}`, masters, events);
      expect(await select(`SELECT ${quote(HOSTILE)}, "select" FROM ${quote(`t_${HOSTILE}`)}`)).toEqual([[HOSTILE, 1]]);
      expect(await select('SELECT value, _key FROM t_plain')).toEqual([['x', '1']]);
    });

    test.each([1, 500])('follow a change feed on its key field, in batches of %i', async (batchSize) => {
      const { url, select } = await fresh();
      const master = masterNamed('events', { keyFields: ['n'], tombstones: true });
      const feed = [
        [1, 'a'],
        [2, 'b'],
        [3, 'c'],
        [1, 'a2'],
        [2, null],
        [3, null],
        [3, 'c2'],
        [9, null],
        [0, 'zero'],
      ];
      const events = feed.map(([n, text], i) => change(i, n, text && { n, text }));
      const run = await openSinks(`${url}?mode=upsert`, { masters: [master] });
      for (let i = 0; i < events.length; i += batchSize) {
        await run.sendEvents(events.slice(i, i + batchSize));
        await run.settled();
      }
      expect(await run.close()).toMatchObject({ delivered: feed.length });
      expect(await select('SELECT * FROM events ORDER BY n')).toEqual([
        [0, 'zero'],
        [1, 'a2'],
        [3, 'c2'],
      ]);
    });

    test('keep the last event of each source, also over two runs', async () => {
      const { url, select } = await fresh();
      for (const start of [0, 1600]) {
        const events = Array.from({ length: 1600 }, (_, i) => numberedEvent(start + i));
        expect(await load(`${url}?mode=upsert`, undefined, events)).toMatchObject({ delivered: 1600 });
      }
      const last = Array.from({ length: SOURCES }, (_, i) => [String(i), 3200 - SOURCES + i]);
      expect(await select('SELECT _key, n FROM events ORDER BY n')).toEqual(last);
    });

    test('upsert on a key of several fields, and fail a null key alone', async () => {
      const { url, select } = await fresh();
      const master = masterNamed('events', {
        type: objectOf({ a: STRING, b: orNull(STRING), n: INT }),
        keyFields: ['a', 'b'],
      });
      const events = [
        ['x,y', 'z'],
        ['x', 'y,z'],
        ['x', null],
        ['x,y', 'z'],
      ].map(([a, b], n) => change(n, 'k', { a, b, n }));
      expect(await load(`${url}?mode=upsert`, [master], events)).toMatchObject({ delivered: 3, failed: 1 });
      expect(await select('SELECT * FROM events ORDER BY n')).toEqual([
        ['x', 'y,z', 1],
        ['x,y', 'z', 3],
      ]);
    });

    test('log tombstones when appending', async () => {
      const { url, select } = await fresh();
      await load(
        url,
        [masterNamed('events', { tombstones: true })],
        [change(0, 7, numberedValue(0)), change(1, 7, null)],
      );
      expect(await select('SELECT n, _key, CAST(_deleted AS INTEGER) FROM events ORDER BY 3')).toEqual([
        [0, '7', 0],
        [null, '7', 1],
      ]);
    });

    test('lose only the rows that an existing table refuses', async () => {
      const { url, execute, select } = await fresh();
      await execute(
        `CREATE TABLE events (text TEXT UNIQUE, origin TEXT NOT NULL DEFAULT 'here', n INTEGER CHECK (n % 100 <> 7))`,
      );
      const events = Array.from({ length: 300 }, (_, n) => numberedEvent(n));
      events.push(numberedEvent(5), numberedEvent(6), numberedEvent(300, { value: { n: 'text', text: '' } }));
      const { logs, ...status } = await load(url, undefined, events);
      expect(status).toMatchObject({ delivered: 297, failed: 6 });
      expect(logs.filter(({ level }) => level === 'error')).toHaveLength(3);
      const kept = events.slice(0, 300).filter(({ value }) => value.n % 100 !== 7);
      expect(await select('SELECT n, origin FROM events ORDER BY n')).toEqual(
        kept.map(({ value }) => [value.n, 'here']),
      );
    });

    test('keep the earlier version of a key when its last is refused', async () => {
      const { url, execute, select } = await fresh();
      await execute(`CREATE TABLE events (n BIGINT PRIMARY KEY, text TEXT CHECK (text <> 'bad'))`);
      const events = ['good', 'bad'].map((text, i) => change(i, 1, { n: 1, text }));
      const status = await load(`${url}?mode=upsert`, [masterNamed('events', { keyFields: ['n'] })], events);
      expect(status).toMatchObject({ delivered: 1, failed: 1 });
      expect(await select('SELECT * FROM events')).toEqual([[1, 'good']]);
    });

    test('satisfy a foreign key whose parent is the later Master', async () => {
      const { url, execute, select } = await fresh();
      await execute(
        'CREATE TABLE parent (n BIGINT PRIMARY KEY, text TEXT); CREATE TABLE child (n BIGINT REFERENCES parent (n), text TEXT)',
      );
      const events = [0, 1, 2].flatMap((n) => [numberedEvent(n, { master: 1 }), numberedEvent(n)]);
      expect(await load(url, [masterNamed('child'), masterNamed('parent')], events)).toMatchObject({ delivered: 6 });
      expect(await select('SELECT n FROM child ORDER BY n')).toEqual([[0], [1], [2]]);
    });

    test('are checked at the start if they exist', async () => {
      const { url, execute } = await fresh();
      await execute(
        'CREATE TABLE events (n DATE, txet TEXT, owner TEXT NOT NULL); CREATE TABLE plain (n BIGINT, text TEXT)',
      );
      await expect(openSinks(url)).rejects.toThrow(
        /"n" is date, which cannot hold int; it has no column "text" \w+ \(but has "txet"\); "owner" needs a value/i,
      );
      const masters = [masterNamed('plain', { keyFields: ['n'] })];
      await expect(openSinks(`${url}?mode=upsert`, { masters })).rejects.toThrow(
        'needs a primary key or a unique index',
      );
    });

    test('are made for a Master that a reload adds', async () => {
      const { url, select } = await fresh();
      const run = await openSinks(url);
      await run.delivery.setMasters([masterNamed('events'), masterNamed('added')]);
      await run.send(2, { change: (n) => ({ master: n }) });
      await run.close();
      expect(await select('SELECT n FROM added')).toEqual([[1]]);
    });
  });
}
