import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { infer } from '../../src/analysis/infer/index.ts';
import { Sample } from '../../src/analysis/infer/sample.ts';
import { profile } from '../../src/analysis/profile/index.ts';
import { toJson } from '../../src/core/json.ts';
import { typeOf } from '../../src/core/types.ts';
import { printYaml } from '../../src/importers/print.ts';
import { folderWith, headwater, inRepo } from '../support/cli.ts';
import { documentOf } from '../support/encoding.ts';
import { master, rows } from '../support/simulate.ts';

const lines = (values) => values.map((value) => `${toJson(value)}\n`).join('');
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

async function learn(records, options = {}) {
  const { document, warnings } = await infer('-', { stdin: Readable.from([Buffer.from(lines(records))]), ...options });
  const yaml = printYaml(document);
  const [own] = parse(yaml).records;
  return { yaml, warnings, own, fields: own.schema };
}

async function learnFile(name, content) {
  return printYaml((await infer(join(folderWith({ [name]: content }), name))).document);
}

// From the vega-datasets package: StatLib's cars, the penguins of Palmer Station Antarctica LTER, and NOAA's weather.
test.each([
  ['cars.json', 6],
  ['penguins.json', 4],
  ['seattle-weather.csv', 4],
])('look-alikes of %s follow its distributions and correlations', async (name, columns) => {
  const real = inRepo(`node_modules/vega-datasets/data/${name}`);
  const made = join(folderWith(), 'made.ndjson');
  writeFileSync(made, lines(rows(printYaml((await infer(real)).document), 5000)));
  const { distributions, correlations, problems } = (await profile(made, { against: real })).against;
  expect([problems, distributions.length, correlations.length]).toEqual([[], columns, (columns * (columns - 1)) / 2]);
  expect(Math.max(...distributions.map(({ ks }) => ks))).toBeLessThan(0.1);
  expect(correlations[0].difference).toBeLessThan(0.1);
});

describe('one record', () => {
  const record = {
    order_id: 'ORD-48213',
    customer: { firstName: 'Priyanka', lastName: 'Oyelaran', email: 'p.oyelaran@acme.io', age: 34, zip: 'LS1 4AB' },
    items: [{ sku: 'XQ-1234', price: 19.99 }],
    remark: 'Leave it with Oyelaran',
    mystery: 7351.25,
    paid: true,
    coupon: null,
  };

  test('gives records of the same shape, a key and a topic, and none of its values', async () => {
    const { yaml, own } = await learn([record]);
    expect(own).toMatchObject({ key: 'order_id', topic: 'orders' });
    expect(yaml).not.toMatch(/48213|Priyanka|Oyelaran|acme|'LS|1234|19\.99|7351/i);
    for (const made of rows(yaml, 20)) {
      expect(Object.keys(made)).toEqual(Object.keys(record));
      expect(made).toMatchObject({
        order_id: expect.stringMatching(/^ORD-\d{5}$/),
        paid: expect.any(Boolean),
        coupon: null,
      });
      expect(made.items[0]).toEqual({ sku: expect.stringMatching(/^[A-Z]{2}-\d{4}$/), price: expect.any(Number) });
      expect(made.customer.email).toMatch(/@example\.(com|org|net)$/);
    }
  });

  test.each([
    ['2024-03-05T10:11:12Z', '2026-01-01T00:00:00Z'],
    ['2024-03-05T10:11:12.345Z', '2026-01-01T00:00:00.000Z'],
    ['2024-03-05 10:11:12.123456+02:00', '2026-01-01 02:00:00.000000+02:00'],
    ['25.03.2024 10:11', '01.01.2026 00:00'],
    ['3/25/2024 1:05 PM', '1/1/2026 12:00 AM'],
    ['05/Mar/2024:10:11:12 +0000', '01/Jan/2026:00:00:00 +0000'],
    ['Tue, 05 Mar 2024 10:11:12 GMT', 'Thu, 01 Jan 2026 00:00:00 GMT'],
    [1709633472, 1767225600],
    [1709633472000, 1767225600000],
  ])("with the time %j gives the event's time in that format", async (time, expected) => {
    expect(rows((await learn([{ time }])).yaml, 1)).toEqual([{ time: expected }]);
  });
});

describe('many records', () => {
  const fields = {
    id: '$index * 10 + 1000',
    ticket: "paddedId('T-', $index + 1, 6)",
    device_id: "paddedId('dev-', int(1, 30), 3)",
    size: 'normal(50, 5)',
    wait: 'lognormal(1, 0.8)',
    die: 'int(1, 100)',
    plan: { value: "pick(['free', 'pro'], [80, 20])", nulls: 10 },
    note: { value: 'lorem.sentence()', omit: 30 },
    mixed: { one_of: ['int(1, 3)', 'bool()'] },
    grid: { value: { value: 'int(0, 1)', count: 6 }, count: [1, 2] },
    day: "formatTime(date('2020-01-01', '2020-12-31'), 'dd/MM/yyyy')",
  };
  const sample = rows(master(fields), 2000);

  test('give back what made them', async () => {
    const { own, fields: found, yaml } = await learn(sample);
    expect(found).toMatchObject({ id: fields.id, ticket: fields.ticket, die: fields.die, day: fields.day });
    expect(found.size).toMatch(/^normal\((50|49\.\d+|50\.\d+), [45]/);
    expect(found.wait).toMatch(/^lognormal\(/);
    expect(found.plan.value).toMatch(/^pick\(\['free', 'pro'\], \[(79|80|81)/);
    expect([found.plan.nulls / 10, found.note.omit / 30]).toEqual([expect.closeTo(1, 0.5), expect.closeTo(1, 0.5)]);
    expect(own.key).toBe('id');
    const made = rows(yaml, 300);
    expect(made.filter(({ device_id }) => !/^dev-\d{3}$/.test(device_id))).toEqual([]);
    expect(new Set(made.map(({ device_id }) => device_id)).size).toBeLessThanOrEqual(30);
    expect(new Set(made.map(({ mixed }) => typeof mixed))).toEqual(new Set(['number', 'boolean']));
    expect(new Set(made.map(({ grid }) => `${grid.length}x${grid[0].length}`))).toEqual(new Set(['1x6', '2x6']));
  });

  test('give the same schema from NDJSON, CSV as a spreadsheet saves it, and Parquet', async () => {
    const table = rows(master({ id: '$index', kind: "pick(['a', 'b'])", price: 'float(1, 99, 2)' }), 200);
    const csv = ['Report', '', 'id;kind;price', ...table.map((row) => Object.values(row).join(';').replace('.', ','))];
    const expected = await learnFile('sales.ndjson', lines(table));
    expect(expected).toContain('topic: sales');
    expect(await learnFile('sales.csv', Buffer.from(`\uFEFF${csv.join('\r\n')}`, 'utf16le'))).toBe(expected);
    expect(await learnFile('sales.parquet', await documentOf('parquet', typeOf(table[0]), table))).toBe(expected);
  });

  test('get other figures with Laplace noise, the same for one seed', async () => {
    const few = sample.slice(0, 400).map(({ size, plan }) => ({ size, plan }));
    const noisy = (seed) => learn(few, { laplace: 3, seed });
    const [plain, one, again, other] = await Promise.all([learn(few), noisy(1), noisy(1), noisy(2)]);
    expect(again.yaml).toBe(one.yaml);
    for (const name of ['size', 'plan'])
      expect(new Set([plain, one, other].map((it) => toJson(it.fields[name]))).size).toBe(3);
    expect(Math.abs(one.fields.plan.nulls - plain.fields.plan.nulls)).toBeLessThan(5);
    expect(rows(one.yaml, 50).every(({ size }) => size > 25 && size < 75)).toBe(true);
  });
});

test('copies no name, address or rare value, however often the first two occur', async () => {
  const records = times(300, (i) => ({
    name: ['Xqazi', 'Wvolt'][i % 2],
    approved_by: ['xqazi', 'wvolt'][i % 2],
    who: ['Alice Xqazi', 'Robert Wvolt'][i % 2],
    x1: ['Alice', 'Robert'][i % 2],
    x2: ['xqazi@acme.io', 'wvolt@acme.io'][i % 2],
    x3: ['open', 'closed', 'stale', 'ask xqazi@acme.io', 'Alice Wvolt'][i % 5],
    password: 'wvolt99',
    user_id: ['u-77123', 'u-88456'][i % 2],
    diagnosis: i < 4 ? 'porphyria' : 'cold',
    salary: i === 0 ? 987_654 : 30_011 + i * 97,
    scores: { [`xqazi${i % 2}@acme.io`]: 1 },
  }));
  const { yaml, fields, warnings } = await learn(records);
  expect(yaml).not.toMatch(/xqazi|wvolt|alice|robert|acme|77123|88456|porphyria|987654|30108/i);
  expect(toJson(fields)).toMatch(/'open'.*cold/);
  expect(warnings).toMatchObject([{ message: expect.stringContaining('the keys of scores look like data') }]);
  expect((await learn(records, { minCount: 4 })).yaml).toContain('porphyria');
});

test('text and field names stay data', async () => {
  const texts = ["it's", '{{uuid}}', '${1}', 'a\\', '"\n'];
  const records = times(50, (i) =>
    Object.fromEntries(['a b', '__proto__', 'value', '$index', 'x-id'].map((name) => [name, texts[i % 5]])),
  );
  const made = rows((await learn(records)).yaml, 100);
  expect(Object.keys(made[0])).toEqual(Object.keys(records[0]));
  expect(new Set(made.map((row) => row['a b']))).toEqual(new Set(texts));
});

test('any JSON records give a schema that runs', async () => {
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ unit: 'binary' }), fc.double({ noNaN: true }));
  const records = fc.array(fc.record({ id: value, a: value, n: fc.double(), m: fc.integer() }), {
    minLength: 1,
    maxLength: 30,
    size: 'max',
  });
  const runs = async (sample) => {
    expect(Object.keys(rows((await learn(sample)).yaml, 10)[9])).toEqual(['id', 'a', 'n', 'm']);
  };
  await fc.assert(fc.asyncProperty(records, runs), { seed: 1, numRuns: 15 });
});

test('keeps a bounded part of a long stream, evenly spread, and the only row that has some field', () => {
  const sample = new Sample();
  for (let i = 0; i < 130_000; i++) sample.add(i === 123_456 ? { late: 1 } : { n: i }, { file: 'x' });
  const kept = sample.column.rows;
  expect(kept.length).toBeLessThanOrEqual(40_000);
  expect(kept[kept.length >> 1] / 130_000).toBeCloseTo(0.5, 1);
  expect(kept).toContain(123_456);
});

test('refuses a sample that is empty or nests too deep', async () => {
  await expect(learnFile('none.json', '[]')).rejects.toThrow('there is no record to learn from');
  await expect(learn([times(50, () => 0).reduce((inner) => ({ inner }), 1)])).rejects.toThrow('limit of 40 levels');
});

test('--example gives the events of the schema that infer prints', async () => {
  const cwd = folderWith({ 'record.json': '{\n  "id": 7,\n  "email": "ann@acme.io"\n}\n' });
  const [inferred, direct, both] = await Promise.all([
    headwater(['infer', 'record.json'], { cwd }),
    headwater(['generate', '--example', 'record.json', '--seed', '1'], { cwd }),
    headwater(['run', 'schema.yaml', '--example', 'record.json'], { cwd }),
  ]);
  expect(direct.events()).toEqual(rows(inferred.stdout));
  expect([both.code, ...both.errors()]).toEqual([2, expect.stringContaining('takes the place of a schema')]);
});

test('ids that repeat are as many as in the sample, even where their pattern has few', async () => {
  const { yaml } = await learn(times(400, (i) => ({ device_id: `sensor-${10 + ((i * 7) % 20)}` })));
  expect(new Set(rows(yaml, 1000).map(({ device_id }) => device_id)).size).toBe(20);
});
