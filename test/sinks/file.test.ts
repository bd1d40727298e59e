import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { INT } from '../../src/core/types.ts';
import { formats } from '../../src/encoders/index.ts';
import { masterNamed, numberedValues } from '../support/events.ts';
import { FakeClock } from '../support/fake-clock.ts';
import { scratchFolder, sinkContract } from '../support/sink-contract.ts';
import { openSinks, until } from '../support/sink-harness.ts';

const parseLines = (text) => text.split('\n').slice(0, -1).map(JSON.parse);
const namesIn = (folder) => readdirSync(folder).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));

function contentsOf(folder) {
  const read = (name) => (name.endsWith('.gz') ? gunzipSync : (bytes) => bytes)(readFileSync(join(folder, name)));
  return Object.fromEntries(namesIn(folder).map((name) => [name, read(name).toString()]));
}

/** Runs `count` events into `path` in a fresh folder. */
async function write(path, count, { change, batchSize, ...options } = {}) {
  const folder = scratchFolder();
  const run = await openSinks(`file:${folder}/${path}`, options);
  await run.send(count, { change, batchSize });
  const status = await run.close();
  return { ...run, status, files: contentsOf(folder) };
}

const lineCounts = (files) => Object.entries(files).map(([name, text]) => `${name} ${text.split('\n').length - 1}`);
const TWO = { masters: [masterNamed('even'), masterNamed('odd')], change: (n) => ({ master: n % 2 }) };

function makePipe() {
  const path = join(scratchFolder(), 'pipe');
  execFileSync('mkfifo', [path]);
  return path;
}

/** Another process reads the pipe. */
function startReader(command, ...args) {
  const reader = spawn(command, args);
  onTestFinished(() => reader.kill());
  return reader;
}

sinkContract(
  'files',
  () => {
    const folder = join(scratchFolder(), 'out');
    return {
      url: `file:${folder}/events.ndjson?max_records=1000`,
      readBack: () => Object.values(contentsOf(folder)).flatMap(parseLines),
      async refuse() {
        await until(() => namesIn(folder).every((name) => name.endsWith('.ndjson')));
        renameSync(folder, `${folder}-away`);
        return () => renameSync(`${folder}-away`, folder);
      },
    };
  },
  { exactlyOnce: true, without: ['restart', 'slow'] },
);

sinkContract(
  'a named pipe',
  () => {
    const path = makePipe();
    const { stdout } = startReader('cat', path);
    const ended = once(stdout, 'end');
    const chunks = [];
    stdout.on('data', (chunk) => chunks.push(chunk));
    return {
      url: `file:${path}`,
      readBack: () => ended.then(() => parseLines(Buffer.concat(chunks).toString())),
      slowDown: () => void stdout.on('data', () => stdout.pause() && setTimeout(() => stdout.resume(), 10)),
    };
  },
  { exactlyOnce: true, without: ['restart', 'refusal'] },
);

describe('completion', () => {
  test('lines are delivered into the partial file, which gets its name at the end', async () => {
    const folder = join(scratchFolder(), 'new', 'folders');
    const run = await openSinks(`file:${folder}/a b.ndjson`);
    await run.send(3);
    await run.settled();
    expect(lineCounts(contentsOf(folder))).toEqual(['a b.ndjson.part 3']);
    const { bytes } = await run.close();
    expect(namesIn(folder)).toEqual(['a b.ndjson']);
    expect(bytes).toBe(readFileSync(join(folder, 'a b.ndjson')).length);
  });

  test.each(['a.json', 'a.ndjson.gz'])('the events of %s are delivered only when it is complete', async (name) => {
    const folder = scratchFolder();
    const run = await openSinks(`file:${folder}/${name}`);
    await run.send(3);
    await until(() => run.status().queuedBytes === 0);
    expect([run.status().pending, run.delivery.acknowledged]).toEqual([3, 0]);
    expect(await run.close()).toMatchObject({ delivered: 3 });
    expect((name.endsWith('gz') ? parseLines : JSON.parse)(contentsOf(folder)[name])).toEqual(numberedValues(3));
  });

  test('a run without events leaves a valid file', async () => {
    expect((await write('a.json', 0)).files).toEqual({ 'a.json': '[]\n' });
    expect((await write('a.csv?gzip', 0)).files).toEqual({ 'a.csv.gz': 'n,text\n' });
    expect((await write('a.ndjson', 0)).files).toEqual({ 'a.ndjson': '' });
  });

  test('tombstones are dropped, except in NDJSON', async () => {
    const change = (n) => (n % 2 ? { tombstone: true, value: null } : {});
    const { status, files } = await write('a.json', 4, { change });
    expect(status).toMatchObject({ delivered: 2, dropped: 2 });
    expect(JSON.parse(files['a.json']).map(({ n }) => n)).toEqual([0, 2]);
    const lines = (await write('a.ndjson', 4, { change })).files['a.ndjson'];
    expect(parseLines(lines).map((value) => value?.n ?? value)).toEqual([0, null, 2, null]);
  });
});

describe('rotation', () => {
  test('by records gives each file its header, and stops at the file limit', async () => {
    const { files, status, delivery } = await write('a.csv?max_records=4&max_files=2', 11, { batchSize: 3 });
    expect(lineCounts(files)).toEqual(['a_0.csv 5', 'a_1.csv 5']);
    expect(status).toMatchObject({ state: 'finished', delivered: 8, dropped: 3 });
    expect(delivery.undelivered).toBe(false);
    await delivery.ended;
  });

  test('cuts at the same events however they are batched', async () => {
    const limits = fc.record({ bytes: fc.integer({ min: 1, max: 400 }), records: fc.integer({ min: 1, max: 12 }) });
    const property = fc.asyncProperty(limits, fc.integer({ min: 1, max: 9 }), async ({ bytes, records }, batchSize) => {
      const expected = [''];
      for (const line of numberedValues(20).map((value) => `${JSON.stringify(value)}\n`)) {
        const last = expected.at(-1);
        const fits = Buffer.byteLength(last + line) <= bytes && parseLines(last).length < records;
        if (fits || last === '') expected[expected.length - 1] += line;
        else expected.push(line);
      }
      const { files } = await write(`a?max_bytes=${bytes}&max_records=${records}`, 20, { batchSize });
      expect(files).toEqual(Object.fromEntries(expected.map((text, n) => [`a_${n}.ndjson`, text])));
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  test('by age completes a file while no event comes, and makes no empty ones', async () => {
    const [folder, clock] = [scratchFolder(), new FakeClock()];
    const run = await openSinks(`file:${folder}/a.json?max_age=1m`, { clock });
    await run.send(2);
    await until(() => run.status().queuedBytes === 0);
    await clock.advance(59_999);
    expect(namesIn(folder)).toEqual(['a_0.json.part']);
    await clock.advance(600_000);
    await run.settled();
    await run.send(1);
    await run.close();
    expect(Object.values(contentsOf(folder)).map(JSON.parse)).toEqual([numberedValues(2), numberedValues(3, 2)]);
  });

  test('splits a bounded run evenly, and the last file takes any more', async () => {
    const defaults = { options: { files: 3, expected_rows: 10 } };
    const counts = async (count) => lineCounts((await write('a.jsonl', count, { defaults })).files);
    expect(await counts(10)).toEqual(['a_0.jsonl 4', 'a_1.jsonl 3', 'a_2.jsonl 3']);
    expect(await counts(12)).toEqual(['a_0.jsonl 4', 'a_1.jsonl 3', 'a_2.jsonl 5']);
  });

  test.each([
    ['files=2', 'give --rows'],
    ['files=2&max_age=1s', 'cannot be combined'],
    ['max_files=2', 'max_files needs'],
  ])('refuses %s', (query, message) => expect(write(`a?${query}`, 0)).rejects.toThrow(message));
});

describe('several Masters', () => {
  test('share a file unless its columns are fixed', async () => {
    expect(lineCounts((await write('data.ndjson', 5, TWO)).files)).toEqual(['data.ndjson 5']);
    expect(lineCounts((await write('data.csv?master=odd', 5, TWO)).files)).toEqual(['data.csv 3']);
    const { files, status } = await write('data.csv.gz?max_records=20', 41, TWO);
    expect(lineCounts(files)).toEqual(['data_even_0.csv.gz 21', 'data_even_1.csv.gz 2', 'data_odd_0.csv.gz 21']);
    expect(files['data_odd_0.csv.gz']).toMatch(/^n,text\n1,.*\n3,/);
    expect(status.delivered).toBe(41);
  });

  test('cannot share an SQL table unless their fields are equal', async () => {
    const masters = [masterNamed('a'), masterNamed('b', { topic: 'a', type: INT })];
    await expect(write('all.sql', 0, { masters })).rejects.toThrow('"a" and "b" have different fields');
    expect((await write('all.sql?master=a', 1, { masters })).status.delivered).toBe(1);
  });

  test.each(formats.filter(({ carriers }) => carriers.includes('documents')))(
    'may be none, in $name',
    async ({ name }) => {
      expect((await write(`a?format=${name}`, 0, { masters: [] })).status.state).toBe('closed');
    },
  );

  test('get a file each where the path has a place for their names', async () => {
    const masters = [masterNamed('../up'), masterNamed('b')];
    const { files } = await write('day-{master}.v1.ndjson', 3, { masters, change: (n) => ({ master: n % 2 }) });
    expect(lineCounts(files).sort()).toEqual(['day-_._up.v1.ndjson 2', 'day-b.v1.ndjson 1']);
    await expect(write('{master}/a.csv', 1)).rejects.toThrow('{master} may stand in the last part of a path only');
  });

  test('get a file each in a folder, under names that stay inside it', async () => {
    const masters = [masterNamed('../up'), masterNamed('A'), masterNamed('a')];
    const { files } = await write('', 3, { masters, change: (n) => ({ master: n }) });
    expect(lineCounts(files).sort()).toEqual(['A.ndjson 1', '_._up.ndjson 1', 'a_2.ndjson 1']);
  });
});

describe('existing data', () => {
  test.each([
    ['a.csv', 'a.csv'],
    ['a.csv', 'a.csv.part'],
    ['a.csv?max_records=5', 'a_17.csv'],
    ['?format=csv', 'events.csv'],
  ])('%s is refused before any event if there is %s', async (path, existing) => {
    const folder = scratchFolder();
    writeFileSync(join(folder, existing), 'precious');
    await expect(openSinks(`file:${folder}/${path}`)).rejects.toThrow(`${existing} exists already; choose another`);
    expect(contentsOf(folder)).toEqual({ [existing]: 'precious' });
  });

  test('is replaced if asked, and only at the end', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a.ndjson'), 'old');
    const run = await openSinks(`file:${folder}/a.ndjson?overwrite=true`);
    await run.send(1);
    await run.settled();
    expect(contentsOf(folder)['a.ndjson']).toBe('old');
    await run.close();
    expect(lineCounts(contentsOf(folder))).toEqual(['a.ndjson 1']);
  });

  test('that appears during the run is kept too', async () => {
    const folder = scratchFolder();
    const run = await openSinks(`file:${folder}/a.ndjson`);
    await run.send(1);
    writeFileSync(join(folder, 'a.ndjson'), 'theirs');
    expect((await run.close()).lastError).toMatch(/exists already.*what was written is in .*a.ndjson.part/);
    expect(lineCounts(contentsOf(folder))).toEqual(['a.ndjson 0', 'a.ndjson.part 1']);
    expect(run.delivery.undelivered).toBe(true);
  });

  test('under other names is no obstacle', async () => {
    const folder = scratchFolder();
    for (const name of ['a.csv', 'a_x.csv', 'a_1.json', 'ab_1.csv']) writeFileSync(join(folder, name), '');
    const run = await openSinks(`file:${folder}/a.csv?max_records=5`);
    await run.send(1);
    expect(await run.close()).toMatchObject({ delivered: 1 });
  });
});

describe('other paths', () => {
  test('/dev/null takes anything', async () => {
    const run = await openSinks('file:/dev/null?format=csv', TWO);
    await run.send(1000, TWO);
    expect(await run.close()).toMatchObject({ delivered: 1000 });
  });

  test('an existing folder needs no slash', async () => {
    const folder = join(scratchFolder(), 'out');
    mkdirSync(folder);
    await (await openSinks(`file://${folder}`)).close();
    expect(namesIn(folder)).toEqual(['events.ndjson']);
  });

  test('a path through a file is refused', async () => {
    const path = join(scratchFolder(), 'plain');
    writeFileSync(path, '');
    await expect(openSinks(`file:${path}/a.csv`)).rejects.toThrow('a part of the path is not a folder');
  });

  test('a pipe needs a reader, and is finished when the reader goes', async () => {
    const path = makePipe();
    await expect(openSinks(`file:${path}?connect_timeout=100ms`)).rejects.toThrow('nobody reads the pipe');
    startReader('head', '-n', '1', path);
    const run = await openSinks(`file:${path}`);
    await run.send(20_000);
    await run.delivery.ended;
    expect(await run.close()).toMatchObject({ state: 'finished', failed: 0 });
  });
});
