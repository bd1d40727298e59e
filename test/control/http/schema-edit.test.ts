import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { editRecords } from '../../../src/control/http/schema/edit.ts';
import { recordsIn } from '../../../src/control/http/schema/records.ts';
import { parseYaml } from '../../../src/core/yaml.ts';
import { folderWith } from '../../support/cli.ts';

const edit = (text, changes, path = 'schema.yaml', files = []) =>
  editRecords({ text, path }, new Map(Object.entries(changes)), files);
const recordsOf = (text) => Object.fromEntries(recordsIn(parseYaml(text, 'schema.yaml'), []));

const BY_NAME = `# Top
seed: 1 # pinned

store: # shops
  count: 2
  schema:
    # the key
    - name: id
      value: $index
    - name: city # any
      value: location.city()

Master:
  schema: { a: 1 } # flow
`;

test('keeps the layout by name, and a comment with its field', () => {
  const { store } = recordsOf(BY_NAME);
  const schema = [{ name: 'zip', value: 'digits(5)' }, store.schema[1]];
  const text = edit(BY_NAME, { store: { ...store, count: 3, schema }, events: { type: 'Master', schema: { a: 2 } } });
  expect(text).toContain('# Top\nseed: 1 # pinned');
  expect(text).toContain('# shops');
  expect(text).toContain('    - name: zip\n      value: digits(5)\n    - name: city # any\n');
  expect(text).toContain('\nMaster:\n  schema: { a: 2 } # flow\n');
  expect(text).not.toContain('type');
});

test('keeps the heading of the file when its first record goes', () => {
  for (const text of [
    '# Top\na: { schema: { x: 1 } }\nb: { schema: { x: 1 } }\n',
    '# Top\nrecords:\n  - { type: Ref, name: a }\n  - { type: Ref, name: b }\n',
  ]) {
    expect(edit(text, { a: undefined })).toMatch(/^# Top\n/);
  }
});

test('changes one user of an anchor and leaves the others as they were', () => {
  const text =
    'a: &base\n  count: 1 # one\n  schema: &fields { x: 1 }\nb: { <<: *base, count: 2 }\nc: { schema: *fields }\n';
  const before = recordsOf(text);
  for (const name of ['a', 'b', 'c']) {
    const record = { ...before[name], schema: { y: 2 } };
    expect(recordsOf(edit(text, { [name]: record }))).toEqual({ ...before, [name]: record });
  }
  expect(recordsOf(edit(text, { a: undefined }))).toEqual({ b: before.b, c: before.c });
  expect(edit(text, { d: before.c })).toContain('*fields');
});

test('a JSON file stays JSON', () => {
  const text = edit(
    '{"a": {"schema": {"x": 9007199254740993}}}',
    { b: { type: 'Ref', schema: { y: 'uuid()' } } },
    'schema.json',
  );
  expect(JSON.parse(text).b).toEqual({ schema: { y: 'uuid()' } });
  expect(text).toContain('9007199254740993');
});

test('overrides an included record where a merge can say so, and else refuses', () => {
  const folder = folderWith({ 'base.yaml': 'a: { count: 1, schema: { x: 1, y: 2 } }' });
  const change = (a) => edit('include: base.yaml\n', { a }, join(folder, 'top.yaml'), [join(folder, 'base.yaml')]);
  expect(change({ type: 'Ref', count: 5, schema: { x: 1, y: 2 } })).toContain('count: 5');
  expect(() => change({ type: 'Ref', count: 1, schema: { x: 1 } })).toThrow('included file');
  expect(() => change(undefined)).toThrow('included file');
});

test('any name and text reads back as it was posted, in either layout', () => {
  const word = fc.oneof(
    fc.string({ minLength: 1 }),
    fc.constantFrom('seed', 'records', 'x-a', 'Master', 'Source', '1', 'null', 'a: b #c', 'a\nb'),
  );
  const layout = fc.constantFrom(
    BY_NAME,
    'records:\n  - { type: Master, schema: { a: 1 } }\n',
    'records:\n  a: { schema: { a: 1 } }\n',
  );
  fc.assert(
    fc.property(
      layout,
      word,
      word,
      word,
      fc.constantFrom('Ref', 'Source', 'Master'),
      (text, name, field, value, type) => {
        const record = { type, schema: { [field]: { const: value } } };
        expect(recordsOf(edit(text, { [name]: record }))).toEqual({ ...recordsOf(text), [name]: record });
      },
    ),
    { seed: 1, numRuns: 150 },
  );
});
