import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { validateEvents } from '../../src/analysis/validate/events.ts';
import { validateFiles } from '../../src/analysis/validate/files.ts';
import { renderVerdict } from '../../src/analysis/validate/render.ts';
import { ValueSet } from '../../src/analysis/validate/value-set.ts';
import { toJson } from '../../src/core/json.ts';
import { readDocument, Simulation } from '../../src/engine/simulation.ts';
import { builtins } from '../../src/generators/index.ts';
import { importSchema } from '../../src/importers/index.ts';
import { folderWith, headwater, inRepo } from '../support/cli.ts';
import { documentOf } from '../support/encoding.ts';
import { randomSchemas } from '../support/random-schemas.ts';
import { master, START, simulate } from '../support/simulate.ts';

const lines = (values) => values.map((value) => `${toJson(value)}\n`).join('');
const programOf = (schema) => simulate(schema).simulation.program;
const brief = ({ failures }) => failures.map(({ line, field, check }) => `${line} ${field} ${check}`);

function judgeFiles(schema, files, options = {}) {
  const folder = folderWith(files);
  const paths = Object.keys(files).map((name) => join(folder, name));
  return validateFiles(paths, schema.masters ? schema : programOf(schema), { show: 100, ...options });
}

const judge = (schema, values, options = {}) =>
  validateFiles(['-'], programOf(schema), {
    stdin: Readable.from([Buffer.from(lines(values))]),
    show: 100,
    ...options,
  });

/** The verdict on a run's own events, and those events. */
function judgeRun(schema, settings) {
  const run = simulate(schema, settings);
  const conclude = validateEvents(run.simulation);
  const events = run.to(600_000);
  return { verdict: conclude(), events, masters: run.simulation.masters };
}

describe('one field', () => {
  // biome-ignore format: a table
  test.each([
    ['int(1, 5)', 5, 6, 'bounds', '1 to 5'],
    ['int(1, 5)', 1, 1.5, 'type', 'a whole number'],
    ['int(1, 5)', 1, '1', 'type', 'a whole number'],
    ['int(1, 5)', 1, null, 'null', 'a whole number'],
    ['float(-1, 1)', 0.99, 1.01, 'bounds', '-1 to 1'],
    ['int(1, 5) * 10 - 1', 49, 50, 'bounds', '9 to 49'],
    ['int(0, 9223372036854775806)', 2n ** 63n - 2n, 2n ** 63n - 1n, 'bounds', '0 to 9223372036854775806'],
    ['lognormal()', 1e9, -1, 'bounds', 'at least 0'],
    [{ value: 'normal(0, 9)', max: 3, nulls: 5 }, null, 4, 'bounds', 'at most 3'],
    [{ value: 'float(0.4, 9.6)', round: 0 }, 10, 11, 'bounds', '0 to 10'],
    [{ value: 'int(1, 5)', anomaly: { magnitude: 10, frequency: 1 } }, 50, 7, 'bounds', '1 to 5, or 10 to 50'],
    [{ value: 'float(0, 9)', type: 'decimal(3,2)' }, 1.25, 1.255, 'type', 'a decimal(3,2)'],
    [{ namespace: 'datatype', function: 'number', args: [{ min: 3, max: 4 }] }, 4, 5, 'bounds', '3 to 4'],
    ["helpers.arrayElement(['a', 'b'])", 'a', 'c', 'choices', 'one of "a", "b"'],
    ["pick(['a', 'b'])", 'b', 'B', 'choices', 'one of "a", "b"'],
    ["when(bool(), 'a', 'b')", 'b', 'c', 'choices', 'one of "a", "b"'],
    [{ transitions: { on: { off: 5 } } }, 'off', 'idle', 'choices', 'one of "on", "off"'],
    [{ one_of: ['int(1, 2)', 'digits(2)'] }, '07', 7, 'bounds', '1 to 2, or digits, of 2 characters'],
    [{ const: { a: 1, b: 2 } }, { b: 2, a: 1 }, { a: 2, b: 2 }, 'choices', '{"a":1,"b":2}'],
    ["regex('a|b+')", 'bb', 'ab', 'pattern', 'text that matches /a|b+/'],
    ["regex('(a+)+')", 'aa', `${'a'.repeat(80)}!`, 'pattern', 'text that matches /(a+)+/'],
    ["mask('?.#')", 'A.1', 'Ax1', 'pattern', 'text in the mask "?.#"'],
    ['uuid()', '0f8fad5b-d9cb-469f-a165-70867728950e', '0f8f', 'pattern', 'a UUID'],
    ["date('2024-01-01', '2024-12-31')", '2024-12-31', '2025-01-01', 'bounds', '2024-01-01 to 2024-12-31'],
    ['date()', '1999-02-28', '1999-02-29', 'type', 'a date such as 2024-01-31'],
    ['now()', '2024-01-01T00:00:00+01:00', 'today', 'type', 'a timestamp such as 2024-01-31T08:00:00Z'],
    [{ value: 'bool()', count: [1, 2] }, [true], [], 'bounds', '1 to 2 items'],
    [{ value: 'int(1, 9)', where: '$value % 2 == 0' }, 2, 3, 'rule', 'a value that meets its "where"'],
    [{ let: { n: 'int(1, 2)' }, value: 'n' }, 2, 3, 'bounds', '1 to 2'],
  ])('%j', async (x, good, bad, check, expected) => {
    const { failures } = await judge(master({ x }), [{ x: good }, { x: bad }]);
    expect(failures).toEqual([{ file: expect.any(String), line: 2, table: 'events', field: 'x', check, value: bad, expected }]);
  });

  test("faker's word lists are no constraint", async () => {
    expect((await judge(master({ x: 'person.firstName()' }), [{ x: 'Zyx' }])).passed).toBe(true);
  });
});

test('names the place of a missing, extra or nested value', async () => {
  const schema = master({ note: { value: 'uuid()', omit: 5 }, lines: { count: 2, schema: { amount: 'int(1, 9)' } } });
  const verdict = await judge(schema, [
    { lines: [{ amount: 1 }, { amout: 1 }] },
    { note: null, lines: [{ amount: 0 }, 3] },
  ]);
  expect(brief(verdict)).toEqual([
    ...['1 lines[1].amount missing', '1 lines[1].amout extra'],
    ...['2 note null', '2 lines[0].amount bounds', '2 lines[1] type'],
  ]);
  expect(verdict.failures[1].expected).toBe('no such field; did you mean "amount"?');
});

test('finds repeats over rows, within an array and of a combination', async () => {
  const schema = master({
    id: '$index + 1',
    tags: { value: 'int(1, 9)', count: 2, unique: true },
    at: { schema: { a: 'int(1, 99)', b: 'int(1, 99)' }, unique_by: [['a', 'b']] },
  });
  const verdict = await judge(schema, [
    { id: 7, tags: [1, 2], at: { a: 1, b: 1 } },
    { id: 8, tags: [1, 2], at: { a: 1, b: 2 } },
    { id: 7, tags: [3, 3], at: { a: 1, b: 1 } },
  ]);
  expect(brief(verdict)).toEqual(['3 id unique', '3 tags[1] unique', '3 at unique']);
});

test('a set of values keeps all of them as it grows', () => {
  const set = new ValueSet();
  const numbers = Array.from({ length: 20_000 }, (_, i) => i);
  expect(numbers.filter((i) => set.add(i))).toHaveLength(20_000);
  expect(numbers.filter((i) => set.has(i + 19_990) || set.add(i))).toHaveLength(10);
});

test('rules show what they read, skip rows of the wrong type, and say when they cannot be checked', async () => {
  const rules = { ordered: 'low <= high', root: 'sqrt(low) >= 0', secret: 'seed > 0' };
  const schema = master({ low: 'normal()', high: 'normal()', seed: { value: 'normal()', hidden: true } }, { rules });
  const verdict = await judge(schema, [
    { low: 1, high: 2 },
    { low: 3, high: 2 },
    { low: 'x', high: 2 },
    { low: -1, high: 0 },
  ]);
  expect(brief(verdict)).toEqual(['2 ordered rule', '3 low type', '4 root rule']);
  expect(verdict.failures[0].value).toEqual({ low: 3, high: 2 });
  expect(verdict.notes).toEqual(['events: the rule "secret" is not checked, because the data has no seed']);
});

describe('several tables', () => {
  const schema = {
    people: { count: 3, emit: true, schema: { id: '$index + 1', boss: "ref('people').id" } },
    orders: { type: 'Master', schema: { who: { value: "ref('people')", hidden: true }, buyer: 'who.id' } },
  };
  const people = 'id,boss\n1,2\n2,2\n';
  const orders = 'buyer\n2\n3\n';

  test.each([
    ['by file name', { 'x_orders.csv': orders, 'x_people_0.csv': people }, {}],
    ['by columns', { 'a.csv': orders, 'b.csv': people }, {}],
    ['by --model', { 'people.csv': orders, 'orders.csv': people }, { models: ['orders', 'people'] }],
  ])('are told apart %s, and a dangling reference fails', async (_how, files, options) => {
    const { failures } = await judgeFiles(schema, files, options);
    expect(failures).toMatchObject([{ table: 'orders', line: 3, value: 3, expected: 'a value of people.id' }]);
  });

  test('may be mixed in one stream, in any order', async () => {
    const verdict = await judge(schema, [{ buyer: 1 }, { id: 1, boss: 4 }, { other: 1 }]);
    expect(brief(verdict)).toEqual(['3  syntax', '2 boss reference']);
  });

  test('references to a table that is not given are noted, and to an empty one they fail', async () => {
    const alone = await judgeFiles(schema, { 'orders.csv': orders });
    expect(alone).toMatchObject({
      passed: true,
      notes: [expect.stringContaining('references to people are not checked')],
    });
    expect((await judgeFiles(schema, { 'orders.csv': orders, 'people.csv': 'id,boss\n' })).failingRows).toBe(2);
  });

  test('bad input is refused', async () => {
    await expect(judge(schema, [{}], { models: ['order'] })).rejects.toThrow('did you mean "orders"?');
    await expect(judgeFiles(schema, { 'orders.csv': 'buyer\n' })).rejects.toThrow('there are no rows');
    const twins = { a: { type: 'Master', schema: { n: 1 } }, b: { type: 'Master', schema: { n: 2 } } };
    await expect(judge(twins, [{ n: 1 }])).rejects.toThrow('fit both a and b');
  });

  test('of an imported schema keep their keys', async () => {
    const text =
      'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY, a_id int NOT NULL REFERENCES a (id));';
    const { document } = await importSchema({ text, name: 'shop.sql' });
    const { program } = new Simulation(readDocument(document, false), { seed: 1, startMs: START });
    const verdict = await judgeFiles(program, { 'a.csv': 'id\n1\n2\n', 'b.csv': 'id,a_id\n1,2\n1,1\n2,3\n' });
    expect(brief(verdict)).toEqual(['3 id unique', '4 a_id reference']);
  });
});

test('shows the first failing rows, counts the rest, and reads on after a broken line', async () => {
  const text = `{"n":1}\n{"n":\n${lines([{ n: 'a\u001b' }, { n: 7 }, { n: 8 }])}`;
  const verdict = await judgeFiles(master({ n: 'int(1, 5)' }), { 'a.ndjson': text }, { show: 2 });
  expect(
    renderVerdict(verdict)
      .replace(/^\S*a\.ndjson/gm, 'a.ndjson')
      .split('\n'),
  ).toEqual([
    expect.stringMatching(/^a.ndjson:2: expected a readable record \(invalid JSON/),
    'a.ndjson:3: n: expected a whole number, found "a\\u001b"',
    '... and 2 more failing rows',
    '',
    'failures  check   table   field',
    '2         bounds  events  n',
    '1         syntax  events',
    '1         type    events  n',
    '',
    'FAIL: 4 of 5 rows',
    '',
  ]);
});

test('reads CSV as a spreadsheet saves it', async () => {
  const schema = master({ day: "date('2024-01-01', '2024-01-31')", price: 'float(0, 9)' });
  const saved = Buffer.from('\uFEFFPrices\r\n\r\nDay;Price\r\n31.01.2024;1,5\r\n01.02.2024;9,5\r\n', 'utf16le');
  expect(brief(await judgeFiles(schema, { 'a.csv': saved }))).toEqual(['5 day bounds', '5 price bounds']);
});

describe.each(readdirSync(inRepo('schemas')))('%s', (name) => {
  const schema = { ...parse(readFileSync(inRepo(`schemas/${name}`), 'utf8')), faults: undefined };

  test('passes with clean output in each format, and fails with noise', async () => {
    const { verdict, events, masters } = judgeRun(schema, { rows: 250, edgeCases: 0.05 });
    expect(verdict).toMatchObject({ failures: [], notes: [], rows: events.length });
    expect(
      (
        await judge(
          schema,
          events.map(({ value }) => value),
        )
      ).failures,
    ).toEqual([]);
    for (const format of ['csv', 'parquet']) {
      const files = {};
      for (const { name, type } of masters) {
        const values = events.filter((event) => event.name === name && !event.tombstone).map(({ value }) => value);
        files[`${name}.${format}`] = await documentOf(format, type, values);
      }
      const rows = events.filter(({ tombstone }) => !tombstone).length;
      expect(await judgeFiles(schema, files)).toMatchObject({ failures: [], rows });
    }

    const noisy = judgeRun(schema, { rows: 100, noise: { chance: 0.05 } });
    expect(noisy.verdict.passed).toBe(false);
    expect(
      (
        await judge(
          schema,
          noisy.events.map(({ value }) => value),
        )
      ).failingRows,
    ).toBe(noisy.verdict.failingRows);
  });
});

test('no example of the function reference fails its own check', () => {
  const examples = builtins.flatMap(({ examples }) => examples);
  const { verdict } = judgeRun(master(Object.fromEntries(examples.map((text) => [text, text]))), {
    rows: 100,
    edgeCases: 0.2,
  });
  expect(verdict).toMatchObject({ failures: [], rows: 100 });
});

test('no random schema fails with its own clean events', () => {
  const holds = (schema) => {
    expect(judgeRun({ ...schema, faults: undefined }, { rows: 20 }).verdict.failures).toEqual([]);
  };
  fc.assert(fc.property(randomSchemas, holds), { seed: 1, numRuns: 25 });
});

test('the commands exit 0, 1 or 2', async () => {
  const cwd = folderWith({ 's.yaml': 'Master: { schema: { n: "int(1, 5)" } }', 'bad.csv': 'n\n9\n' });
  const commands = [
    'validate bad.csv s.yaml --json',
    'validate bad.csv s.yaml --skip bounds',
    'validate bad.csv s.yaml --skip bound',
  ];
  commands.push('generate s.yaml --validate', 'generate s.yaml --validate --noise 100');
  const runs = await Promise.all(commands.map((command) => headwater(command.split(' '), { cwd })));
  expect(runs.map(({ code }) => code)).toEqual([1, 0, 2, 0, 1]);
  expect(JSON.parse(runs[0].stdout).failures).toMatchObject([{ file: 'bad.csv', line: 2, field: 'n', value: 9 }]);
  expect(runs[4].events()).toHaveLength(10);
  expect(runs[4].logs().find(({ msg }) => msg === 'validated')).toMatchObject({ passed: false, rows: 10 });
});
