import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DistinctCounter, MAX_EXACT_DISTINCT } from '../../src/analysis/profile/distinct-counter.ts';
import { FrequentValues } from '../../src/analysis/profile/frequent-values.ts';
import { profile } from '../../src/analysis/profile/index.ts';
import { correlation, ksDistance } from '../../src/analysis/profile/measures.ts';
import { renderProfile } from '../../src/analysis/profile/render.ts';
import { MAX_COLUMNS, SAMPLE_ROWS, TableStats } from '../../src/analysis/profile/table-stats.ts';
import { toJson } from '../../src/core/json.ts';
import { scratchFolder } from '../support/sink-contract.ts';

function fileOf(content) {
  const path = join(scratchFolder(), 'data');
  writeFileSync(path, Array.isArray(content) ? content.map(toJson).join('\n') : content);
  return path;
}

const rowsOf = (count, rowAt) => Array.from({ length: count }, (_, i) => rowAt(i));

const RECORDS = [
  { id: 1, temp: 0.5, state: 'on', at: '2024-01-01T00:00:00Z', site: { big: 2n ** 63n - 1n } },
  { id: 2, temp: 2, state: 'on', at: '2024-01-02T00:00:00Z', site: null },
  { id: 4, state: 'off', at: '2024-01-03T00:00:00Z', site: { big: 2n ** 63n - 2n } },
];

describe('profile', () => {
  test('describes each column', async () => {
    const { rows, head, columns } = await profile(fileOf(RECORDS), { head: 2 });
    expect([rows, head]).toEqual([3, RECORDS.slice(0, 2)]);
    expect(columns).toMatchObject([
      {
        name: 'id',
        type: 'int',
        nulls: 0,
        distinct: 3,
        min: 1,
        max: 4,
        histogram: [1, 1, 0, 1].map((count) => ({ count })),
      },
      { name: 'temp', type: 'float', nulls: 1, mean: 1.25, standardDeviation: expect.closeTo(1.5 / Math.SQRT2) },
      { name: 'state', type: 'string', distinct: 2, minLength: 2, maxLength: 3, top: [{ value: 'on', count: 2 }] },
      { name: 'at', type: 'timestamp', min: '2024-01-01T00:00:00.000Z', max: '2024-01-03T00:00:00.000Z' },
      { name: 'site.big', type: 'int64', nulls: 1, distinct: 2, min: 2n ** 63n - 2n, max: 2n ** 63n - 1n },
    ]);
  });

  test('gives the same columns for CSV and JSON', async () => {
    const csv = `id,temp,state,at,site.big
      1,0.5,on,2024-01-01 00:00,9223372036854775807\n2,2,on,2024-01-02 00:00,\n4,,off,2024-01-03 00:00,9223372036854775806`;
    expect((await profile(fileOf(csv))).columns).toEqual((await profile(fileOf(RECORDS))).columns);
  });

  test('prints tables, in which data cannot steer the terminal', async () => {
    const found = await profile(fileOf([{ n: 1, s: '\x1b[2J\n', m: 1 }, { n: 3, s: '\x1b[2J\n', m: 'x' }, { n: 3 }]));
    expect(renderProfile({ ...found, file: 'f' }).split('\n')).toEqual([
      'f: 3 rows, 3 columns',
      '',
      'n  s            m',
      '1  \\u001b[2J\\n  1',
      '3  \\u001b[2J\\n  x',
      '3',
      '',
      'column  type    nulls      distinct  range            values',
      'n       int     0          2         1 to 3           ▄ █',
      's       string  1 (33.3%)  1         length 5         \\u001b[2J\\n 66.7%',
      'm       mixed   1 (33.3%)  2         1 int, 1 string',
      '',
    ]);
  });

  test('describes any JSON, and its histograms hold every number', async () => {
    const path = fileOf('');
    const values = fc.array(
      fc.oneof(fc.jsonValue(), fc.record({ x: fc.double({ noNaN: true, noDefaultInfinity: true }) })),
    );
    const property = fc.asyncProperty(values, async (records) => {
      writeFileSync(path, JSON.stringify(records));
      const found = await profile(path, { against: path });
      expect(renderProfile(found)).not.toMatch(/undefined|NaN/);
      for (const { histogram, nulls } of found.columns.filter((column) => column.histogram)) {
        expect(histogram.reduce((sum, { count }) => sum + count, nulls)).toBe(records.length);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 100 });
  });

  test('refuses more columns than the limit', async () => {
    const path = fileOf(rowsOf(MAX_COLUMNS + 5, (i) => ({ [`k${i}`]: 1 })));
    await expect(profile(path)).rejects.toThrow(`:${MAX_COLUMNS + 1}:1: the data has more than the limit`);
  });
});

describe('against real data', () => {
  const compare = async (rowAt, options) => {
    const against = fileOf(rowsOf(100, (i) => ({ x: i, y: 2 * i, name: 'a' })));
    return profile(fileOf(rowsOf(100, rowAt)), { against, ...options });
  };

  test('a shift fails beyond the threshold', async () => {
    const shifted = (by) => (i) => ({ x: i + by, y: 2 * i, extra: 1 });
    expect((await compare(shifted(10))).against).toMatchObject({
      passed: true,
      distributions: [{ ks: 0.1 }, { ks: 0 }],
    });
    const failed = await compare(shifted(11));
    expect(failed.against.passed).toBe(false);
    expect(renderProfile(failed)).toMatch(/x +0\.110 +FAIL\n.*1 check failed/s);
    expect((await compare(shifted(11), { maxKs: 0.2 })).against.passed).toBe(true);
  });

  test('equal distributions with another correlation fail', async () => {
    expect((await compare((i) => ({ x: 99 - i, y: 2 * i }))).against).toMatchObject({
      passed: false,
      distributions: [{ passed: true }, { passed: true }],
      correlations: [{ columns: ['x', 'y'], difference: expect.closeTo(2) }],
    });
  });

  test('nothing passes for want of something to compare', async () => {
    expect((await compare(() => ({ x: 'text' }))).against).toMatchObject({
      passed: false,
      problems: ['"x" is string in the data, and int in the real data', 'the data has no column "y"'],
    });
    const texts = fileOf([{ name: 'a' }]);
    expect((await profile(texts, { against: texts })).against.passed).toBe(false);
  });
});

describe('statistics', () => {
  test('the KS distance is the largest gap between the distribution functions, with ties', () => {
    const samples = fc.array(fc.nat(6), { minLength: 1 }).map((values) => Float64Array.from(values).sort());
    const share = (values, x) => values.filter((value) => value <= x).length / values.length;
    const property = fc.property(samples, samples, (a, b) => {
      expect(ksDistance(a, b)).toBeCloseTo(Math.max(...rowsOf(7, (x) => Math.abs(share(a, x) - share(b, x)))), 12);
    });
    fc.assert(property, { seed: 1 });
  });

  test('a correlation skips gaps and survives a large offset', () => {
    expect(
      correlation(
        [1, 2, Number.NaN, 3].map((x) => x + 1e12),
        [1, 3, 100, 2],
      ),
    ).toBeCloseTo(0.5, 6);
    expect(correlation([1, 1], [1, 2])).toBe(0);
  });

  test('distinct counts are exact up to the limit, and close beyond it', () => {
    const counter = new DistinctCounter();
    for (let i = 0; i < 2 * MAX_EXACT_DISTINCT; i++) counter.add(String(i >> 1));
    expect([counter.count, counter.isExact]).toEqual([MAX_EXACT_DISTINCT, true]);
    for (let i = 0; i < 300_000; i++) counter.add(String(i));
    expect([counter.count / 300_000, counter.isExact]).toEqual([expect.closeTo(1, 1.5), false]);
  });

  test('a common value is found among many rare ones', () => {
    const values = new FrequentValues();
    for (let i = 0; i < 20_000; i++) values.add(i > 10_000 && i % 10 === 0 ? 'common' : String(i));
    expect([values.sorted()[0].value, values.isExact]).toEqual(['common', false]);
  });

  test('the sample is bounded, uniform and keeps rows together', () => {
    const stats = new TableStats();
    const rows = 3 * SAMPLE_ROWS;
    for (let i = 0; i < rows; i++) stats.add(i % 2 === 0 ? { a: i, b: -i } : { a: i });
    const [a, b] = stats.columns().values();
    expect(a.sample).toHaveLength(SAMPLE_ROWS);
    expect(ksDistance(a.sortedSample(), Float64Array.from(rowsOf(rows, (i) => i)))).toBeLessThan(0.01);
    expect(correlation(a.sample, b.sample)).toBeCloseTo(-1, 9);
  });
});
