// Fields, array elements and sources must not share a random stream, whichever function makes them.
import { expect, test } from 'vitest';
import { toJson } from '../../src/core/json.ts';
import { builtins } from '../../src/generators/index.ts';
import { generate } from '../../src/index.ts';
import { START } from '../support/call.ts';

const TICKS = 200;

function eventsOf(example, seed) {
  const schema = {
    one: example,
    other: example,
    list: { value: example, count: 2 },
    grid: { value: { value: example, count: 2 }, count: 2 },
  };
  const records = [
    { type: 'Source', count: 2, schema: { id: '$index' } },
    { type: 'Master', interval: '7m', schema },
  ];
  return generate(JSON.stringify({ records }), { rows: 2 * TICKS, seed, start: START }).toArray();
}

const column = (events, read) => toJson(events.map(read));

test.each(builtins.flatMap(({ examples }) => examples))('%s differs wherever it is used', async (example) => {
  const [events, reseeded] = [await eventsOf(example, 1), await eventsOf(example, 2)];
  const isRandom = column(events, ({ one }) => one) !== column(reseeded, ({ one }) => one);
  const fields = [
    ({ one }) => one,
    ({ other }) => other,
    ...[0, 1].flatMap((i) => [({ list }) => list[i], ({ grid }) => grid[i][0], ({ grid }) => grid[i][1]]),
  ];
  expect(new Set(fields.map((read) => column(events, read))).size).toBe(isRandom ? fields.length : 1);

  if (!isRandom) return;
  const ofSource = (source) => events.filter((_event, index) => index % 2 === source);
  expect(column(ofSource(0), fields[0])).not.toBe(column(ofSource(1), fields[0]));
});

test('cardinality holds each value once per run in each element of an array', async () => {
  const schema = { list: { value: { value: 'cardinality(50)', count: '1 + 1' }, count: 2 } };
  const events = await generate(JSON.stringify({ records: [{ type: 'Master', schema }] }), {
    rows: 50,
    seed: 1,
  }).toArray();
  const columns = [0, 1, 2, 3].map((i) => events.map(({ list }) => list.flat()[i]));
  expect(columns.map((values) => new Set(values).size)).toEqual([50, 50, 50, 50]);
  expect(new Set(columns.map(String)).size).toBe(4);
});

test('fromJson keeps every digit of a 64-bit integer', async () => {
  const schema = { made: `fromJson('{"id": 9007199254740993}')` };
  const [{ made }] = await generate(JSON.stringify({ records: [{ type: 'Master', schema }] }), { rows: 1 }).toArray();
  expect(made).toEqual({ id: 9007199254740993n });
});
