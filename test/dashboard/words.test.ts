import { expect, it } from 'vitest';
import { describeFault, faultBody } from '../../src/dashboard/fault-words.ts';
import { formatTicks } from '../../src/dashboard/format.ts';

const body = (inputs) => faultBody(Object.entries(inputs));

it('sends the filled inputs as text, and a value as JSON where it is that', () => {
  expect(body({ kind: 'null', field: ' a"b ', chance: '' })).toBe('{"kind":"null","field":"a\\"b"}');
  expect(body({ value: '9007199254740993' })).toBe('{"value":9007199254740993}');
  expect(JSON.parse(body({ value: '1,"kind":"drop"' }))).toEqual({ value: '1,"kind":"drop"' });
  expect(JSON.parse(body({ kinds: 'null, corrupt' }))).toEqual({ kinds: ['null', 'corrupt'] });
});

it('describes a fault by its sources, settings and origin', () => {
  const ranges = [0, 2, 4, 6, 8].map((id) => [id, id === 2 ? 3 : id]);
  const live = { id: 1, kind: 'spike', origin: 'live', magnitude: 2, sources: [{ fleet: 'pump', ranges }] };
  expect(describeFault(live)).toBe('pump 0,2-3,4,6,… · magnitude 2');
  expect(describeFault({ id: 2, kind: 'drop', origin: 'schema', chance: '1%' })).toBe('chance 1% · from the schema');
});

it('shortens the labels of an axis only while they stay distinct', () => {
  expect(formatTicks([0, 7500, 15_000])).toEqual(['0', '7.5K', '15K']);
  expect(formatTicks([1_000_001, 1_000_002])).toEqual(['1000001', '1000002']);
});
