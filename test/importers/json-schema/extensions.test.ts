import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { TAP_TEXTS } from '../../../src/importers/json-schema/tap-generators.ts';
import { folderWith } from '../../support/cli.ts';
import { imported } from '../../support/imported.ts';

const asFiles = (values) =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]));
const selected = (yes) => [{ breadcrumb: [], metadata: { selected: yes } }];
const distinct = (values) => new Set(values.map((value) => JSON.stringify(value)));

describe('the Singer test tap', () => {
  const parcel = {
    type: 'object',
    properties: {
      fragile: { type: 'boolean', $pairwise: true },
      size: { type: ['object', 'null'], $generator: '#/object-repository/sizes', $pairwise: true },
      route: { type: 'object', properties: { hub: { type: 'string', pattern: '^H[1-4]$', $pairwise: true } } },
      sent: { type: 'string', format: 'date', minimum: -2, maximum: 1 },
    },
  };
  const tap = (config, files = {}) => {
    const folders = { schema_dir: 'checkout/s', metadata_dir: 'm', object_repository_dir: 'r' };
    const folder = folderWith(
      asFiles({
        'config.json': { ...folders, record_number: 5, apply_record_number_on_pairwise: false, ...config },
        ...{
          's/parcel.json': parcel,
          'm/parcel.json': selected(true),
          's/off.json': parcel,
          'm/off.json': selected(false),
        },
        'r/sizes.json': { 'sizes-list': [{ cm: 10 }, { cm: 20 }] },
        ...files,
      }),
    );
    return imported({ path: join(folder, 'config.json') });
  };

  test('a pairwise plan covers every pair, null included, in fewer rows than the product', async () => {
    const { tables, rows } = await tap({});
    expect(Object.keys(tables)).toEqual(['parcel']);
    expect(rows).toHaveLength(12);
    expect(distinct(rows.map(({ fragile, size }) => [fragile, size])).size).toBe(6);
    expect(distinct(rows.map(({ fragile, route }) => [fragile, route])).size).toBe(8);
    expect(distinct(rows.map(({ size, route }) => [size, route])).size).toBe(12);
    for (const { sent } of rows) expect(['2025-12-30', '2025-12-31', '2026-01-01', '2026-01-02']).toContain(sent);
  });

  test.each([
    [{ pair_generation_mode: 'all_combinations' }, 24],
    [{ pair_generation_mode: 'every_value_at_least_once' }, 4],
    [{ apply_record_number_on_pairwise: true, record_number: 30 }, 30],
  ])('a stream with %j has %i rows', async (settings, count) => {
    expect((await tap({ stream_configs: { parcel: settings } })).rows).toHaveLength(count);
  });

  test('the hash is that of the factors', async () => {
    const [{ fragile, size, route, pairwise_hash }] = (await tap({ generate_pairwise_hash: true })).rows;
    const factors = `[${[fragile, size, route.hub].map((value) => JSON.stringify(value)).join(', ')}]`;
    expect(pairwise_hash).toBe(createHash('md5').update(factors).digest('hex'));
    const closed = { 's/parcel.json': { ...parcel, additionalProperties: false } };
    await expect(tap({ generate_pairwise_hash: true }, closed)).rejects.toThrow('"pairwise_hash" is required');
  });

  test('static records come first, are not counted, and must be valid', async () => {
    const given = (fragile) => tap({ static_input_dir: 'i' }, { 'i/parcel.json': { parcel: [{ fragile }] } });
    const { rows } = await given(true);
    expect([rows[0], rows.length]).toEqual([{ fragile: true }, 13]);
    await expect(given('yes')).rejects.toThrow(/parcel\.json:1:12: this record is not valid/);
  });

  test('a typo in the config or in a generator is refused', async () => {
    await expect(tap({ record_numbr: 1 })).rejects.toThrow('did you mean "record_number"');
    await expect(imported('{"type":"string","$generator":"#/string-type/emial"}')).rejects.toThrow(
      'string-type/email"?',
    );
  });

  test('every text generator gives text, within maxLength', async () => {
    const properties = Object.fromEntries(
      [...TAP_TEXTS.keys()].map((name) => [name, { type: 'string', $generator: name }]),
    );
    properties.short = { type: 'string', $generator: '#/string-type/text', maxLength: 12 };
    const { rows, warnings } = await imported(JSON.stringify({ type: 'object', properties }));
    expect(warnings).toEqual([]);
    for (const row of rows) {
      for (const name of TAP_TEXTS.keys()) expect(row[name]).toMatch(/^.{2,100}$/);
      expect(row.short).toMatch(/^.{12}$/);
    }
  });
});

describe('DataSynthTool', () => {
  const key = (more = {}) => ({ type: 'integer', sql: { key: 'primary' }, ...more });
  const foreign = (reference, more = {}) => ({ type: 'integer', sql: { key: 'foreign', reference }, ...more });
  const Worker = {
    title: 'Worker',
    type: 'object',
    properties: { id: key(), boss: foreign('Boss.id', { maximum: 500 }) },
  };
  const Boss = { title: 'Boss', type: 'object', properties: { id: key(), deputy: foreign('Worker.id') } };

  test.each([
    ['definitions', { 'models.json': { $defs: { Worker, Boss } } }],
    ['a list', { 'models.json': [Worker, Boss] }],
    ['two files', { 'models.json': Worker, 'boss.json': Boss }],
  ])('keys are distinct and refer to each other, from %s', async (_name, files) => {
    const { tables } = await imported({ path: join(folderWith(asFiles(files)), 'models.json') }, { rows: 200 });
    const [workers, bosses] = [tables.Worker, tables.Boss].map((rows) => new Set(rows.map(({ id }) => id)));
    expect([workers.size, bosses.size]).toEqual([200, 200]);
    expect(tables.Worker.filter(({ boss }) => !bosses.has(boss) || boss > 500)).toEqual([]);
    expect(tables.Boss.filter(({ deputy }) => !workers.has(deputy))).toEqual([]);
  });

  test('a key of text is distinct too', async () => {
    const properties = { name: { type: 'string', sql: {} }, status: { type: 'string', sql: {} } };
    const { rows } = await imported(JSON.stringify({ type: 'object', properties }), { rows: 500 });
    expect(distinct(rows.map(({ status }) => status)).size).toBe(500);
  });

  test('a parent that is missing is warned of', async () => {
    expect((await imported(JSON.stringify(Worker))).warnings).toEqual([expect.stringContaining('no model "Boss"')]);
  });

  test('distribution, domain and subdomain steer the values', async () => {
    const properties = {
      speed: { type: 'number', minimum: 0, maximum: 60, distribution: 'normal' },
      who: { type: 'string', domain: 'name', maxLength: 40 },
      maybe: { anyOf: [{ type: 'integer' }, { type: 'null' }], subdomain: { "<class 'int'>": 1, None: 3 } },
    };
    const { rows } = await imported(JSON.stringify({ type: 'object', properties }), { rows: 2000 });
    const share = (test) => rows.filter(test).length / rows.length;
    expect(share(({ speed }) => Math.abs(speed - 30) < 10)).toBeCloseTo(0.68, 1);
    expect(share(({ maybe }) => maybe === null)).toBeCloseTo(0.75, 1);
    expect(share(({ who }) => /^[A-Z]/.test(who))).toBe(1);
  });
});
