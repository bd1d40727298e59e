import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withOutputDefaults } from '../../src/config/run.ts';
import { readSinks } from '../../src/config/sinks.ts';
import { readDocument, Simulation } from '../../src/engine/simulation.ts';
import { importSchema } from '../../src/importers/index.ts';
import { folderWith } from '../support/cli.ts';
import { imported } from '../support/imported.ts';
import { START } from '../support/simulate.ts';

/** The rows of a project, after checking that it is recognized and that its native form gives the same. */
async function project(text, settings = {}) {
  const result = await imported(text, settings);
  expect(result.format).toBe('syntrend');
  expect((await imported(result.yaml, settings)).lines).toEqual(result.lines);
  return result;
}

const values = async (text, rows = 200) => (await project(text, { rows })).rows;

describe('types', () => {
  test.each([
    ['type: string', /^[0-9a-zA-Z]{6,20}$/],
    ['{ type: string, chars: [ab, cd], min_length: 2, max_length: 2 }', /^(ab|cd){2}$/],
    ['{ type: string, max_length: 3 }', /^\w{3}$/],
    ['{ type: hex, use_upper: true, min_char_length: 4, max_char_length: 5 }', /^[0-9A-F]{4,5}$/],
    ['{ type: integer, min_offset: 5, max_offset: 9 }', /^[5-9]$/],
    ['{ type: float, min_offset: 100, num_decimals: -2 }', /^[1-5]00$/],
    ['{ type: uuid, compact: true, use_upper: true }', /^[0-9A-F]{32}$/],
    ['{ type: uuid, separator: _ }', /^\w{8}_\w{4}_4\w{3}_\w{4}_\w{12}$/],
    ['type: name', /^\S+ \S+/],
    ['{ type: choice, items: [int(1), 2] }', /^(int\(1\)|2)$/],
    [
      '{ type: list, min_length: 2, max_length: 3, sub_type: { type: integer, expression: kwargs.index } }',
      /^0,1(,2)?$/,
    ],
  ])('%s', async (text, pattern) => {
    for (const value of await values(text, 50)) expect(String(value)).toMatch(pattern);
  });

  test('times are those of the event, moved by their offset', async () => {
    expect(await values('{ type: timestamp, time_offset: -60 }', 2)).toEqual([START / 1000 - 60, START / 1000 - 59]);
    expect(await values('{ type: datetime, time_offset: 1m 2d -15H }', 1)).toEqual(['2026-02-02T09:00:00+0000']);
  });

  test('a union takes one of its definitions for each row', async () => {
    const drawn = await values('{ type: union, items: [{ type: static, value: { a: 1 } }, { type: integer }] }');
    expect(new Set(drawn.map((value) => typeof value))).toEqual(new Set(['object', 'number']));
  });
});

describe('the steps of a value', () => {
  test('start is the first row as it is written, and the rest are cast', async () => {
    expect(await values('{ type: integer, start: 0, expression: this(1) - 1.5 }', 3)).toEqual([0, -1, -2]);
    expect(await values('{ type: integer, start: 0.5, expression: this(1) + 1 }', 3)).toEqual([0.5, 1, 2]);
    expect(await values('{ type: integer, start: "4", expression: this(1) + 1 }', 2)).toEqual([4, 5]);
    expect(await values('{ type: string, expression: interval * 2 }', 2)).toEqual(['0', '2']);
  });

  test('new is one draw, wherever it is read', async () => {
    const drawn = await values('{ type: list, sub_type: { type: integer, expression: new - new } }');
    expect(new Set(drawn.flat())).toEqual(new Set([0]));
  });

  test('noise is added after the expression', async () => {
    const linear = await values('{ type: float, expression: 100, distribution: linear }');
    expect(linear.every((value) => value > 100 && value < 101)).toBe(true);
    const normal = await values('{ type: float, expression: 0, distribution: { type: std_dev, std_dev: 3 } }', 2000);
    expect(Math.sqrt(normal.reduce((sum, value) => sum + value * value, 0) / 2000)).toBeCloseTo(3, 0);
  });

  test("a time is written in its field's format, and read back from it", async () => {
    const text = `{ type: datetime, format: "%d/%m/%Y", start: 30/01/2024,
      expression: "this(1) | to_datetime + timedelta(days=1)" }`;
    expect(await values(text, 3)).toEqual(['30/01/2024', '31/01/2024', '01/02/2024']);
  });
});

describe('the row being built', () => {
  test('a field reads later, hidden and outer fields, whatever their names', async () => {
    const { rows } = await project(`
      type: object
      properties:
        type: { type: integer, expression: "this()['a b'] + this().properties.n" }
        a b: { type: static, value: 1, hidden: true }
        n: { type: static, value: 10 }
        draw: { type: static, value: 5 }
        properties:
          type: object
          properties:
            n: { type: static, value: 100, expression: "new + this().draw + this().n + this()['a b']" }
            m: { type: integer, expression: this().properties.n + 1 }`);
    expect(rows).toEqual([{ type: 117, n: 10, draw: 5, properties: { n: 116, m: 117 } }]);
  });

  test('history counts back from the latest row', async () => {
    const text = '{ type: integer, expression: "this(1) | default(1) + this(2) | default(0)" }';
    expect(await values(text, 6)).toEqual([1, 1, 2, 3, 5, 8]);
  });

  test('an object that is read is complete first, and collections lead', async () => {
    const { tables, lines } = await project(`
      objects:
        logins:
          output: { count: 4 }
          type: object
          properties:
            user: { type: integer, expression: "users(interval + 1).id | default(-1)" }
        users:
          output: { count: 3, collection: True }
          type: object
          properties:
            id: { type: integer, start: 1, expression: users(1).id + 1 }`);
    expect(tables.logins.map(({ user }) => user)).toEqual([3, 2, 1, -1]);
    expect(lines.slice(0, 3).every((line) => line.startsWith('users'))).toBe(true);
  });

  test('a time field sets the pace', async () => {
    const text = `
      output: { count: 3, time_field: at }
      type: object
      properties:
        at: { type: timestamp, expression: this(1).at | default(new) + 5 }`;
    const { document } = await importSchema({ text, name: 'test' });
    const simulation = new Simulation(readDocument(document, true), { seed: 1, startMs: START });
    const times = [];
    simulation.advance(Number.POSITIVE_INFINITY, { accept: ({ time }) => times.push(time - START) > 0 });
    expect(times).toEqual([0, 5000, 10_000]);
  });
});

describe('composition', () => {
  test('bases merge in order, under the local keys and over the output of the project', async () => {
    const { tables, warnings } = await project(`--- !syntrend/ref::reading
output: { count: 2 }
type: object
properties:
  unit: { type: static, value: C }
  level: { type: integer, expression: 1 }
--- !syntrend/ref::extra
flag: { type: static, value: { bases: 1 } }
--- !syntrend/root
output: { count: 5 }
objects:
  plain: { type: static, value: 0 }
  tank:
    bases: [{ ref: reading }]
    properties:
      _bases: { ref: extra }
      level: { expression: 2 }
      bases: { type: static, value: 3 }
`);
    expect(tables.plain).toHaveLength(5);
    expect(tables.tank).toEqual(Array(2).fill({ unit: 'C', level: 2, flag: { bases: 1 }, bases: 3 }));
    expect(warnings).toEqual([]);
  });

  test('other files come in through !include and path, and a loop is refused', async () => {
    const folder = folderWith({
      'parts.yaml': '{ type: static, value: first }\n---\n{ type: static, value: second }\n',
      'main.yaml': 'objects:\n  a: !include parts.yaml 1\n  b: { bases: { path: parts.yaml } }\n',
      'loop.yaml': 'objects:\n  a: !include loop.yaml\n',
    });
    const [main, loop] = ['main.yaml', 'loop.yaml'].map((name) => ({ path: join(folder, name) }));
    expect((await project(main)).tables).toEqual({ a: ['second'], b: ['first'] });
    await expect(imported(loop)).rejects.toThrow('includes itself');
  });

  test('a bare mapping of definitions is a project', async () => {
    expect(Object.keys((await project('a: { type: string }\nb: { type: integer }')).tables)).toEqual(['a', 'b']);
  });
});

describe('output', () => {
  const sinksOf = async (text) => {
    const { output, warnings } = await project(text);
    const sinks = readSinks({ urls: withOutputDefaults({}, {}, output).to });
    return { warnings, sinks: sinks.map(({ options, format, masters }) => [options.path, format.name, masters]) };
  };

  test('each object has its own format and place', async () => {
    const { sinks, warnings } = await sinksOf(`
      output: { directory: out, collection: true }
      objects:
        a: { type: name, output: { format: sql } }
        b: { type: name, output: { filename_format: "all {name}.{format}" } }
        c: { type: name, output: { directory: "-", format: table } }
        d: { type: name, hidden: true }`);
    expect(sinks).toEqual([
      ['out/a.sql', 'sql', ['a']],
      ['out/all b.json', 'json', ['b']],
      [undefined, 'table', ['c']],
    ]);
    expect(warnings).toEqual([expect.stringContaining('d is hidden')]);
  });

  test('XML takes its tag and attributes', async () => {
    const text =
      '{ output: { format: xml, xml_tag: s }, type: object, properties: { id: { type: uuid, xml_attr: true } } }';
    expect((await project(text)).output).toEqual({ urls: ['stdout?format=xml&root_tag=data&row_tag=s&attributes=id'] });
  });

  test.each([
    [
      'objects:\n  a: { type: name }\n  b: { type: name, output: { format: csv } }',
      'test:3:28: the console takes one format',
    ],
    [
      'type: integer\nmin_offset: 1\nmax_ofset: 5',
      'test:3:1: the key "max_ofset" has no effect here; did you mean "max_offset"?',
    ],
    ['type: datetime\nis_utc: false', 'always in UTC'],
    ['config: { generator_dir: x }\nobjects: { a: { type: name } }', 'test:1:26: generator_dir'],
    ['type: name\n---\ntype: uuid', 'test:3:1: nothing refers to this document'],
  ])('%j gets a warning', async (text, message) => {
    expect((await project(text)).warnings).toEqual([expect.stringContaining(message)]);
  });
});

test.each([
  ['objects:\n  a:\n    type: flaot', 'test:3:11: unknown type "flaot"; did you mean "float"?'],
  ['type: choice\nitems: []', 'test:2:8: items: expected at least 1'],
  ['type: integer\nmin_offset: 9\nmax_offset: 1', 'test:1:1: '],
  ['type: integer\nexpression: users(1)', 'test:2:13: the function or object "users" is not supported'],
  ['type: datetime\ntime_offset: 5x', 'expected an offset such as'],
  ['objects:\n  a: { bases: { ref: gone } }', 'test:2:15: no document is tagged !syntrend/ref::gone'],
  ['--- !syntrend/rot\ntype: name', 'unknown tag "!syntrend/rot"'],
])('%j is refused at its place', async (text, message) => {
  await expect(imported(text)).rejects.toThrow(message);
});
