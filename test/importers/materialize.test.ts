import { describe, expect, test } from 'vitest';
import { imported } from '../support/imported.ts';

const topic = (name, fields, relationships = []) => ({ _meta: { topic: name, key: 'id', relationships }, ...fields });
const link = (to, parent_field, child_field, records_per) => ({ topic: to, parent_field, child_field, records_per });
const run = (topics, rows = 2) => imported(JSON.stringify(topics, null, 1), { rows });
const valuesOf = async (text, rows = 60) => (await run(topic('t', { id: text }), rows)).rows.map(({ id }) => id);

describe('relationships', () => {
  test('children copy their parent, know the iteration, and end a cycle', async () => {
    const { lines, yaml, warnings } = await run([
      topic('users', { id: 'iteration.index * 10' }, [link('posts', 'id', 'user', 2)]),
      topic('posts', { id: 'iteration.index', user: 'anything' }, [link('users', 'user', 'id', 1)]),
    ]);
    const iteration = (n) => [
      `users "${n}0" {"id":${n}0}`,
      ...Array(2).fill(`posts "${n}" {"id":${n},"user":${n}0}`),
      ...Array(2).fill(`users_of_posts "${n}0" {"id":${n}0}`),
    ];
    expect([lines, warnings]).toEqual([[...iteration(1), ...iteration(2)], []]);
    expect(yaml).toContain('topic: users');
    expect((await imported(yaml, { rows: 2 })).lines).toEqual(lines);
  });

  test('a list has a child for each element, and a child field need not be declared', async () => {
    const parts =
      'faker.helpers.uniqueArray(() => { return Math.floor(Math.random() * 4); }, faker.datatype.number(4))';
    const { tables } = await run(
      [topic('kits', { id: 1, parts }, [link('parts', 'parts', 'id')]), topic('parts', {})],
      50,
    );
    expect(tables.parts.map(({ id }) => id)).toEqual(tables.kits.flatMap((kit) => kit.parts));
    expect(tables.kits.filter((kit) => new Set(kit.parts).size < kit.parts.length)).toEqual([]);
    expect(new Set(tables.kits.map((kit) => kit.parts.length))).toEqual(new Set([0, 1, 2, 3, 4]));
  });

  test.each([
    [[link('post', 'id', 'id', 1)], 'test:7:5: there is no topic "post"; did you mean "posts"?'],
    [[link('posts', 'idd', 'id', 1)], 'parent_field: the topic users has no field "idd"; did you mean "id"?'],
    [[link('posts', 'id', 'id', -1)], 'records_per'],
  ])('refuses %j', (links, message) =>
    expect(run([topic('users', { id: 1 }, links), topic('posts', { id: 1 })])).rejects.toThrow(message),
  );
});

describe('fields', () => {
  test.each([
    ['`n-${iteration.index + 1}`.toUpperCase()', 'N-2'],
    ['(faker.datatype.number({ min: 2, max: 2 }) - -1).toFixed(1)', '3.0'],
    ["faker.helpers.arrayElement(['it\\'s', \"it's\"]);", "it's"],
    ["faker.date.between('2020-01-01', '2020-01-01').toISOString().split('T')[0]", '2020-01-01'],
    ['faker.helpers.multiple(() => iteration.index, { count: 2 })', [1, 1]],
    ['Array.from({ length: 2 }, () => faker.datatype.number(0))', [0, 0]],
    ['faker.helpers.maybe(() => iteration.index, { probability: 0 })', null],
    ["parseInt(faker.commerce.price(7, 7)) > 6 ? 'dear' : 'cheap'", 'dear'],
    [
      ['faker.datatype.number(0)', { deep: true }],
      [0, { deep: true }],
    ],
  ])('%j gives %j', async (text, expected) => expect(await valuesOf(text, 1)).toEqual([expected]));

  test('a function without brackets is called, and old names work', async () => {
    for (const text of ['faker.lorem.word', 'faker.name.findName()']) expect((await valuesOf(text))[0]).toMatch(/^\w/);
  });

  test('other text is sent as it is, with a warning', async () => {
    const { rows, warnings } = await run(topic('t', { id: 'uuid()' }), 1);
    expect([rows, warnings]).toEqual([
      [{ id: 'uuid()' }],
      ['test:7:8: "uuid()" calls no faker function, so it is sent as it is'],
    ]);
  });

  test.each([
    ['process.exit(faker.datatype.number())', '"process.exit(faker.datatype.number())" is never run'],
    ['faker.lorem.words().replace(/a/g, "b")', 'is never run'],
    ['faker.lorem.word(); while (true) {}', 'unexpected "while (true) {}"'],
    ['faker.lorem.wrd()', 'wrd'],
    ['faker.lorem.word(', 'cannot read the expression'],
  ])('refuses %s', async (text, message) => {
    const error = await valuesOf(text).catch((thrown) => thrown);
    expect([error.name, error.message.slice(0, 9)]).toEqual(['InputError', 'test:7:8:']);
    expect(error.message).toContain(message);
  });
});
