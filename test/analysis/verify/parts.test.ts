import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Fingerprint } from '../../../src/analysis/verify/fingerprint.ts';
import { Identity } from '../../../src/analysis/verify/identity.ts';
import { longestInOrder } from '../../../src/analysis/verify/order.ts';
import { parseExactJson } from '../../../src/core/data/exact-json.ts';

function printOf(value) {
  const fingerprint = new Fingerprint();
  fingerprint.ofValue(value);
  return `${fingerprint.hi} ${fingerprint.lo}`;
}

const reversed = (_name, value) =>
  value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;

test('a value has the fingerprint of its JSON, however that is laid out', () => {
  const holds = (value) => printOf(parseExactJson(JSON.stringify(value, reversed, 1))) === printOf(value);
  fc.assert(fc.property(fc.jsonValue(), holds), { seed: 1, numRuns: 500 });
  expect(printOf([new Date(0), 5n, -0, 1.2345678901234567e19])).toBe(
    printOf(parseExactJson('["1970-01-01T00:00:00.000Z",5.0,0,12345678901234567000]')),
  );
});

test('values that differ a little have different fingerprints', () => {
  const values = [
    null,
    0,
    1,
    '1',
    true,
    '',
    [],
    {},
    [null],
    [[]],
    [1, 2],
    [2, 1],
    2n ** 53n + 1n,
    2 ** 53,
    '9007199254740993',
  ];
  values.push({ a: 1, b: 2 }, { a: 2, b: 1 }, { a: null }, { a: { b: 1 } }, { b: { a: 1 } });
  for (let i = 0; i < 50_000; i++) values.push({ n: i, text: `t${i % 7}` }, `text ${i}`);
  expect(new Set(values.map(printOf)).size).toBe(values.length);
});

test('an id is packed exactly, or not at all', () => {
  const identity = new Identity(true, ['r'], []);
  for (const id of ['r/0/0', 'a/b/16777215/4294967295', 'é/10/200']) {
    expect(identity.pack(id) && identity.unpack(identity.high, identity.low)).toBe(id);
  }
  const others = ['', 'r', '1/2', 'r/01/2', 'r/1/', 'r//1', 'r/1/x', 'r/16777216/0', 'r/0/4294967296'];
  expect(others.filter((id) => identity.pack(id))).toEqual([]);
});

test('the events that are called out of order are as few as can be', () => {
  const holds = (ranks) => {
    const marks = longestInOrder(ranks);
    const kept = ranks.filter((_rank, i) => marks[i]);
    const longestTo = [];
    for (const rank of ranks) longestTo.push(1 + Math.max(0, ...longestTo.filter((_length, i) => ranks[i] <= rank)));
    expect(kept).toEqual(kept.toSorted((a, b) => a - b));
    expect(kept).toHaveLength(Math.max(0, ...longestTo));
  };
  fc.assert(fc.property(fc.array(fc.nat(20), { maxLength: 30 }), holds), { seed: 1 });
});
