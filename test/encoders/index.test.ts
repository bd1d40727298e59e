import { expect, test } from 'vitest';
import { findFormat, formats } from '../../src/encoders/index.ts';
import { sinkTypes } from '../../src/sinks/index.ts';
import { documentOf } from '../support/encoding.ts';
import { MASTERS, numberedValues } from '../support/events.ts';

test('finds a format by name, alias or extension', () => {
  const found = ['JSON', 'jsonl', '.pb', 'proto', 'txt', 'yaml'].map((word) => findFormat(word)?.name);
  expect(found).toEqual(['json', 'ndjson', 'protobuf', 'protobuf', 'table', undefined]);
});

test('every option is described, and none has the name of a sink option', () => {
  const taken = sinkTypes.flatMap(({ options }) => Object.keys(options.shape));
  const options = formats.flatMap((format) => Object.entries(format.options.shape));
  expect(
    options.filter(([name, option]) => taken.includes(name) || !option.meta()?.description).map(([name]) => name),
  ).toEqual([]);
});

// A table fits its columns to the rows that it has seen.
const repeatable = formats.filter(({ name, carriers }) => carriers.includes('documents') && name !== 'table');

test.each(repeatable)('a $name file is the same however its events are batched', async ({ name }) => {
  const values = numberedValues(name === 'parquet' ? 40_000 : 5000);
  const [small, large] = await Promise.all([7, 5000].map((size) => documentOf(name, MASTERS, values, {}, size)));
  expect(small.equals(large)).toBe(true);
});
