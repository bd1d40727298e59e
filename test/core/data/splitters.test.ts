import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CsvSplitter } from '../../../src/core/data/csv-splitter.ts';
import { JsonSplitter } from '../../../src/core/data/json-splitter.ts';
import { MAX_RECORD_LENGTH } from '../../../src/core/data/splitter.ts';
import { InputError } from '../../../src/core/errors.ts';
import { toJson } from '../../../src/core/json.ts';

const SEEDED = { seed: 1, numRuns: 500 };
const pieceSizes = fc.integer({ min: 1, max: 9 });
const textOf = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 30 });

/** The records, or the message of the InputError. */
function inPieces(splitter, text, size) {
  const items = [];
  try {
    for (let at = 0; at < text.length; at += size) items.push(...splitter.push(text.slice(at, at + size), false));
    return [...items, ...splitter.push('', true)];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.replace(/, found .*/, '');
  }
}

test('CSV splits the same wherever the pieces end', () => {
  const split = (text, size) => inPieces(new CsvSplitter('f', ','), text, size);
  const property = fc.property(textOf('ab,," \r\n'), pieceSizes, (text, size) => {
    expect(split(text, size)).toEqual(split(text, 100));
  });
  fc.assert(property, SEEDED);
});

test('any text splits the same as JSON wherever the pieces end', () => {
  const split = (text, size) => inPieces(new JsonSplitter('f', text), text, size);
  const property = fc.property(textOf('[[]]{}"\\,:1 \r\n'), pieceSizes, (text, size) => {
    expect(split(text, size)).toEqual(split(text, 100));
  });
  fc.assert(property, SEEDED);
});

test('the items of a JSON array read back equal, with their lines', () => {
  const big = fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n });
  const items = fc.array(fc.oneof(big, fc.json().map(JSON.parse), fc.record({ big, text: textOf('"\\[}1') })));
  const property = fc.property(items, pieceSizes, (values, size) => {
    const text = `[\r\n${values.map(toJson).join(',\r\n')}]`;
    const found = inPieces(new JsonSplitter('f', text), text, size);
    expect(found.map(({ line, value }) => [line, toJson(value)])).toEqual(values.map((it, i) => [i + 2, toJson(it)]));
  });
  fc.assert(property, SEEDED);
});

test('a record that never ends is refused at the limit', () => {
  const text = `a\n"${'x'.repeat(MAX_RECORD_LENGTH + 2 ** 17)}`;
  expect(inPieces(new CsvSplitter('f', ','), text, 2 ** 16)).toMatch(/^f:2:1: .*longer than the limit/);
});
