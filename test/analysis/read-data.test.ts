import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readData } from '../../src/analysis/read-data.ts';
import { csvCell } from '../../src/compiler/writers/csv.ts';
import { columnsOf, valueAt } from '../../src/core/columns.ts';
import { toJson } from '../../src/core/json.ts';
import { arrayOf, INT, INT64, objectOf, orNull, STRING, TIMESTAMP } from '../../src/core/types.ts';
import { scratchFolder } from '../support/sink-contract.ts';
import { dataTypes, valuesOf } from '../support/typed-values.ts';

async function readAll(path, options) {
  const chunks = [];
  for await (const chunk of readData(path, options)) chunks.push(chunk);
  return { values: chunks.flatMap(({ values }) => values), lines: chunks.flatMap(({ lines }) => lines) };
}

function piped(content, options = {}, size = 2 ** 16) {
  const bytes = Buffer.from(content);
  const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
  return readAll('-', { ...options, stdin: Readable.from(pieces) });
}

function csvOf(type, values) {
  const style = { delimiter: ',', escapeFormulas: false };
  const columns = columnsOf(type);
  const rows = values.map((value) => columns.map((column) => csvCell(valueAt(value, column.path), style, column.type)));
  return [columns.map(({ name }) => csvCell(name, style)), ...rows].map((cells) => `${cells.join(',')}\n`).join('');
}

const CSV = 'a;b\r\n1;"x\r\né"\r\n\r\n2,5;😀\r\n';
const READ = {
  values: [
    { a: 1, b: 'x\né' },
    { a: 2.5, b: '😀' },
  ],
  lines: [2, 5],
};

test.each([
  ['UTF-8', Buffer.from(CSV)],
  ['UTF-16', Buffer.from(`\uFEFF${CSV}`, 'utf16le')],
  ['gzip', gzipSync(CSV)],
])('reads %s from a file of any name, and byte by byte from a pipe', async (_name, bytes) => {
  const path = join(scratchFolder(), 'data');
  writeFileSync(path, bytes);
  expect(await readAll(path)).toEqual(READ);
  expect(await piped(bytes, {}, 1)).toEqual(READ);
});

test('types a column by its last row too, and leaves no temporary file', async () => {
  const folder = scratchFolder();
  vi.stubEnv('TMPDIR', folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const { values, lines } = await piped(`zip,day\n${'12345,01/02/2024\n'.repeat(20_000)}01234,01/31/2024\n`);
  expect([values[0], lines.at(-1)]).toEqual([{ zip: '12345', day: '2024-01-02' }, 20_002]);
  await expect(piped('a,b\n1,01/02/2024\n')).rejects.toThrow('stdin:2:1:');
  expect(readdirSync(folder)).toEqual([]);
});

test.each(['', '['])('yields JSON from an endless pipe, and lets go of it (start %j)', async (start) => {
  function* endless() {
    yield Buffer.from(start);
    for (;;) yield Buffer.from(`{"a":1}${start && ','}\n`.repeat(1000));
  }
  const stdin = Readable.from(endless());
  let count = 0;
  for await (const { values } of readData('-', { stdin })) {
    count += values.length;
    if (count > 50_000) break;
  }
  await vi.waitFor(() => expect(stdin.destroyed).toBe(true));
});

test("with its type, Headwater's CSV and NDJSON read back equal", async () => {
  const cases = dataTypes(2, false).chain((type) =>
    fc.tuple(fc.constant(type), fc.array(valuesOf(type, { portable: true }), { minLength: 1, maxLength: 4 })),
  );
  const cells = (type, values) => values.map((value) => columnsOf(type).map(({ path }) => valueAt(value, path)));
  const property = fc.asyncProperty(cases, async ([type, values]) => {
    expect(cells(type, (await piped(csvOf(type, values), { type })).values)).toEqual(cells(type, values));
    const json = await piped(values.map((value) => `${toJson(value)}\n`).join(''), { type });
    expect(cells(type, json.values)).toEqual(cells(type, values));
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('with a type, dotted columns nest, and what does not fit stays as it is written', async () => {
  const type = objectOf({ id: INT64, zip: STRING, at: orNull(objectOf({ times: arrayOf(TIMESTAMP), n: INT })) });
  const text = 'ID,zip,at.times,at.n,extra\n1,12345,"[""2024-01-01T00:00:00Z""]",2,3\nx,"",,,\n';
  expect((await piped(text, { type })).values).toStrictEqual([
    { id: 1n, zip: '12345', at: { times: [new Date('2024-01-01Z')], n: 2 }, extra: 3 },
    { id: 'x', zip: '', at: null, extra: null },
  ]);
});

test.each([
  ['{"a":\n{"a":1}\n{"a\n{"a":2}\n', [1, 3]],
  ['a,b\n1,x\n9,y,z\n2,x\n', [3]],
])('hands bad records to onBadRecord and goes on', async (text, badLines) => {
  const found = [];
  const { values } = await piped(text, { onBadRecord: ({ place }) => found.push(place.line) });
  expect([values.map(({ a }) => a), found]).toEqual([[1, 2], badLines]);
});

test.each([
  [gzipSync(CSV).subarray(0, 30), 'stdin: the gzip data is damaged or cut short'],
  [Buffer.from(`a,b\r\n${'1,x\r\n'.repeat(30_000)}2,é\r\n`, 'latin1'), 'stdin:30002:1: this is not valid UTF-8'],
  ['PAR1 and no more', 'stdin: this Parquet file is damaged'],
  ['Obj\x01', 'this is an Avro file'],
  ['', 'the file is empty'],
])('refuses damaged input (case %#)', (content, message) => expect(piped(content)).rejects.toThrow(message));

test('names a file that cannot be read', async () => {
  const folder = scratchFolder();
  await expect(readAll(folder)).rejects.toThrow('it is a folder');
  await expect(readAll(join(folder, 'absent.csv'))).rejects.toThrow('there is no such file');
});
